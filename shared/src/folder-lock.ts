// One process to a data folder.
//
// Each contender listens on a socket of its own in the folder and then calls everyone else's. The kernel closes a socket
// however its owner dies, so a stale lock never holds, a reused pid means nothing, and two containers that share the
// folder see each other. Of two that arrive together at least one sees the other; both may step back and try again.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errnoOf, invalid, messageOf, Refusal } from './errors.ts';
import { makeFolder } from './folders.ts';
import { LOCK_NAME } from './lock-name.ts';
import type { Role } from './settings.ts';

export interface FolderLock {
  release(): void;
}

const ATTEMPTS = 5;
const LONGEST_PAUSE_MS = 60;
const LONGEST_SOCKET_PATH = 100;

/**
 * Makes the folder if need be, and holds it until `release` or the end of the process. It keeps no process alive.
 * `timeoutMs` is how long to wait for a holder to leave.
 */
export async function lockFolder(given: string, role: Role, timeoutMs = 0): Promise<FolderLock> {
  const folder = resolve(given);
  const giveUpAt = performance.now() + timeoutMs;
  try {
    makeFolder(folder, 0o700);
    markRole(folder, role);
    for (let attempt = 1; ; attempt++) {
      const name = `lock-${process.pid}-${randomBytes(4).toString('hex')}`;
      const lock = await listen(folder, name);
      const holder = await findHolder(folder, name);
      if (holder === undefined) return lock;
      lock.release();
      if (attempt >= ATTEMPTS && performance.now() >= giveUpAt) {
        const fix = `Stop it, or give this ${role} another folder with --data.`;
        throw new Refusal('conflict', `The data folder ${folder} is in use by process ${holder}. ${fix}`);
      }
      await sleep(Math.random() * LONGEST_PAUSE_MS);
    }
  } catch (error) {
    if (error instanceof Refusal) throw error;
    throw new Refusal('failed', `Cannot use ${folder} as a data folder: ${messageOf(error)}`, { cause: error });
  }
}

/** The pid of the process that holds the folder, if one does. It changes nothing. */
export async function holderOf(folder: string): Promise<string | undefined> {
  for (const name of readdirSync(folder)) {
    const pid = LOCK_NAME.exec(name)?.[1];
    if (pid !== undefined && (await answers(folder, name))) return pid;
  }
  return undefined;
}

/** A socket's path may be about 100 bytes. `use` gets one that fits, and must bind or connect before it returns. */
export function withSocketPath<T>(folder: string, name: string, use: (path: string) => T): T {
  const path = join(folder, name);
  if (Buffer.byteLength(path) <= LONGEST_SOCKET_PATH) return use(path);
  const before = process.cwd();
  process.chdir(folder);
  try {
    return use(`./${name}`);
  } finally {
    process.chdir(before);
  }
}

function markRole(folder: string, role: Role): void {
  const other = role === 'agent' ? 'controller' : 'agent';
  if (existsSync(join(folder, `${other}-folder`))) {
    const fix = role === 'agent' ? '--data or ESTAFET_AGENT_DATA' : '--data';
    throw invalid(`${folder} is the ${other}'s data folder. Give the ${role} its own with ${fix}.`);
  }
  writeFileSync(join(folder, `${role}-folder`), '', { flag: 'a' });
}

async function listen(folder: string, name: string): Promise<FolderLock> {
  const server = createServer((socket) => socket.destroy()).unref();
  withSocketPath(folder, name, (path) => server.listen(path));
  await once(server, 'listening');
  return {
    release() {
      server.close();
      rmSync(join(folder, name), { force: true });
    },
  };
}

/** The pid of another live contender. The sockets of dead ones are cleared away. */
async function findHolder(folder: string, own: string): Promise<string | undefined> {
  const names = readdirSync(folder);
  for (const name of names) {
    const pid = LOCK_NAME.exec(name)?.[1];
    if (pid === undefined || name === own) continue;
    if (await answers(folder, name)) return pid;
    rmSync(join(folder, name), { force: true });
  }
  // A rival who called between our bind and our listen took us for dead. Nobody can see such a lock.
  return existsSync(join(folder, own)) ? undefined : 'unknown';
}

async function answers(folder: string, name: string): Promise<boolean> {
  const socket = withSocketPath(folder, name, (path) => connect(path));
  try {
    await once(socket, 'connect');
    return true;
  } catch (error) {
    return !['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes(errnoOf(error) ?? '');
  } finally {
    socket.destroy();
  }
}
