// What a cycle of a given date would open with. The table, or one that it waits for, may have been loaded anew since
// the date was changed, so this also finds the changes that no longer fit.
import { fold } from '@estafet/shared/names';
import type { IsoDate } from '@estafet/shared/time/types';
import { checkEdits, type Note } from '../../table/checks/edits.ts';
import type { SiteFacts } from '../../table/checks/site-tables.ts';
import type { TableDefinition } from '../../table/definition.ts';
import { withEdits } from '../../table/edits.ts';
import { objectionToAltering } from '../../table/given-values.ts';
import { changesOn, type CycleChange, type DateChange, isEdit } from './changes.ts';
import { planOn } from './dated-versions.ts';
import { type LoadedTable, loadedTables, newestOfDate } from './lookup.ts';
import { mayHear } from './reach.ts';
import type { TableRecord } from './site-records.ts';
import type { Cycle, State } from './state.ts';

export interface Misfit {
  change: DateChange;
  /** A sentence. */
  cause: string;
}

export interface Opening {
  /** The table's own object if the date has no edits. */
  definition: TableDefinition;
  /** Those of `--always`, and over them the date's. They go before the definition's own. */
  flags: TableRecord['flags'];
  /** Those that count. */
  changes: DateChange[];
  /** Those that are left out. */
  misfits: Misfit[];
}

/** A cycle, or a coming date, whose changes are to be checked. */
export interface Setting {
  state: State;
  /** Without the changes. */
  definition: TableDefinition;
  date: IsoDate;
  /** The tables that whoever reads the answer may be told of. */
  sees: (table: string) => boolean;
}

const UNSEEN = 'This does not fit something on the site that you may not see.';

/** The checks cost as the table is large, and outlooks and open pages ask again and again. */
const known = new WeakMap<DateChange[], { basis: unknown[]; opening: Opening }>();

export function openingOf(state: State, table: LoadedTable, date: IsoDate): Opening {
  const version = planOn(table, date).table;
  const { record } = table;
  const given = changesOn(record, date);
  if (given.length === 0) return { definition: version, flags: record.flags, changes: [], misfits: [] };
  const basis = [version, record.flags, record.reach, ...basisOfChecks(state, date)];
  const last = known.get(given);
  if (last?.basis.length === basis.length && basis.every((each, index) => each === last.basis[index]))
    return last.opening;
  const sees = (other: string): boolean => mayHear(record, other);
  const { changes, misfits } = sortOut({ state, definition: version, date, sees }, given);
  const flags = new Map(record.flags.map((set) => [fold(set.workload), set]));
  for (const change of changes)
    if (change.key === 'flag') flags.set(fold(change.workload), { workload: change.workload, flag: change.flag });
  const opening = {
    definition: withEdits(version, changes.filter(isEdit)),
    flags: [...flags.values()],
    changes,
    misfits,
  };
  known.set(given, { basis, opening });
  return opening;
}

/** All of the site that decides whether a change fits. None of it is changed in place. */
function basisOfChecks(state: State, date: IsoDate): unknown[] {
  const tables = loadedTables(state).flatMap((table) => [
    openCycleOn(state, table, date)?.plan ?? planOn(table, date),
    table.record.dateChanges?.[date],
  ]);
  return [...tables, JSON.stringify(siteFactsOf(state).resources)];
}

function openCycleOn(state: State, table: LoadedTable, date: IsoDate): Cycle | undefined {
  const cycle = state.cycles.get(newestOfDate(table, date)?.id ?? '');
  return cycle?.head.closed === undefined ? cycle : undefined;
}

