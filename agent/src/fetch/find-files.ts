// Finds the files that one step declares and another job asks for. It follows no link below what was declared.
import { join, relative, resolve } from 'node:path';
import type { ListedFile } from '@estafet/protocol/fetches';
import { FETCH_LIMITS } from '@estafet/shared/limits';
import { covers, mayOverlap, splitGlob } from '@estafet/shared/paths';
import type { FileFacts, Volume } from './volume.ts';

export type FoundFile = ListedFile & Pick<FileFacts, 'modifiedAt'>;

/** Where the names in a list begin: at the file or folder itself, or at the folder in which a glob begins. */
export function rootOf(path: string): string {
  return resolve(splitGlob(path)?.folder ?? path);
}

/** Both are full paths. A folder is listed only if it is empty. What cannot be fetched is thrown, as a clause. */
export async function findFiles(volume: Volume, wanted: string, outputs: readonly string[]): Promise<FoundFile[]> {
  const root = rootOf(wanted);
  const found = new Map<string, FoundFile>();
  const visit = async (output: string, path: string): Promise<void> => {
    if (!mayOverlap(wanted, path) || !mayOverlap(output, path)) return;
    const isDeclared = covers(output, path);
    // The folder in which a declared glob begins is named by the job, and may be a link.
    const isStart = !isDeclared && path === rootOf(output);
    const facts = await volume.look(path);
    if (facts === undefined) return;
    const names = facts.kind === 'folder' || (isStart && facts.kind === 'other') ? await volume.list(path) : [];
    for (const name of names) await visit(output, join(path, name));
    if (!isDeclared || names.length > 0) return;
    const isWanted = covers(wanted, path);
    if (facts.kind === 'other' && (isWanted || covers(path, root)))
      throw new Error(`${path} is neither a plain file nor a folder`);
    if (!isWanted) return;
    const { mode, modifiedAt } = facts;
    const isFolder = facts.kind === 'folder';
    const content = isFolder ? { size: 0, stamp: '' } : { size: facts.size, stamp: facts.stamp };
    found.set(path, { name: relative(root, path), isFolder, mode, modifiedAt, ...content });
    if (found.size > FETCH_LIMITS.files)
      throw new Error(`it has more than ${FETCH_LIMITS.files} files, which is the limit. Pack them into an archive`);
  };
  for (const output of outputs) await visit(output, rootOf(output));
  return [...found.values()];
}
