import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { errnoOf, Refusal } from '@estafet/shared/errors';
import { fold, listNames } from '@estafet/shared/names';

/** No file outside a library, and no hidden one, has such a name. */
function isMemberName(name: string): boolean {
  return /^[^./\\\0][^/\\\0]*$/.test(name);
}

/**
 * The file `name` + suffix from the first library that has one. Within a library the name as it was typed goes before
 * the name in another case, and then the suffixes go in order.
 */
export function findInLibraries(
  libraries: readonly string[],
  name: string,
  suffixes: readonly string[],
): string | undefined {
  if (!isMemberName(name)) return undefined;
  for (const library of libraries) {
    const exact = suffixes.map((suffix) => join(library, name + suffix)).find(isFile);
    if (exact !== undefined) return exact;
    const files = filesOf(library);
    for (const suffix of suffixes) {
      const wanted = fold(name + suffix);
      const [file, ...rivals] = files.filter((other) => fold(other) === wanted && isFile(join(library, other)));
      if (file === undefined) continue;
      if (rivals.length === 0) return join(library, file);
      const choice = listNames([file, ...rivals].sort());
      throw new Refusal(
        'conflict',
        `"${name}" could be any of ${choice} in ${library}. Spell it as the file is named.`,
      );
    }
  }
  return undefined;
}

/** A library that is not there is empty. One that cannot be read is an error, lest a later one answer in its place. */
export function filesOf(library: string): string[] {
  try {
    return readdirSync(library);
  } catch (error) {
    if (isAbsence(error)) return [];
    throw error;
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() === true;
  } catch (error) {
    if (isAbsence(error)) return false;
    throw error;
  }
}

function isAbsence(error: unknown): boolean {
  return ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'].includes(errnoOf(error) ?? '');
}

export const SITE_FILE = 'jcl-site.yaml';
