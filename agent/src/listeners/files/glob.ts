// Walks the folders that a glob can reach. Only `*`, `?` and `**` are special, so `report[1].csv` means itself.
import type { Dirent } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { isAbsolute, join, sep } from 'node:path';
import { isPattern, matchesWildcards } from '@estafet/shared/names';
import { textOfName, withRawBytes } from '../../host/raw-text.ts';
import { unlessAbsent } from '../common/services.ts';

export interface Walker {
  /** Called before a folder is read, and for one that is not there yet. */
  enter(folder: string): void;
  /** The folder cannot be read, so nothing is known of what is in it. */
  fail(folder: string, error: unknown): void;
}

/** The paths that fit the glob. One whose last part has no wildcard need not exist. */
export async function walkGlob(glob: string, workdir: string, walker: Walker): Promise<string[]> {
  const found = new Set<string>();
  const walk = async (folder: string, [part, ...rest]: string[]): Promise<void> => {
    if (part === undefined) return void found.add(folder);
    if (isPattern(part) || rest.length === 0) walker.enter(folder);
    if (!isPattern(part)) return walk(join(folder, part), rest);
    if (part === '**') await walk(folder, rest);
    for (const entry of await entriesOf(folder, walker)) {
      const name = textOfName(entry.name);
      // As in a shell. Uploads under way and what a restart has set aside have such names.
      if ((name.startsWith('.') && !part.startsWith('.')) || !matchesWildcards(part, name)) continue;
      const path = join(folder, name);
      if (rest.length === 0) found.add(path);
      else if (part !== '**' && !entry.isFile()) await walk(path, rest);
      // `**` follows no link, which could lead in a circle.
      else if (entry.isDirectory()) await walk(path, [part, ...rest]);
    }
  };
  await walk(isAbsolute(glob) ? sep : workdir, partsOf(glob));
  return [...found];
}

/** `**` never comes twice in a row, nor last. */
function partsOf(glob: string): string[] {
  const all = glob.split(sep).filter((part) => part !== '');
  const parts = all.filter((part, index) => part !== '**' || all[index - 1] !== '**');
  return parts.at(-1) === '**' ? [...parts, '*'] : parts;
}

async function entriesOf(folder: string, walker: Walker): Promise<Dirent<Buffer>[]> {
  try {
    const reading = readdir(withRawBytes(folder), { withFileTypes: true, encoding: 'buffer' });
    return (await reading.catch(unlessAbsent)) ?? [];
  } catch (error) {
    walker.fail(folder, error);
    return [];
  }
}
