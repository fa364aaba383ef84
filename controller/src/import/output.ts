import { lstatSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { errnoOf, invalid, messageOf, Refusal } from '@estafet/shared/errors';
import { makeFolder } from '@estafet/shared/folders';
import { listNames } from '@estafet/shared/names';
import type { Imported } from './finish.ts';

/** All are written aside first, so that a full disk leaves the folder as it was. */
export function writeTables(folder: string, files: Imported['files'], mayReplace: boolean): void {
  let aside: string | undefined;
  try {
    makeFolder(folder);
    refuseTaken(files, mayReplace);
    aside = mkdtempSync(join(folder, '.import-'));
    for (const { file, text } of files) writeFileSync(join(aside, basename(file)), text);
    for (const { file } of files) renameSync(join(aside, basename(file)), file);
  } catch (error) {
    if (error instanceof Refusal) throw error;
    if (errnoOf(error) === 'EEXIST' || errnoOf(error) === 'ENOTDIR') {
      throw invalid(`${folder} is not a folder. Give --out a folder, new or existing.`);
    }
    throw new Refusal('failed', `Cannot write in ${folder}: ${messageOf(error)}`, { cause: error });
  } finally {
    if (aside !== undefined) rmSync(aside, { recursive: true, force: true });
  }
}

function refuseTaken(files: Imported['files'], mayReplace: boolean): void {
  const taken = files
    .map(({ file }) => file)
    .filter((file) => {
      const stats = lstatSync(file, { throwIfNoEntry: false });
      return stats !== undefined && (!mayReplace || stats.isDirectory());
    });
  if (taken.length === 0) return;
  const fix = mayReplace ? 'A folder is never replaced: move it away' : 'Add --force to replace, or give another --out';
  const verb = taken.length === 1 ? 'is' : 'are';
  throw new Refusal('conflict', `${listNames(taken)} ${verb} already there, so nothing was written.\n${fix}.`);
}
