// Which folder a table or a calendar belongs to. A sync prunes nothing else than what belongs to its folder.
import { fold } from '@estafet/shared/names';
import type { Facts } from '../state/facts.ts';
import { loadedTables } from '../state/lookup.ts';
import type { TableRecord } from '../state/site-records.ts';
import type { State } from '../state/state.ts';
import { isUnchangedCalendar } from './calendars.ts';
import type { CalendarToLoad, Load, Sync, TableToLoad } from './command.ts';

export type Holdings = Readonly<Record<'tables' | 'calendars', string[]>>;

export const NO_LEFTOVERS: Holdings = { tables: [], calendars: [] };

export function holdingsOf(state: State, folder: string): Holdings {
  return {
    tables: loadedTables(state).flatMap(({ record }) => (record.synced?.folder === folder ? record.name : [])),
    calendars: [...state.calendars.values()].flatMap((record) => (record.folder === folder ? record.name : [])),
  };
}

/** What belongs to the folder, and is no longer in it. */
export function leftoversOf(state: State, { tables, calendars = [], sync }: Load): Holdings {
  if (!sync) return NO_LEFTOVERS;
  const held = holdingsOf(state, sync.folder);
  const lacking = (names: string[], present: { name: string }[]): string[] => {
    const keys = new Set(present.map(({ name }) => fold(name)));
    return names.filter((name) => !keys.has(fold(name)));
  };
  const definitions = tables.map(({ definition }) => definition);
  return { tables: lacking(held.tables, definitions), calendars: lacking(held.calendars, calendars) };
}

export function leftoverWarnings({ tables, calendars }: Holdings): string[] {
  return [...tables, ...calendars.map((name) => `Calendar ${name}`)].map(
    (subject) => `${subject} is no longer in the folder, and stays loaded. To unload it, sync with --prune.`,
  );
}

/** After the table has been loaded. `before` is its record until then. Returns warnings. */
export function* claimTable(
  { definition: { name }, digest, file, isRollback }: TableToLoad,
  before: TableRecord | undefined,
  sync: Sync | undefined,
): Facts<string[]> {
  const was = before?.synced;
  if (!sync) {
    if (!was) return [];
    if (isRollback || file === undefined || file === before.file || file === was.file) {
      const isBack = digest === was.digest || digest === before.digest;
      return isBack ? [] : [`${name} belongs to the folder ${was.folder}, whose next sync undoes this change.`];
    }
    yield { type: 'table-synced', table: name, synced: null };
    return [`${name} comes from another file now, so a sync of ${was.folder} no longer prunes it.`];
  }
  const { folder } = sync;
  if (was?.folder !== folder || was.digest !== digest || was.file !== file)
    yield { type: 'table-synced', table: name, synced: { folder, digest, file } };
  if (!before) return [];
  if (was?.folder !== folder) return [takeOverWarning(name, was?.folder)];
  if (before.digest === was.digest || before.digest === digest) return [];
  return [
    `${name} was changed outside the folder, as version ${before.version} by ${before.loadedBy}. This replaces that.`,
  ];
}

/** Before the calendar is loaded. Returns warnings. */
export function* claimCalendar(state: State, toLoad: CalendarToLoad, { folder }: Sync): Facts<string[]> {
  const before = state.calendars.get(fold(toLoad.name));
  if (!before || before.folder === folder) return [];
  if (isUnchangedCalendar(state, toLoad)) yield { type: 'calendar-loaded', calendar: { ...before, folder } };
  return [takeOverWarning(`Calendar ${toLoad.name}`, before.folder)];
}

function takeOverWarning(subject: string, folder: string | undefined): string {
  return `${subject} ${folder === undefined ? 'was loaded by hand' : `came from ${folder}`}. It now belongs to this folder.`;
}
