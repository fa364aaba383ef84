// What both doctors share: the form of a diagnosis, how it is shown, and the checks that any data folder needs.
import { accessSync, constants, readdirSync, statfsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { errnoOf, EXIT, messageOf } from './errors.ts';
import { DOCTOR_LIMITS } from './limits.ts';
import { listNames } from './names.ts';
import { printable } from './text/printable.ts';
import { DAY_MS } from './time/days.ts';
import { formatDuration } from './time/durations.ts';

export interface Check {
  name: string;
  status: 'ok' | 'warning' | 'error';
  message: string;
  remedy: string | null;
}

const STATUS_WIDTH = 'warning  '.length;

export function passed(name: string, message: string): Check {
  return { name, status: 'ok', message, remedy: null };
}

export function warned(name: string, message: string, remedy: string): Check {
  return { name, status: 'warning', message, remedy };
}

export function failed(name: string, message: string, remedy: string): Check {
  return { name, status: 'error', message, remedy };
}

/** Prints them, and sets the exit code: a warning alone is no failure. */
export function reportChecks(checks: readonly Check[], isJson: boolean): void {
  const width = Math.max(...checks.map(({ name }) => name.length)) + 2;
  const lines = checks.map(({ name, status, message, remedy }) => {
    const text = printable(remedy === null ? message : `${message}\n${remedy}`);
    const indented = text.replaceAll('\n', `\n${' '.repeat(STATUS_WIDTH + width)}`);
    return status.padEnd(STATUS_WIDTH) + name.padEnd(width) + indented;
  });
  process.stdout.write(`${isJson ? JSON.stringify({ checks }, null, 2) : lines.join('\n')}\n`);
  if (checks.some(({ status }) => status === 'error')) process.exitCode = EXIT.failed;
}

/** `secrets` are the names in it that only its owner should be able to read. */
export function checkDataFolder(folder: string, secrets: readonly string[]): Check {
  const name = 'data folder';
  try {
    accessSync(folder, constants.R_OK | constants.W_OK | constants.X_OK);
    const { uid, mode } = statSync(folder);
    const statsOf = (entry: string): { uid: number; mode: number } | undefined =>
      statSync(join(folder, entry), { throwIfNoEntry: false });
    const foreign = readdirSync(folder).filter((entry) => uid !== 0 && (statsOf(entry)?.uid ?? uid) !== uid);
    const exposed = secrets.filter((entry) => mode & 0o011 && (statsOf(entry)?.mode ?? 0) & 0o077);
    if (foreign.length > 0) {
      const cause = `${folder} belongs to another account than its ${listNames(foreign)}.`;
      return warned(name, cause, `Run "chown -R ${uid} ${folder}".`);
    }
    if (mode & 0o022) return failed(name, `Other accounts can write in ${folder}.`, `Run "chmod go-w ${folder}".`);
    if (exposed.length === 0) return passed(name, folder);
    const cause = `Other accounts can read ${listNames(exposed)} in ${folder}.`;
    return warned(name, cause, `Run "chmod go= ${exposed.join(' ')}" there.`);
  } catch (error) {
    if (errnoOf(error) === 'ENOENT')
      return failed(name, `There is no folder ${folder}.`, 'Name the right one with --data.');
    return failed(name, `Cannot use ${folder}: ${messageOf(error)}`, 'Run this as its owner, or with sudo.');
  }
}

export function checkDisk(folder: string, remedy: string): Check {
  const { bavail, bsize, blocks, files, ffree } = statfsSync(folder);
  if (blocks === 0) return passed('disk', `The file system of ${folder} gives no figures.`);
  const freeBytes = bavail * bsize;
  const free =
    freeBytes < 2 ** 30 ? `${Math.floor(freeBytes / 2 ** 20)} MiB` : `${(freeBytes / 2 ** 30).toFixed(1)} GiB`;
  if (files > 0 && ffree < DOCTOR_LIMITS.fewFiles) {
    return (ffree === 0 ? failed : warned)('disk', `Only ${ffree} more files can be made under ${folder}.`, remedy);
  }
  if (freeBytes >= DOCTOR_LIMITS.lowDiskBytes) return passed('disk', `${free} free`);
  const judge = freeBytes < DOCTOR_LIMITS.fullDiskBytes ? failed : warned;
  return judge('disk', `Only ${free} is free under ${folder}.`, remedy);
}

/** `aheadMs` is how far the other clock is ahead of this one. */
export function checkSkew(other: string, aheadMs: number): Check {
  if (Math.abs(aheadMs) < DOCTOR_LIMITS.skewMs) return passed('clock', `within ${Math.abs(aheadMs)} ms of ${other}`);
  const by = formatDuration(Math.round(Math.abs(aheadMs) / 1000) * 1000);
  const cause = `This clock is ${by} ${aheadMs > 0 ? 'behind' : 'ahead of'} that of ${other}, so times in reports disagree.`;
  return warned('clock', cause, 'Have both hosts follow NTP, for example with "timedatectl set-ntp true".');
}

export function checkExpiry(expiresAt: number, remedy: string, name = 'certificate', now = Date.now()): Check {
  const day = new Date(expiresAt).toISOString().slice(0, 10);
  if (expiresAt - now > DOCTOR_LIMITS.expiryDays * DAY_MS) return passed(name, `valid until ${day}`);
  const cause = `The controller's ${name} ${expiresAt < now ? 'expired' : 'expires'} on ${day}.`;
  return warned(name, `${cause} Agents trust its key and will still connect; browsers will not.`, remedy);
}

export function isUsable(folder: string): boolean {
  try {
    accessSync(folder, constants.R_OK | constants.X_OK);
    return statSync(folder).isDirectory();
  } catch {
    return false;
  }
}

/** Root may read and write anything, which says nothing of what the agent may. */
export function becomeOwnerOf(folder: string): void {
  const { uid, gid } = statSync(folder);
  if (process.getuid?.() !== 0 || uid === 0) return;
  try {
    // Node has this call, and its types do not.
    (process as unknown as { initgroups(uid: number, gid: number): void }).initgroups(uid, gid);
  } catch {
    process.setgroups?.([]);
  }
  process.setgid?.(gid);
  process.setuid?.(uid);
}
