// Keeps processes apart without flock, which Node lacks. The lock is a folder with one file, named for its owner.
// Renaming a folder onto it succeeds only while it is empty, and a dead owner is removed by name, so that two
// processes which both find it dead cannot remove each other.
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errnoOf, Refusal } from '@estafet/shared/errors';
import { makeFolder } from '@estafet/shared/folders';
import { DATA_SET_LIMITS } from '@estafet/shared/limits';
import { isAlive, ownIdentity } from './owner.ts';
import { listFolder } from './stored.ts';

const RETRY_MS = 4;

/** `act` is synchronous, so nothing else in this process can run while the lock is held. */
export async function exclusively<Result>(lock: string, act: () => Result): Promise<Result> {
  const owner = ownIdentity();
  const deadline = performance.now() + DATA_SET_LIMITS.catalogueWaitMs;
  while (!tryLock(lock, owner)) {
    if (performance.now() > deadline) {
      throw new Refusal('timeout', `${lock} has been locked for too long, by process ${listFolder(lock).join()}.`);
    }
    await sleep(RETRY_MS * (1 + Math.random()));
  }
  try {
    return act();
  } finally {
    rmSync(join(lock, owner), { force: true });
  }
}

function tryLock(lock: string, owner: string): boolean {
  for (const holder of listFolder(lock)) {
    if (holder !== owner && isAlive(holder)) return false;
    rmSync(join(lock, holder), { force: true });
  }
  const offer = `${lock}.${owner}`;
  makeFolder(offer);
  writeFileSync(join(offer, owner), '');
  try {
    renameSync(offer, lock);
    return true;
  } catch (error) {
    rmSync(offer, { recursive: true });
    if (errnoOf(error) === 'ENOTEMPTY' || errnoOf(error) === 'EEXIST') return false;
    throw error;
  }
}
