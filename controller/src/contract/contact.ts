// How a command finds its controller.
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { errnoOf, invalid, messageOf, Refusal } from '@estafet/shared/errors';
import { makeFolder } from '@estafet/shared/folders';
import { findDataFolder } from '@estafet/shared/settings';

export interface Contact {
  url: string;
  token?: string;
  /** Of the key that HTTPS must show. Without it, the system's certificate authorities decide. */
  fingerprint?: string;
}

const FORMAT = 1;

export function contactFile(dataFolder: string): string {
  return resolve(dataFolder, 'contact.json');
}

export function loginFile(env: NodeJS.ProcessEnv = process.env): string {
  return resolve(env.XDG_CONFIG_HOME || join(homedir(), '.config'), 'estafet', 'login.json');
}

/** By `--data`, ESTAFET_DATA, ESTAFET_URL, a saved login, and last the usual data folders. */
export function findContact(data: string | undefined, env: NodeJS.ProcessEnv = process.env): Contact {
  const folder = data ?? (env.ESTAFET_DATA || undefined);
  if (folder !== undefined) {
    const contact = readContact(contactFile(folder));
    if (contact) return contact;
    const fix = `Start one with: estafet controller --data ${folder}`;
    throw new Refusal('unreachable', `No controller runs in ${resolve(folder)}. ${fix}`);
  }
  if (env.ESTAFET_URL) {
    return {
      url: originOf(env.ESTAFET_URL),
      token: env.ESTAFET_TOKEN,
      fingerprint: env.ESTAFET_FINGERPRINT || undefined,
    };
  }
  const login = loginFile(env);
  const contact = readContact(existsSync(login) ? login : contactFile(findDataFolder('controller', env)));
  if (contact) return contact;
  const fix = 'Start one with "estafet controller", name its folder with --data, or use "estafet login URL".';
  throw new Refusal('unreachable', `No controller was found. ${fix}`);
}

export function originOf(url: string): string {
  if (/^https?:\/\//i.test(url) && URL.canParse(url)) return new URL(url).origin;
  throw invalid(`"${url}" is not a controller's URL, such as https://ops.example.org:7780.`);
}

export function readContact(file: string): Contact | undefined {
  let stored: Partial<Contact> & { format?: number };
  try {
    stored = { ...(JSON.parse(readFileSync(file, 'utf8')) as object) };
  } catch (error) {
    if (errnoOf(error) === 'ENOENT') return undefined;
    const fix = errnoOf(error) === 'EACCES' ? ' Run this with sudo or as its owner, or use "estafet login URL".' : '';
    throw new Refusal('unreachable', `Cannot read ${file}: ${messageOf(error)}.${fix}`);
  }
  const { format, url, token, fingerprint } = stored;
  if (format === FORMAT && typeof url === 'string') return { url: originOf(url), token, fingerprint };
  throw new Refusal('unreachable', `${file} is not of format ${FORMAT}, which this version of Estafet reads.`);
}

/** Only its owner can read it, and a reader never sees half of it. */
export function writeContact(file: string, contact: Contact): void {
  const draft = `${file}.new`;
  makeFolder(dirname(file), 0o700);
  rmSync(draft, { force: true });
  writeFileSync(draft, `${JSON.stringify({ format: FORMAT, ...contact }, null, 2)}\n`, { mode: 0o600, flag: 'wx' });
  renameSync(draft, file);
}
