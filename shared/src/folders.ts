import { mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { errnoOf } from './errors.ts';

/**
 * Makes the folder and those above it, and returns whether it was missing. Node's own `recursive` spins for ever, deaf
 * to signals, under a folder that exists and takes no children: one that has been deleted, a stale mount, or /proc.
 */
export function makeFolder(folder: string, mode = 0o777): boolean {
  try {
    return makeLast(folder, mode);
  } catch (error) {
    if (errnoOf(error) !== 'ENOENT' || dirname(folder) === folder) throw error;
  }
  makeFolder(dirname(folder), mode);
  return makeLast(folder, mode);
}

function makeLast(folder: string, mode: number): boolean {
  if (isFolder(folder)) return false;
  try {
    mkdirSync(folder, { mode });
    return true;
  } catch (error) {
    // Another process may have been quicker.
    if (errnoOf(error) === 'EEXIST' && isFolder(folder)) return false;
    throw error;
  }
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}
