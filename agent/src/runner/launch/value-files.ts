// The files that `$ESTAFET_VALUES` names, in a folder for each account. Only the step makes its file, so one that sets
// no value costs a look and no more.
import { chmodSync, chownSync, closeSync, constants, fstatSync, lstatSync, openSync, readSync } from 'node:fs';
import { readdir, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { isFolder, makeFolder } from '@estafet/shared/folders';
import { fileNameOf } from '../../host/disk.ts';
import type { Account } from '../../job/accounts.ts';
import type { StepId } from './launcher.ts';

/** `user` is the one that the job's order names. */
export interface ValueFiles {
  pathOf(step: StepId, user: string | undefined): string;
  /** Makes the folder in which the account's steps may write. */
  prepare(user: string | undefined, account: Account | undefined): void;
  /** Its first bytes. Undefined if the step has made no file. */
  read(step: StepId, user: string | undefined, mostBytes: number): Buffer | undefined;
}

/** Other accounts can reach their own folders in it, and list none. */
const FOLDER_MODE = 0o711;

export class DataFolderValueFiles implements ValueFiles {
  readonly #folder: string;
  readonly #stemOf: (step: StepId) => string;
  /** The owner that each user's folder has been given. */
  readonly #prepared = new Map<string | undefined, number | undefined>();

  constructor(folder: string, stemOf: (step: StepId) => string) {
    this.#folder = folder;
    this.#stemOf = stemOf;
  }

  pathOf(step: StepId, user: string | undefined): string {
    return join(this.#folderOf(user), this.#stemOf(step));
  }

  prepare(user: string | undefined, account: Account | undefined): void {
    if (this.#prepared.has(user) && this.#prepared.get(user) === account?.uid) return;
    makeFolder(this.#folder, FOLDER_MODE);
    chmodSync(this.#folder, FOLDER_MODE);
    makeFolder(this.#folderOf(user), 0o700);
    if (account) chownSync(this.#folderOf(user), account.uid, account.gid);
    this.#prepared.set(user, account?.uid);
  }

  /** The agent may be root, and must not read for a step what the step could not: so it follows no link. */
  read(step: StepId, user: string | undefined, mostBytes: number): Buffer | undefined {
    const path = this.pathOf(step, user);
    const entry = lstatSync(path, { throwIfNoEntry: false });
    if (entry === undefined) return undefined;
    const refusal = new Error("it is not a plain file of the step's own. Append to it with >>.");
    if (!entry.isFile()) throw refusal;
    const descriptor = openSync(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    try {
      const stats = fstatSync(descriptor);
      if (!stats.isFile() || (user !== undefined && stats.uid !== lstatSync(dirname(path)).uid)) throw refusal;
      const bytes = Buffer.allocUnsafe(Math.min(stats.size, mostBytes));
      return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, 0));
    } finally {
      closeSync(descriptor);
    }
  }

  /** What a step has put there in place of a file is left, as it must not stop the removal of other runs. */
  async remove(steps: StepId[]): Promise<void> {
    for (const name of isFolder(this.#folder) ? await readdir(this.#folder) : []) {
      await Promise.allSettled(steps.map((step) => rm(join(this.#folder, name, this.#stemOf(step)), { force: true })));
    }
  }

  #folderOf(user: string | undefined): string {
    return join(this.#folder, user === undefined ? 'agent' : fileNameOf(user));
  }
}
