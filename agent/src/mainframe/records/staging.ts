// Output waits beside its target until it is whole, so that a failure leaves the target as it was and a file can be
// rewritten from itself.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { errnoOf } from '@estafet/shared/errors';
import { copyContents } from './bytes.ts';

export interface StagedFile {
  readonly descriptor: number;
  /** Makes what was written durable in the target. */
  commit(): void;
  /** After this, whatever was not committed is gone. */
  close(): void;
}

/** An open file that has no name, so that it vanishes however this process ends. */
export function openScratch(folder: string): number {
  const path = join(folder, `.estafet-${randomBytes(8).toString('hex')}.partial`);
  const descriptor = fs.openSync(path, 'wx+', 0o600);
  fs.unlinkSync(path);
  return descriptor;
}

export function stageFile(path: string, isAppend: boolean): StagedFile {
  const stats = fs.statSync(path, { throwIfNoEntry: false });
  if (stats === undefined) {
    const isDanglingLink = fs.lstatSync(path, { throwIfNoEntry: false }) !== undefined;
    return isDanglingLink ? copiedIn(path, isAppend) : renamedOver(path);
  }
  if (!stats.isFile()) return direct(path);
  fs.accessSync(path, fs.constants.W_OK);
  const target = fs.realpathSync(path);
  // A rename would part the file from its other names, or change whose it is.
  const canRename = stats.nlink === 1 && stats.uid === process.geteuid?.() && stats.gid === process.getegid?.();
  return !isAppend && canRename && isWritable(dirname(target))
    ? renamedOver(target, stats.mode)
    : copiedIn(target, isAppend);
}

/** A pipe or a device takes what it is given at once. */
function direct(path: string): StagedFile {
  const descriptor = fs.openSync(path, 'a');
  return { descriptor, commit: () => undefined, close: () => fs.closeSync(descriptor) };
}

function renamedOver(target: string, mode?: number): StagedFile {
  const folder = dirname(target);
  const prefix = `.${basename(target).slice(0, 50)}.`;
  removeAbandoned(folder, prefix);
  const partial = join(folder, `${prefix}${process.pid}-${randomBytes(4).toString('hex')}.partial`);
  const descriptor = fs.openSync(partial, 'wx', mode);
  if (mode !== undefined) fs.fchmodSync(descriptor, mode);
  return {
    descriptor,
    commit() {
      fs.fsyncSync(descriptor);
      fs.renameSync(partial, target);
      withFile(folder, 'r', fs.fsyncSync);
    },
    close() {
      fs.closeSync(descriptor);
      fs.rmSync(partial, { force: true });
    },
  };
}

function copiedIn(target: string, isAppend: boolean): StagedFile {
  const descriptor = openScratch(isWritable(dirname(target)) ? dirname(target) : tmpdir());
  const copyTo = (output: number): void => {
    const { size } = fs.fstatSync(output);
    try {
      copyContents(descriptor, output);
      fs.fsyncSync(output);
    } catch (error) {
      fs.ftruncateSync(output, size);
      throw error;
    }
  };
  return {
    descriptor,
    commit: () => withFile(target, isAppend ? 'a' : 'w', copyTo),
    close: () => fs.closeSync(descriptor),
  };
}

/** Removes what a killed writer of the same target left behind. */
function removeAbandoned(folder: string, prefix: string): void {
  if (!isAllowed(folder, fs.constants.R_OK)) return;
  for (const name of fs.readdirSync(folder)) {
    const pid = name.startsWith(prefix) ? /^(\d+)-\w{8}\.partial$/.exec(name.slice(prefix.length))?.[1] : undefined;
    if (pid !== undefined && isGone(Number(pid))) fs.rmSync(join(folder, name), { force: true });
  }
}

function isGone(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return errnoOf(error) === 'ESRCH';
  }
}

function isWritable(folder: string): boolean {
  return isAllowed(folder, fs.constants.R_OK | fs.constants.W_OK);
}

function isAllowed(path: string, access: number): boolean {
  try {
    fs.accessSync(path, access);
    return true;
  } catch {
    return false;
  }
}

function withFile(path: string, flags: string, use: (descriptor: number) => void): void {
  const descriptor = fs.openSync(path, flags);
  try {
    use(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}
