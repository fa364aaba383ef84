// Tables and calendars on their way in. Each version of a table is filed in the commit that loads it.
import { Refusal } from '@estafet/shared/errors';
import { hasErrors } from '@estafet/shared/findings';
import { SERVICE_LIMITS } from '@estafet/shared/limits';
import { fold, sameName } from '@estafet/shared/names';
import { calendarDateAt } from '@estafet/shared/time/clock';
import { authoriseTable } from '../../access/caller.ts';
import { asLoader } from '../../access/loaders.ts';
import { findTableOrPast } from '../../engine/commands/address.ts';
import { isLoaded, loadedTables, required } from '../../engine/state/lookup.ts';
import type { State } from '../../engine/state/state.ts';
import type { OutputOf } from '../../operations/client.ts';
import { BadFiles } from '../../operations/faults.ts';
import { encodeList } from '../../service/formats.ts';
import { nextTurn } from '../../service/pauses.ts';
import { DEFINITIONS, readDefinition, SOURCES, versionKey, VERSIONS } from '../../service/shelves.ts';
import { changesBetween, type Findings, type Study } from '../../service/table-study.ts';
import type { TableDefinition } from '../../table/definition.ts';
import { diffSources } from '../../table/diff.ts';
import { tablesStartedBy } from '../../table/reach.ts';
import { readCalendar, type SiteFacts } from '../../table/read.ts';
import type { TableSource } from '../../table/source.ts';
import type { Call, Handlers } from '../call.ts';
import { handOver, versionsWithLines } from '../line-rights.ts';
import { orderNow } from '../orders.ts';
import { definitionIn, planOf } from '../taking-in.ts';

type Reading = Pick<Study, 'sources' | 'renameTo' | 'withPlaces'>;

interface Loading {
  reason?: string;
  dryRun?: boolean;
}

