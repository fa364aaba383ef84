// Where PGM= is looked for, in order: STEPLIB or JOBLIB, the site's map, the job libraries, the built-in utilities.
import { accessSync, closeSync, constants, openSync, readSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { isMemberName } from '../../datasets/names.ts';
import { findUtility } from '../../utilities/launch.ts';
import type { Site } from '../site.ts';

export type Program =
  /** IEFBR14, which is there for its DD statements and needs no process. */
  | { kind: 'nothing' }
  | { kind: 'utility'; name: string }
  /** A script or an executable of which nothing is known. */
  | { kind: 'command'; argv: [string, ...string[]] }
  /** Built by `cobc -m` or by `cobc -x`. */
  | { kind: 'cobol-module' | 'cobol-executable'; path: string };

export interface ProgramSearch {
  /** The folders of STEPLIB, or of JOBLIB if the step has no STEPLIB. */
  stepLibraries: readonly string[];
  libraries: readonly string[];
  site: Site;
}

/** An executable names the libraries that it needs near its start. */
const HEAD_BYTES = 64 * 1024;

export function findProgram(name: string, { stepLibraries, libraries, site }: ProgramSearch): Program | undefined {
  const own = inFolders(name, stepLibraries);
  if (own !== undefined) return own;
  const mapped = Object.hasOwn(site.programs, name) ? site.programs[name] : undefined;
  if (Array.isArray(mapped)) {
    const [command, ...args] = mapped;
    return { kind: 'command', argv: [command.includes('/') ? besideSite(site, command) : command, ...args] };
  }
  if (mapped?.includes('/')) return atPath(besideSite(site, mapped));
  const alias = mapped ?? name;
  return inFolders(alias, mapped === undefined ? libraries : [...stepLibraries, ...libraries]) ?? builtIn(alias);
}

function besideSite(site: Site, path: string): string {
  return resolve(dirname(site.file ?? '.'), path);
}

function builtIn(name: string): Program | undefined {
  if (name.toUpperCase() === 'IEFBR14') return { kind: 'nothing' };
  return findUtility(name) === undefined ? undefined : { kind: 'utility', name };
}

/** The files that a program could be, in the order in which they count. */
export function candidatesFor(name: string, folders: readonly string[]): string[] {
  if (!isMemberName(name.toUpperCase())) return [];
  const files = [name, name.toLowerCase()].flatMap((stem) => [`${stem}.so`, stem, `${stem}.sh`]);
  return folders.flatMap((folder) => files.map((file) => join(folder, file)));
}

function inFolders(name: string, folders: readonly string[]): Program | undefined {
  for (const path of candidatesFor(name, folders)) {
    const program = atPath(path);
    if (program !== undefined) return program;
  }
  return undefined;
}

function atPath(path: string): Program | undefined {
  try {
    if (!statSync(path).isFile()) return undefined;
    if (path.endsWith('.so')) return { kind: 'cobol-module', path };
    accessSync(path, constants.X_OK);
  } catch {
    return undefined;
  }
  return usesCobolRuntime(path) ? { kind: 'cobol-executable', path } : { kind: 'command', argv: [path] };
}

function usesCobolRuntime(path: string): boolean {
  const head = Buffer.alloc(HEAD_BYTES);
  try {
    const descriptor = openSync(path, 'r');
    readSync(descriptor, head);
    closeSync(descriptor);
  } catch {
    return false;
  }
  return head.subarray(0, 4).toString('latin1') === '\x7fELF' && head.includes('\0libcob.so');
}
