// All the slow work of loading tables, as one function of plain data, so that it can be done on another thread.
import { createHash } from 'node:crypto';
import { isAbsolute } from 'node:path';
import type { Place } from '@estafet/shared/documents/outline';
import type { Finding } from '@estafet/shared/findings';
import { sameName } from '@estafet/shared/names';
import type { IsoDate } from '@estafet/shared/time/types';
import type { TableDefinition, Workload } from '../table/definition.ts';
import { describeDiff, diffTables } from '../table/diff.ts';
import { readTables, type SiteFacts } from '../table/read.ts';
import { renameSource } from '../table/rename.ts';
import type { TableSource } from '../table/source.ts';
import { packed } from '../documents/packing.ts';

export interface Study {
  sources: TableSource[];
  renameTo?: string;
  /** A copy does not come from its original's file. */
  isCopy?: boolean;
  /** The tables lose their schedules. */
  isUnscheduled?: boolean;
  withPlaces?: boolean;
  timezone: string;
  today: IsoDate;
  site: SiteFacts;
}

export interface StudiedTable {
  name: string;
  /** The definition as JSON, with its workloads apart and in slices: text passes between threads far faster than objects do. */
  headText: string;
  workloadTexts: string[];
  /** For the store. */
  packedDefinition: string;
  packedSource: string;
  digest: string;
  /** Where it has a whole path. */
  file?: string;
  /** From the version that is loaded. */
  changes: string[];
  /** Where each workload is written, if that was asked for. */
  places?: Map<string, Place | undefined>;
}

export interface Findings {
  /** Empty if there are errors. */
  tables: StudiedTable[];
  findings: Finding[];
}

const CHANGES_LISTED = 1000;
const WORKLOADS_PER_TEXT = 500;

export async function studyTables(study: Study): Promise<Findings> {
  const { sources, renameTo, isCopy, isUnscheduled, withPlaces, ...context } = study;
  const named =
    renameTo === undefined
      ? sources
      : sources.map((source) => ({ ...renameSource(source, renameTo), ...(!isCopy && { file: source.file }) }));
  const { tables, findings } = await readTables(named, context);
  const studied = tables.map(({ table, source, placeOf }): StudiedTable => {
    const { workloads, ...head } = isUnscheduled ? { ...table, schedule: [] } : table;
    const [headText, workloadTexts] = [JSON.stringify(head), textsOf(workloads)];
    const definitionText = `${headText.slice(0, -1)},"workloads":[${workloadTexts.map((text) => text.slice(1, -1)).join()}]}`;
    const digest = createHash('sha256').update(source.text).update(definitionText).digest('base64url');
    const before = context.site.tables.find(({ name }) => sameName(name, table.name));
    const changes = before ? changesBetween(before, table) : [];
    const places = withPlaces ? new Map(table.workloads.map(({ name }) => [name, placeOf(name)])) : undefined;
    const stored = {
      packedDefinition: packed(definitionText),
      packedSource: packed(JSON.stringify(withOwnValues(source, table))),
    };
    const file = isAbsolute(source.file) ? source.file : undefined;
    return { name: table.name, file, headText, workloadTexts, ...stored, digest, changes, places };
  });
  return { tables: studied, findings };
}

/** A file of values serves many tables, and one who may read this table need not see those of the others. */
function withOwnValues(
  { values = {}, valuesFile, ...source }: TableSource,
  { variables = [] }: TableDefinition,
): TableSource {
  const own = Object.entries(values).filter(([key]) => variables.some(({ name }) => name === key));
  return variables.length === 0 ? source : { ...source, values: Object.fromEntries(own), valuesFile };
}

function textsOf(workloads: Workload[]): string[] {
  return Array.from({ length: Math.ceil(workloads.length / WORKLOADS_PER_TEXT) }, (_, slice) =>
    JSON.stringify(workloads.slice(slice * WORKLOADS_PER_TEXT, (slice + 1) * WORKLOADS_PER_TEXT)),
  );
}

export function changesBetween(before: TableDefinition, after: TableDefinition): string[] {
  // A definition that has been stored has lost its undefined values, and must not differ by that.
  const stored = (table: TableDefinition): TableDefinition => JSON.parse(JSON.stringify(table)) as TableDefinition;
  const changes = describeDiff(diffTables(before, stored(after)));
  const more = changes.length - CHANGES_LISTED;
  return more > 0 ? [...changes.slice(0, CHANGES_LISTED), `and ${more} more changes`] : changes;
}