function factsOf(state: State): SiteFacts {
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

/** One at a time, so that what was checked against the site still holds when it is loaded. */
export function withStudy<Result>(
  call: Call,
  reading: Reading,
  use: (found: Findings) => Result | Promise<Result>,
): Promise<Result> {
  const { turns, readTables } = call.tools;
  if (turns.countOf('tables') > SERVICE_LIMITS.waitingReads) {
    throw new Refusal('conflict', 'Too many tables are waiting to be read. Try again in a moment.');
  }
  return turns.take('tables', async () => {
    const { state, documents } = call;
    const { timezone } = call.service.options;
    const study = { ...reading, timezone, today: calendarDateAt(timezone, call.now), site: factsOf(state) };
    const loaded = loadedTables(state).map(({ record }) => versionKey(record.name, record.version));
    const textOf = async (key: string): Promise<string> => required(await documents.text(DEFINITIONS, key), key);
    return use(await readTables(study, () => Promise.all(loaded.map(textOf))));
  });
}

function load(call: Call, reading: Reading, { reason, dryRun }: Loading): Promise<OutputOf<'loadTables'>> {
  return withStudy(call, reading, async ({ tables, findings }) => {
    if (hasErrors(findings)) throw new BadFiles(findings);
    for (const { name } of tables) authoriseTable(call.caller, name);
    const read = [];
    for (const studied of tables) {
      const definition = await definitionIn(studied, call.clock);
      for (const started of tablesStartedBy(definition)) authoriseTable(call.caller, started);
      const plan = await planOf(
        definition,
        (call.state.tables.get(fold(studied.name))?.record.version ?? 0) + 1,
        call.clock,
      );
      read.push({ ...studied, definition, prepared: { plan, text: studied.packedDefinition } });
    }
    const [loader, withLines] = [await asLoader(call.documents, call.caller), await versionsWithLines(call)];
    await nextTurn(call.clock);
    const { state, documents, caller } = call;
    if (reading.renameTo !== undefined && isLoaded(state.tables.get(fold(reading.renameTo)))) {
      throw new Refusal('conflict', `There is a table ${reading.renameTo} already. Choose another name, or delete it.`);
    }
    const planned = read.map((each) => {
      const standing = state.tables.get(fold(each.name));
      const changed = !isLoaded(standing) || standing.record.digest !== each.digest;
      return { ...each, changed, version: (standing?.record.version ?? 0) + (changed ? 1 : 0) };
    });
    const change = orderNow(call, [{ verb: 'loadTables', tables: read }], dryRun);
    for (const { name, version, changed, definition, packedDefinition, packedSource } of dryRun ? [] : planned) {
      if (!changed) continue;
      const key = versionKey(name, version);
      const loaded = { version, loadedAt: call.now, loadedBy: caller.name, loader, reason: reason ?? null };
      documents.put(VERSIONS, key, { ...loaded, workloads: definition.workloads.length });
      documents.putText(SOURCES, key, encodeList([packedSource]));
      documents.putText(DEFINITIONS, key, encodeList([packedDefinition]));
    }
    for (const { name, changed } of planned) {
      const standing = changed ? undefined : withLines.get(name);
      if (standing) change.warnings.push(...handOver(call, name, standing, loader, dryRun));
    }
    const listed = planned.map(({ name, version, changed, changes }) => ({ name, version, changed, changes }));
    return { ...change, tables: listed, findings };
  });
}

function notKept(call: Call, table: string, version: number): Refusal {
  const { name, version: newest } = findTableOrPast(call.state, table).record;
  const cause =
    version < 1 ? 'has no earlier version' : `${version > newest ? 'has no' : 'no longer keeps'} version ${version}`;
  return new Refusal('not-found', `${name} ${cause}. To list its versions: estafet table history ${name}`);
}

export async function sourceOf(call: Call, table: string, version: number): Promise<TableSource> {
  const source = await call.documents.get(SOURCES, versionKey(table, version));
  if (!source) throw notKept(call, table, version);
  return source;
}

export async function definitionOf(call: Call, table: string, version: number): Promise<TableDefinition> {
  const definition = await readDefinition(call.documents, call.state, table, version);
  if (!definition) throw notKept(call, table, version);
  return definition;
}

interface Side {
  source: TableSource;
  definition: TableDefinition;
}

async function storedSide(call: Call, table: string, version: number): Promise<Side> {
  const source = { ...(await sourceOf(call, table, version)), file: `${table}, version ${version}` };
  return { source, definition: await definitionOf(call, table, version) };
}

function givenSide(call: Call, table: string, source: TableSource): Promise<Side> {
  return withStudy(call, { sources: [source] }, async ({ tables: [studied], findings }) => {
    if (!studied) throw new BadFiles(findings);
    const definition = await definitionIn(studied, call.clock);
    return { source, definition: sameName(definition.name, table) ? definition : { ...definition, name: table } };
  });
}

type Names = 'checkTables' | 'loadTables' | 'rollbackTable' | 'copyTable' | 'diffTable' | 'loadCalendar';

export const loadingHandlers: Handlers<Names> = {
  checkTables: ({ sources }, call) => withStudy(call, { sources }, ({ findings }) => ({ findings })),
  loadTables: ({ sources, ...loading }, call) => load(call, { sources }, loading),

  async rollbackTable({ table, version: asked, dryRun, reason }, call) {
    const { record } = findTableOrPast(call.state, table);
    const version = asked ?? record.version - (record.deleted ? 0 : 1);
    const sources = [await sourceOf(call, table, version)];
    return load(call, { sources }, { dryRun, reason: reason ?? `Rolled back to version ${version}` });
  },

  async copyTable({ table, to, dryRun, reason }, call) {
    const { name, version } = findTableOrPast(call.state, table).record;
    const sources = [await sourceOf(call, name, version)];
    return load(
      call,
      { sources, renameTo: to },
      { dryRun, reason: reason ?? `Copied from ${name}, version ${version}` },
    );
  },

  async diffTable({ table, from, to, source }, call) {
    const { name, version } = findTableOrPast(call.state, table).record;
    if (source && to !== undefined) throw new Refusal('invalid', 'Compare with a version or with a file, not both.');
    const after = await (source ? givenSide(call, name, source) : storedSide(call, name, to ?? version));
    const before = await storedSide(call, name, from ?? (source ? version : (to ?? version) - 1));
    return {
      changes: changesBetween(before.definition, after.definition),
      patch: diffSources(before.source, after.source),
    };
  },

  async loadCalendar({ source, dryRun }, call) {
    const today = calendarDateAt(call.service.options.timezone, call.now);
    const { name, calendar, findings } = await readCalendar(source, { today });
    if (!calendar) throw new BadFiles(findings);
    return { ...orderNow(call, [{ verb: 'loadCalendar', name, calendar }], dryRun), findings };
  },
};
