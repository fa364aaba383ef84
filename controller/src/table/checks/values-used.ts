// A slip in a file of values would leave a variable at its default, which may be that of another environment.
import { didYouMean, listNames } from '@estafet/shared/names';
import type { GivenValues } from '../definition.ts';
import type { Draft } from './workload-index.ts';

/** The tables of one load share a file, so a value is in use if any of them declares it. */
export function checkValuesUsed(drafts: Draft[], given: GivenValues[]): void {
  const declared = new Set(drafts.flatMap(({ table }) => table.variables ?? []).map(({ name }) => name));
  const names = new Set(given.flatMap(({ values = {} }) => Object.keys(values)));
  const unused = [...names].filter((name) => !declared.has(name));
  const defaulted = [...declared].filter((name) => !names.has(name));
  // Where every variable has been given its value, the rest are for other tables and can do no harm.
  if (unused[0] === undefined || (declared.size > 0 && defaulted.length === 0)) return;
  const file = given.find(({ valuesFile }) => valuesFile !== undefined)?.valuesFile ?? 'The load';
  const hint = didYouMean(unused[0], defaulted);
  const cause = `${file} gives ${listNames(unused)}, which no table here declares under "variables".${hint}`;
  const { document } = drafts.find(({ table }) => table.variables) ?? drafts[0] ?? {};
  document?.warning(['variables'], 'unused-value', cause);
}
