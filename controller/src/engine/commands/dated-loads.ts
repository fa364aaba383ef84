// What is particular to versions that count from a date: their checks, what is said of them, and withdrawing one.
import { ENGINE_LIMITS } from '@estafet/shared/limits';
import { fold, listNames } from '@estafet/shared/names';
import { DEFAULT_CALENDAR } from '@estafet/shared/time/calendar';
import type { IsoDate } from '@estafet/shared/time/types';
import { hearsOthers } from '../../table/reach.ts';
import { businessDate } from '../../time/clock.ts';
import { unfinishedCycles } from '../flow/cycles.ts';
import { commandLine, cycleName } from '../messages/spelling.ts';
import { comingVersions, datedVersionOn, formerVersions } from '../state/dated-versions.ts';
import type { Facts } from '../state/facts.ts';
import { almanacOf, isLoaded, type LoadedTable } from '../state/lookup.ts';
import type { TableRecord } from '../state/site-records.ts';
import type { State } from '../state/state.ts';
import { nextStartOf } from '../time/schedules.ts';
import { conflict, findTable } from './address.ts';
import type { Answer, CommandDefinitions, Context, TableToLoad } from './command.ts';
import { nextStartWarnings } from './next-start.ts';
import { changeReviewer } from './void-changes.ts';

/** The version whose place a load takes, if any. With the same digest, it is not replaced. */
export function versionReplaced(
  state: State,
  name: string,
  from: IsoDate | undefined,
): Pick<TableRecord, 'version' | 'digest'> | undefined {
  const table = state.tables.get(fold(name));
  if (!isLoaded(table)) return undefined;
  const { record } = table;
  if (from === undefined) return record.isEarly ? undefined : record;
  return record.dated ? datedVersionOn(record, from) : record;
}

export function checkDatedLoad({ state, now }: Context, { definition, reach }: TableToLoad, from: IsoDate): void {
  const { name, timezone } = definition;
  const today = businessDate(almanacOf(state, definition) ?? { calendar: DEFAULT_CALENDAR, timezone }, now);
  if (from < today) throw conflict(`${from} is past: the date of ${name} is ${today}. Give that date or a later one.`);
  const table = state.tables.get(fold(name));
  if (!isLoaded(table)) return;
  const { length } = comingVersions(table.record).filter((entry) => entry.from !== from);
  if (length >= ENGINE_LIMITS.datedVersions) {
    const remedy = commandLine('table', 'withdraw', name, 'VERSION');
    throw conflict(`${name} has ${length} versions to come, which is the limit. To take one back: ${remedy}`);
  }
  // A cycle that is started ahead of its date hears with the rights of the version in force.
  if (reach && hearsOthers(definition) && JSON.stringify(reach) !== JSON.stringify(table.record.reach)) {
    const cause = `This version listens to other tables, and ${name} has other rights than yours.`;
    throw conflict(`${cause} First give it your own: ${commandLine('table', 'reload', name)}`);
  }
}

/** Before the load. */
export function datedLoadWarnings({ record }: LoadedTable, from: IsoDate): string[] {
  const { name, synced } = record;
  const coming = comingVersions(record);
  const [same, later] = [coming.find((each) => each.from === from), coming.find((each) => each.from > from)];
  const former = formerVersions(record);
  const oldest = former.length >= ENGINE_LIMITS.datedVersions ? former[0] : undefined;
  return [
    same && `This takes the place of version ${same.version} of ${name}, which ${same.loadedBy} loaded from that date.`,
    later && `${name} still gets version ${later.version} from ${later.from} on.`,
    oldest && `${name} no longer keeps version ${oldest.version} for its dates, which get the next one.`,
    synced &&
      `${name} belongs to the folder ${synced.folder}. A sync loads what is there at once, so change the file on ${from}.`,
  ].flatMap((text) => text ?? []);
}

/** Before a load that counts at once. */
export function undatedLoadWarnings({ record }: LoadedTable, digest: string): string[] {
  const { name } = record;
  const former = formerVersions(record).map(({ version }) => String(version));
  return [
    ...(former.length > 0 ? [`Earlier dates of ${name} get this version too, in place of ${listNames(former)}.`] : []),
    ...comingVersions(record).map((entry) => {
      const { version, from } = entry;
      const withdraw = commandLine('table', 'withdraw', name, String(version));
      if (entry.digest === digest) return `${name} was to get this text from ${from} on, and has it from now on.`;
      const remedy = `Load that again with --from ${from}, or take it back: ${withdraw}`;
      return `${name} still gets version ${version} from ${from} on, which lacks what this load changes. ${remedy}`;
    }),
  ];
}

function* withdrawVersion(context: Context, command: { table: string; version?: number }): Facts<Answer> {
  const { state, now } = context;
  const table = findTable(state, command.table);
  const { name } = table.record;
  const version = versionToWithdraw(table.record, command.version);
  const { from = '' } = table.record.dated?.find((entry) => entry.version === version) ?? {};
  const [before, reviewChanges] = [nextStartOf(state, table), changeReviewer(context, table)];
  // Like a load, it makes no start in the past.
  yield { type: 'schedule-advanced', table: name, through: Math.max(table.record.scheduledThrough, now) };
  yield { type: 'version-withdrawn', table: name, version };
  const successor = datedVersionOn(table.record, from) ?? table.record;
  const started = unfinishedCycles(table).filter(({ head }) => head.version === version);
  return {
    summary: `Version ${version} of ${name} is withdrawn. Its dates get version ${successor.version}.`,
    table: name,
    warnings: [
      ...(yield* reviewChanges()),
      ...nextStartWarnings(state, table, before, now),
      ...started.map((cycle) => `${cycleName(cycle)} has started, and keeps version ${version}.`),
    ],
  };
}

function versionToWithdraw(record: TableRecord, asked: number | undefined): number {
  const { name } = record;
  const coming = comingVersions(record);
  const listed = listNames(coming.map(({ version, from }) => `version ${version} from ${from}`));
  if (asked === undefined && coming.length > 1) throw conflict(`${name} is to get ${listed}. Name one.`);
  const version = asked ?? coming[0]?.version;
  if (version === record.version) {
    const [cause, verb] = record.isEarly ? ['is its first', 'delete'] : ['is in force', 'rollback'];
    throw conflict(`Version ${version} of ${name} ${cause}. Instead: ${commandLine('table', verb, name)}`);
  }
  if (version !== undefined && record.dated?.some((entry) => entry.version === version)) return version;
  const what = asked === undefined ? 'No version' : `Version ${asked}`;
  throw conflict(
    `${what} of ${name} ${asked === undefined ? 'waits' : 'does not wait'} for a date.${listed && ` It is to get ${listed}.`}`,
  );
}

export const DATED_LOAD_COMMANDS = {
  withdrawVersion: { run: withdrawVersion, changesComingDates: true },
} satisfies CommandDefinitions;