/** Keeps each change, in order, that fits with those kept before it. */
export function sortOut<Change extends DateChange>(
  setting: Setting,
  given: Change[],
): { changes: Change[]; misfits: Misfit[] } {
  const changes: Change[] = [];
  const misfits: Misfit[] = [];
  // Nearly always all of them fit, so it halves the list only where there is a fault.
  const take = (units: Change[][]): void => {
    const some = units.flat();
    const error = checkChanges(setting, [...changes, ...some]).find(({ severity }) => severity === 'error');
    if (!error) changes.push(...some);
    else if (units.length === 1) misfits.push(...some.map((change) => ({ change, cause: causeOf(error) })));
    else for (const half of [units.slice(0, units.length >> 1), units.slice(units.length >> 1)]) take(half);
  };
  if (given.length > 0) take(unitsOf(given));
  return { changes, misfits };
}

function causeOf({ message }: Note): string {
  return message.split('\n')[0] ?? message;
}

/** The workloads of one file may wait for each other in any order, so they stand or fall together. */
function unitsOf<Change extends DateChange>(changes: Change[]): Change[][] {
  const units: Change[][] = [];
  for (const change of changes) {
    const last = units.at(-1);
    if (change.key === 'add' && last?.[0]?.key === 'add' && last[0].at === change.at) last.push(change);
    else units.push([change]);
  }
  return units;
}

export function checkChanges(setting: Setting, changes: DateChange[]): Note[] {
  const edits = changes.filter(isEdit);
  const notes = seenOnly(setting, (site) => checkEdits(setting.definition, edits, site));
  return [...notes, ...ownNotes(setting.definition, changes)];
}

function ownNotes(definition: TableDefinition, changes: DateChange[]): Note[] {
  const added = changes.flatMap((change) => (change.key === 'add' ? change.definition : []));
  const workloads = new Map([...added, ...definition.workloads].map((each) => [fold(each.name), each]));
  const objectionTo = (change: DateChange): string | undefined => {
    const workload = workloads.get(fold(change.workload));
    if (change.key === 'flag' && !workload) return `${definition.name} has no workload named ${change.workload}.`;
    return change.key === 'set' && workload ? objectionToAltering(definition, workload, change) : undefined;
  };
  return changes.flatMap((change): Note | [] => {
    const message = objectionTo(change);
    return message === undefined ? [] : { severity: 'error', workload: change.workload, key: message, message };
  });
}

/** The whole site decides what is wrong, but only the part that the reader sees may supply the words. */
export function seenOnly(setting: Setting, check: (site: () => SiteFacts) => Note[]): Note[] {
  const notes = check(() => siteOn(setting, () => true));
  const { state, sees } = setting;
  if (notes.length === 0 || loadedTables(state).every(({ record }) => sees(record.name))) return notes;
  const messages = new Map(check(() => siteOn(setting, sees)).map(({ key, message }) => [key, message]));
  return notes.map((note) => ({ ...note, message: messages.get(note.key) ?? UNSEEN }));
}

/** The other tables as they are for that date, so that a loop is found which changes to two of them close. */
export function siteOn({ state, date }: Setting, sees: Setting['sees']): SiteFacts {
  const definitionOf = (table: LoadedTable): TableDefinition => {
    const cycle = openCycleOn(state, table, date);
    if (cycle) return cycle.plan.table;
    const edits: CycleChange[] = changesOn(table.record, date).filter(isEdit);
    return withEdits(planOn(table, date).table, edits);
  };
  const tables = loadedTables(state).filter(({ record }) => sees(record.name));
  return { ...siteFactsOf(state), tables: tables.map(definitionOf) };
}

export function siteFactsOf(state: State): SiteFacts {
  const systems = [...state.systems.values()].flatMap(({ record }) => (record.secretHash ? [record.name] : []));
  const declared = [...state.resources.values()].flatMap(({ record: { name, declared, settings } }) => {
    const units = declared ?? settings.quantity;
    return units === undefined ? [] : [[name, units] as const];
  });
  return {
    systems,
    tables: loadedTables(state).map(({ plan }) => plan.table),
    calendars: Object.fromEntries([...state.calendars.values()].map(({ name, calendar }) => [name, calendar])),
    resources: Object.fromEntries(declared),
  };
}
