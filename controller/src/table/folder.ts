// The tables and calendars in a folder, for a sync.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Document } from '@estafet/shared/documents/document';
import { errnoOf, invalid, messageOf, Refusal } from '@estafet/shared/errors';
import { DOCUMENT_LIMITS } from '@estafet/shared/limits';
import type { GivenValues } from './definition.ts';
import { type DocumentKind, kindOf } from './draft.ts';
import { gatherSource, type TableSource } from './source.ts';

const DOCUMENT = /\.(ya?ml|json)$/i;
const NO_DEFINITION = /^jcl-site\.yaml$|\.schema\.json$/;

/**
 * A file of no known kind counts as a table, and so stops the sync with its errors. Were it passed over, a slip in a
 * table would have that table pruned.
 */
export async function gatherFolder(
  folder: string,
  given: GivenValues,
): Promise<Record<'sources' | 'calendars', TableSource[]>> {
  const found: Record<DocumentKind, TableSource[]> = { table: [], calendar: [], member: [] };
  for (const path of documentsIn(folder)) {
    if (given.valuesFile !== undefined && resolve(path) === resolve(given.valuesFile)) continue;
    // The values are needed to find its holiday files, but travel once for all.
    const { values, valuesFile, ...source } = await gatherSource(path, given);
    found[kindIn(source)].push({ ...source, file: resolve(path) });
  }
  if (found.table.length + found.calendar.length > 0) return { sources: found.table, calendars: found.calendar };
  throw invalid(`${folder} holds no table or calendar in a .yaml, .yml or .json file. Nothing has changed.`);
}

function kindIn({ file, text }: TableSource): DocumentKind {
  // A large table takes seconds to parse.
  return /^workloads:/m.test(text) ? 'table' : kindOf(new Document(file, text, 'a table').root);
}

function documentsIn(root: string): string[] {
  const [paths, folders] = [[] as string[], [root]];
  const most = DOCUMENT_LIMITS.syncedFiles;
  try {
    for (const folder of folders) {
      for (const name of readdirSync(folder).sort()) {
        if (name.startsWith('.')) continue;
        const path = join(folder, name);
        if (statSync(path).isDirectory()) folders.push(path);
        else if (DOCUMENT.test(name) && !NO_DEFINITION.test(name)) paths.push(path);
      }
      if (paths.length > most || folders.length > most)
        throw invalid(`${root} holds more than ${most} files or folders, which is the limit. Divide it.`);
    }
    return paths;
  } catch (error) {
    if (error instanceof Refusal) throw error;
    if (!existsSync(root)) throw invalid(`There is no folder ${root}. Check the name.`);
    if (errnoOf(error) === 'ENOTDIR') throw invalid(`${root} is not a folder. To load a file: estafet table load FILE`);
    throw invalid(`Cannot read the folder ${root}: ${messageOf(error)}`);
  }
}
