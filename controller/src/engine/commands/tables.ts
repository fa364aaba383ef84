import { fold, sameName } from '@estafet/shared/names';
import { isRouted } from '../flow/capacity.ts';
import { unfinishedCycles } from '../flow/cycles.ts';
import { dropWaitingStart } from '../flow/starts.ts';
import { commandLine, commandOn, cycleName } from '../messages/spelling.ts';
import type { Facts } from '../state/facts.ts';
import { isLoaded, loadedTables } from '../state/lookup.ts';
import type { Plan } from '../state/plan.ts';
import type { State } from '../state/state.ts';
import { nextStartOf } from '../time/schedules.ts';
import { conflict, findTable } from './address.ts';
import type { Answer, CommandDefinitions, Context, TableToLoad } from './command.ts';
import { howToApply } from './cycles.ts';
import { nextStartWarnings } from './next-start.ts';
import { setReaches } from './reach.ts';
import { renameTable } from './rename.ts';

function* loadTables({ state, by, now }: Context, { tables }: { tables: TableToLoad[] }): Facts<Answer> {
  const [lines, warnings]: [string[], string[]] = [[], []];
  for (const { definition, digest, file, prepared, reach, isRollback } of tables) {
    const { name } = definition;
    const table = state.tables.get(fold(name));
    const standing = table?.record.version ?? 0;
    if (isLoaded(table) && table.record.digest === digest) {
      if (reach !== undefined) yield* setReaches({ state, now }, { reaches: [{ table: name, reach }] });
      lines.push(`${name} is unchanged, at version ${standing}.`);
      continue;
    }
    const [before, nextStart] = isLoaded(table) ? [table.plan, nextStartOf(state, table)] : [];
    if (!before) warnings.push(...twinWarnings(state, name, file));
    yield { type: 'table-loaded', definition, version: standing + 1, digest, file, by, at: now, prepared };
    if (reach !== undefined) yield { type: 'reach-set', table: name, reach };
    const loaded = findTable(state, name);
    warnings.push(...nextStartWarnings(state, loaded, nextStart, now), ...routeWarnings(state, loaded.plan, before));
    lines.push(`${name} is loaded as version ${standing + 1}.`);
    for (const cycle of table ? unfinishedCycles(table) : []) {
      // A rollback is often for the nights to come, and applying it would take from tonight what it was given.
      const sequel = isRollback
        ? 'The rollback counts from the next cycle.'
        : howToApply(state, cycle, 'To give it the new one');
      warnings.push(`${cycleName(cycle)} keeps version ${cycle.head.version}. ${sequel}`);
    }
  }
  return { summary: lines.join('\n'), table: tables.length === 1 ? tables[0]?.definition.name : undefined, warnings };
}

/** A table's name has been changed, in its file or by `table rename`, and now both names would run. */
function twinWarnings(state: State, name: string, file: string | undefined): string[] {
  const renamedTo = state.tables.get(fold(name))?.record.renamedTo;
  return loadedTables(state).flatMap(({ record }) => {
    if (renamedTo !== undefined && sameName(record.name, renamedTo))
      return `${name} was renamed to ${record.name}. Now both are loaded, and both run.`;
    if (file === undefined || record.file !== file) return [];
    const remedy = `${commandLine('table', 'delete', record.name)}. Next time, keep the history with "table rename"`;
    return `${record.name} came from this file too. It stays loaded, and both run. To unload it: ${remedy}.`;
  });
}

/** A redirect or a drain outlasts the tables that named its system, and may have been forgotten. */
function routeWarnings(state: State, plan: Plan, before: Plan | undefined): string[] {
  return [...state.systems.values()].flatMap(({ record }) => {
    const runsThere = (each?: Plan): boolean =>
      each?.table.workloads.some(({ systems }) => systems.some((system) => sameName(system, record.name))) ?? false;
    if (!isRouted(record) || !runsThere(plan) || runsThere(before)) return [];
    const route = record.alternate === undefined ? 'is drained' : `sends its work to ${record.alternate}`;
    return `${record.name} ${route}. To lift that: ${commandLine('system', 'undrain', record.name)}`;
  });
}

function* deleteTable({ state }: Context, { table: typed }: { table: string }): Facts<Answer> {
  const table = findTable(state, typed);
  const { name, waiting } = table.record;
  const [cycle] = unfinishedCycles(table);
  if (cycle)
    throw conflict(`${cycleName(cycle)} is not complete. To close it first: ${commandOn(state, cycle, 'refresh')}`);
  for (const start of waiting) yield* dropWaitingStart(table, start, 'the table was deleted');
  yield { type: 'table-deleted', table: name };
  const dependants = loadedTables(state).filter(({ plan }) => plan.foreign.has(fold(name)));
  const warnings = dependants.map(({ record }) => `${record.name} has triggers on ${name}, which will wait.`);
  return { summary: `${name} is deleted. Its history is kept.`, table: name, warnings };
}

function* useTable({ state }: Context, { table: typed }: { table: string }): Facts<Answer> {
  const { name } = findTable(state, typed).record;
  yield { type: 'table-chosen', table: name };
  return { summary: `${name} is the current table.`, table: name };
}

export const TABLE_COMMANDS = {
  loadTables: { run: loadTables },
  renameTable: { run: renameTable },
  deleteTable: { run: deleteTable },
  useTable: { run: useTable },
  setReaches: { run: setReaches, announcesItself: true },
} satisfies CommandDefinitions;
