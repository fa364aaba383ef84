import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { errnoOf, invalid, messageOf, Refusal } from '@estafet/shared/errors';
import { joinWith, type Membership } from '../link/membership.ts';
import { FileDisk } from '../host/disk.ts';

interface Stored {
  format?: number;
  membership?: Membership;
}

const FILE = 'membership.json';
const FORMAT = 1;

/** What the agent remembers of its controllers, brought up to date with a token if one was given. */
export function readMembership(dataFolder: string, token: string | undefined): Membership {
  const earlier = read(join(dataFolder, FILE));
  const membership = token === undefined ? earlier : joinWith(token, earlier);
  if (membership === undefined) {
    const fix = 'Get a token there with "estafet agent add SYSTEM", and give it with --join or ESTAFET_JOIN.';
    throw invalid(`The agent in ${dataFolder} has not joined a controller. ${fix}`);
  }
  return membership;
}

/** As `readMembership`, and the token is remembered. */
export function loadMembership(dataFolder: string, token: string | undefined): Membership {
  const membership = readMembership(dataFolder, token);
  const earlier = read(join(dataFolder, FILE));
  if (JSON.stringify(membership) !== JSON.stringify(earlier)) saveMembership(dataFolder, membership);
  return membership;
}

export function saveMembership(dataFolder: string, membership: Membership): void {
  new FileDisk(dataFolder).create(FILE, Buffer.from(`${JSON.stringify({ format: FORMAT, membership })}\n`));
}

function read(path: string): Membership | undefined {
  let stored: Stored | null = null;
  try {
    stored = JSON.parse(readFileSync(path, 'utf8')) as Stored | null;
  } catch (error) {
    if (errnoOf(error) === 'ENOENT' || errnoOf(error) === 'ENOTDIR') return undefined;
    // The parser's message would quote the secret.
    if (!(error instanceof SyntaxError)) throw new Refusal('failed', `Cannot read ${path}: ${messageOf(error)}`);
  }
  const { format = 0, membership } = stored ?? {};
  if (format > FORMAT) {
    const cause = `${path} has format ${format}, and this agent reads format ${FORMAT}`;
    throw new Refusal('failed', `${cause}. Use the newer estafet-agent.`);
  }
  if (typeof membership?.system === 'string' && Array.isArray(membership.addresses)) return membership;
  throw new Refusal('failed', `${path} is damaged. Remove it, and start the agent with --join.`);
}
