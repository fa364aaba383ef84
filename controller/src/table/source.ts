// A table as it travels: its text, and that of the holiday files it names. The command line gathers them, so the
// controller never reads a path that a client gives it.
import { dirname, resolve } from 'node:path';
import { Document } from '@estafet/shared/documents/document';
import { isMapping } from '@estafet/shared/documents/tree';
import { invalid, Refusal } from '@estafet/shared/errors';
import { formatFinding } from '@estafet/shared/findings';
import { DOCUMENT_LIMITS } from '@estafet/shared/limits';
import { readTextFile } from '@estafet/shared/text/decode';
import type { GivenValues } from './definition.ts';
import { expand } from './expansion/expand.ts';
import { valuesFile } from './schema/variables.ts';

export interface TableSource extends GivenValues {
  file: string;
  text: string;
  /** The decoded holiday files, by the name written in the table. */
  attachments?: Record<string, string>;
  /** For each that could not be read, why. Reading the table reports it at its line. */
  unreadable?: Record<string, string>;
}

/** Reads the file of `--values`, if one is named. */
export function readValues(path: string | undefined): GivenValues {
  if (path === undefined) return {};
  const document = new Document(path, readTextFile(path, DOCUMENT_LIMITS.valuesFileBytes), 'a file of values');
  const values = document.root && document.read(valuesFile);
  if (document.hasErrors) throw invalid(document.findings.map(formatFinding).join('\n'));
  return { values, valuesFile: path };
}

/** For a table or a calendar file. Refuses if the file itself cannot be read. */
// eslint-disable-next-line @typescript-eslint/require-await -- a refusal must arrive as a rejection
export async function gatherSource(path: string, given: GivenValues = {}): Promise<TableSource> {
  const source: TableSource = { file: path, text: readTextFile(path, DOCUMENT_LIMITS.fileBytes), ...given };
  for (const name of holidayFilesOf(source)) {
    try {
      const text = readTextFile(resolve(dirname(path), name), DOCUMENT_LIMITS.attachmentBytes);
      source.attachments = { ...source.attachments, [name]: text };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      source.unreadable = { ...source.unreadable, [name]: error.message };
    }
  }
  return source;
}

function holidayFilesOf(source: TableSource): string[] {
  const { file, text } = source;
  // Most tables name none, and a large one takes seconds to parse.
  if (!/\bfiles["']?\s*:/.test(text)) return [];
  const document = new Document(file, text, 'a table');
  expand(document, source);
  const { root = {} } = document;
  const { files = [] } = isMapping(root.calendar) ? root.calendar : root;
  const names = [files].flat().map((entry) => (isMapping(entry) ? entry.path : entry));
  const distinct = new Set(names.filter((name) => typeof name === 'string'));
  return [...distinct].slice(0, DOCUMENT_LIMITS.attachments);
}
