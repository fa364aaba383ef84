// A change to the catalogue may touch several files. It is written down first and then carried out, and whoever next
// takes the catalogue's lock finishes one that a crash cut short. So every edit here can be made twice.
import { existsSync, lstatSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { makeFolder } from '@estafet/shared/folders';
import { syncFolder } from '../../host/disk.ts';
import type { Catalogue } from './catalogue.ts';
import { readStored, writeStored } from './stored.ts';

/** Paths are relative to the data sets folder. A `retire` goes to a name that is never used again. */
export type Edit =
  | { kind: 'write'; path: string; content: object }
  | { kind: 'erase'; path: string }
  | { kind: 'install' | 'retire'; from: string; path: string };

export function commit(catalogue: Catalogue, edits: Edit[]): void {
  if (edits.length === 0) return;
  writeStored(journalPath(catalogue), { edits });
  finishPending(catalogue);
}

export function finishPending(catalogue: Catalogue): void {
  const journal = readStored<{ edits: Edit[] }>(journalPath(catalogue));
  if (journal === undefined) return;
  const touched = new Set(journal.edits.flatMap((edit) => apply(catalogue.folder, edit)));
  for (const folder of touched) if (existsSync(folder)) syncFolder(folder);
  rmSync(journalPath(catalogue));
  syncFolder(catalogue.ownPath());
}

export function hasPending(catalogue: Catalogue): boolean {
  return existsSync(journalPath(catalogue));
}

function journalPath(catalogue: Catalogue): string {
  return catalogue.ownPath('journal.json');
}

/** Gives the folders that have yet to be made durable. */
function apply(root: string, edit: Edit): string[] {
  const path = join(root, edit.path);
  if (edit.kind === 'write') {
    writeStored(path, edit.content);
    return [];
  }
  if (edit.kind === 'erase') {
    rmSync(path, { force: true });
    return [dirname(path)];
  }
  const from = join(root, edit.from);
  const isDone = !isThere(from) || (edit.kind === 'retire' && isThere(path));
  if (!isDone) {
    makeFolder(dirname(path));
    renameSync(from, path);
  }
  return [dirname(from), dirname(path)];
}

function isThere(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}
