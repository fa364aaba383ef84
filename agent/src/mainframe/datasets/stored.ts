// Small JSON files that carry their format's version, and are replaced whole or not at all.
import fs from 'node:fs';
import { dirname } from 'node:path';
import { errnoOf, Refusal } from '@estafet/shared/errors';
import { makeFolder } from '@estafet/shared/folders';
import { syncFolder } from '../../host/disk.ts';

const VERSION = 1;

export function readStored<Content>(path: string): Content | undefined {
  let stored: { version?: unknown };
  try {
    stored = { ...(JSON.parse(fs.readFileSync(path, 'utf8')) as object) };
  } catch (error) {
    if (errnoOf(error) === 'ENOENT') return undefined;
    throw error instanceof SyntaxError ? new Refusal('failed', `${path} is damaged: ${error.message}`) : error;
  }
  const { version, ...content } = stored;
  if (version === VERSION) return content as Content;
  throw new Refusal('failed', `${path} has format ${String(version)}, and this release reads format ${VERSION}.`);
}

/** For a file that has one writer at a time. */
export function writeStored(path: string, content: object): void {
  const partial = `${path}.partial`;
  makeFolder(dirname(path));
  fs.writeFileSync(partial, `${JSON.stringify({ version: VERSION, ...content })}\n`, { flush: true });
  fs.renameSync(partial, path);
  syncFolder(dirname(path));
}

/** Nothing, if the folder is not there. */
export function listFolder(folder: string): string[] {
  try {
    return fs.readdirSync(folder).sort();
  } catch (error) {
    if (errnoOf(error) === 'ENOENT' || errnoOf(error) === 'ENOTDIR') return [];
    throw error;
  }
}
