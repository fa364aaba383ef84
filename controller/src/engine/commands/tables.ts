import { fold } from '@estafet/shared/names';
import { unfinishedCycles } from '../flow/cycles.ts';
import { dropWaitingStart } from '../flow/starts.ts';
import { commandOn, cycleName } from '../spelling.ts';
import type { Facts } from '../state/facts.ts';
import { isLoaded, loadedTables } from '../state/lookup.ts';
import type { State } from '../state/state.ts';
import { conflict, findTable } from './address.ts';
import type { Context } from './carry-out.ts';
import type { Answer, CommandOf } from './command.ts';

export function* loadTables({ state, by, now }: Context, tables: CommandOf<'loadTables'>['tables']): Facts<Answer> {
  const [lines, warnings]: [string[], string[]] = [[], []];
  for (const { definition, digest, prepared } of tables) {
    const { name } = definition;
    const table = state.tables.get(fold(name));
    const standing = table?.record.version ?? 0;
    if (isLoaded(table) && table.record.digest === digest) {
      lines.push(`${name} is unchanged, at version ${standing}.`);
      continue;
    }
    yield { type: 'table-loaded', definition, version: standing + 1, digest, by, at: now, prepared };
    lines.push(`${name} is loaded as version ${standing + 1}.`);
    for (const cycle of table ? unfinishedCycles(table) : []) {
      const apply = commandOn(state, cycle, 'table apply');
      warnings.push(`${cycleName(cycle)} keeps version ${cycle.head.version}. To give it the new one: ${apply}`);
    }
  }
  return { summary: lines.join('\n'), table: tables.length === 1 ? tables[0]?.definition.name : undefined, warnings };
}

export function* deleteTable({ state }: Context, typed: string): Facts<Answer> {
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

export function* useTable({ state }: Context, typed: string): Facts<Answer> {
  const { name } = findTable(state, typed).record;
  yield { type: 'table-chosen', table: name };
  return { summary: `${name} is the current table.`, table: name };
}
