import { Document } from '@estafet/shared/documents/document';
import { readSteps } from '@estafet/shared/documents/steps';
import { Refusal } from '@estafet/shared/errors';
import type { Finding } from '@estafet/shared/findings';
import type { GivenValues, TableDefinition } from './definition.ts';
import { kindOf } from './draft.ts';
import { localContext, placesIn, readCalendar, readDrafts, type TableReading } from './read.ts';
import { gatherSource, type TableSource } from './source.ts';

export interface SoundTable {
  file: string;
  table: TableDefinition;
  placeOf: TableReading['placeOf'];
}

/** Checks tables, YAML members and calendar files, told apart by their keys. The tables are checked as one load. */
export async function checkDocuments(
  paths: string[],
  given: GivenValues = {},
): Promise<{ findings: Finding[]; tables: SoundTable[] }> {
  const context = localContext();
  const tables: { source: TableSource; document: Document }[] = [];
  const results: { findings: Finding[] }[] = [];
  for (const file of paths) {
    try {
      const source = await gatherSource(file, given);
      const document = new Document(file, source.text, 'a table');
      const kind = kindOf(document.root);
      if (kind === 'member') results.push(readSteps(document));
      else if (kind === 'calendar') results.push(await readCalendar(source, context));
      else {
        tables.push({ source, document });
        results.push(document);
      }
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const finding: Finding = {
        file,
        line: 1,
        column: 1,
        severity: 'error',
        code: 'unreadable',
        message: error.message,
      };
      results.push({ findings: [finding] });
    }
  }
  const sound = (await readDrafts(tables, context)).filter(({ document }) => !document.hasErrors);
  return {
    findings: results.flatMap(({ findings }) => findings),
    tables: sound.map((draft) => ({ file: draft.document.file, table: draft.table, placeOf: placesIn(draft) })),
  };
}
