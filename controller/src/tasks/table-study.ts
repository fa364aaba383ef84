// All the slow work of loading tables, as one function of plain data, so that it can be done on another thread.
import { createHash } from 'node:crypto';
import { isAbsolute } from 'node:path';
import type { Place } from '@estafet/shared/documents/outline';
import { type Finding, hasErrors } from '@estafet/shared/findings';
import { fold, sameName } from '@estafet/shared/names';
import type { IsoDate } from '@estafet/shared/time/types';
import type { CalendarToLoad } from '../engine/commands/command.ts';
import type { Holdings } from '../engine/commands/folders.ts';
import type { TableDefinition, Workload } from '../table/definition.ts';
import { describeDiff, diffTables } from '../table/diff.ts';
import { readCalendars, readTables, type SiteFacts } from '../table/read.ts';
import { renameSource } from '../table/rename.ts';
import type { TableSource } from '../table/source.ts';
import { packed } from '../documents/packing.ts';

export interface Study {
  sources: TableSource[];
  /** They are read first, so that the tables are held against them. */
  calendars?: TableSource[];
  /** What is loaded, and will not stay as it is. */
  leaving?: Holdings;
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
  /** It came with values, if only with none that it declares. */
  hasValues: boolean;
  /** From the version that is loaded. */
  changes: string[];
  /** Where each workload is written, if that was asked for. */
  places?: Map<string, Place | undefined>;
}

export interface Findings {
  /** Empty if there are errors. */
  tables: StudiedTable[];
  calendars: CalendarToLoad[];
  findings: Finding[];
}

const CHANGES_LISTED = 1000;
const WORKLOADS_PER_TEXT = 500;

export async function studyTables(study: Study): Promise<Findings> {
  const {
    sources,
    calendars: calendarSources = [],
    leaving,
    renameTo,
    isCopy,
    isUnscheduled,
    withPlaces,
    ...context
  } = study;
  const named =
    renameTo === undefined
      ? sources
      : sources.map((source) => ({ ...renameSource(source, renameTo), ...(!isCopy && { file: source.file }) }));
  const { calendars, findings: ofCalendars } = await readCalendars(calendarSources, context);
  // Without its calendar, a table would be blamed for what is none of its fault.
  if (hasErrors(ofCalendars)) return { tables: [], calendars: [], findings: ofCalendars };
  const site = siteAfter(context.site, calendars, leaving);
  const { tables, findings } =
    named.length === 0 ? { tables: [], findings: [] } : await readTables(named, { ...context, site });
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
    const hasValues = source.values !== undefined;
    return { name: table.name, file, hasValues, headText, workloadTexts, ...stored, digest, changes, places };
  });
  return { tables: studied, calendars, findings: [...ofCalendars, ...findings] };
}

function siteAfter(site: SiteFacts, calendars: CalendarToLoad[], leaving?: Holdings): SiteFacts {
  const tablesGone = new Set(leaving?.tables.map(fold));
  const calendarsGone = new Set([...(leaving?.calendars ?? []), ...calendars.map(({ name }) => name)].map(fold));
  return {
    ...site,
    tables: site.tables.filter(({ name }) => !tablesGone.has(fold(name))),
    calendars: Object.fromEntries([
      ...Object.entries(site.calendars).filter(([name]) => !calendarsGone.has(fold(name))),
      ...calendars.map(({ name, calendar }) => [name, calendar] as const),
    ]),
  };
}

/** A file of values serves many tables, and one who may read this table need not see those of the others. */
function withOwnValues(
  { values, valuesFile, ...source }: TableSource,
  { variables = [] }: TableDefinition,
): TableSource {
  if (values === undefined || variables.length === 0) return source;
  const own = Object.entries(values).filter(([key]) => variables.some(({ name }) => name === key));
  return { ...source, values: Object.fromEntries(own), valuesFile };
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
