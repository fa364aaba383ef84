// Finds out before a launch what the kernel would only hint at afterwards, with "not found" for a file that is there.
import { accessSync, closeSync, constants, openSync, readSync, statSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { ABEND } from '@estafet/shared/conditions';
import { HostError } from './job.ts';

const FIRST_LINE_BYTES = 256;

/** The program's full path, if it can be run. A bare name is looked for on `searchPath`. */
export function locateProgram(name: string, dir: string, searchPath: string): string {
  const isBare = !name.includes('/');
  const candidates = (isBare ? searchPath.split(delimiter) : ['']).map((folder) => resolve(dir, folder, name));
  const path = candidates.find(isExecutable);
  if (path !== undefined) {
    checkFirstLine(path);
    return path;
  }
  const present = candidates.find(isFile);
  if (present !== undefined) {
    throw new HostError(ABEND.notFound, 'not-executable', `${present} is not executable. Run "chmod +x" on it.`);
  }
  const where = isBare ? ` on the PATH (${searchPath})` : '';
  throw new HostError(ABEND.notFound, 'program-missing', `There is no program ${name}${where}.`);
}

function checkFirstLine(path: string): void {
  const line = firstLineOf(path);
  if (line.includes('\0')) return;
  if (line.endsWith('\r')) {
    const cause = `${path} has Windows line endings (CRLF), which a shell takes for part of each command.`;
    throw new HostError(ABEND.cannotStart, 'crlf-script', `${cause} Convert it with dos2unix.`);
  }
  if (line.startsWith('\ufeff#!')) {
    const cause = `${path} has a byte-order mark before its "#!" line.`;
    throw new HostError(ABEND.cannotStart, 'marked-script', `${cause} Save it as UTF-8 without one.`);
  }
  const interpreter = /^#!\s*(\/\S+)/.exec(line)?.[1];
  if (interpreter !== undefined && !isExecutable(interpreter)) {
    const cause = `The first line of ${path} names ${interpreter}, which is not on this host.`;
    throw new HostError(ABEND.notFound, 'program-missing', cause);
  }
}

/** A program may be executable without being readable. */
function firstLineOf(path: string): string {
  const head = Buffer.alloc(FIRST_LINE_BYTES);
  let descriptor;
  try {
    descriptor = openSync(path, 'r');
    return head.toString('utf8', 0, readSync(descriptor, head)).split('\n', 1)[0] ?? '';
  } catch {
    return '';
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() === true;
  } catch {
    return false;
  }
}

function isExecutable(path: string): boolean {
  if (!isFile(path)) return false;
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
