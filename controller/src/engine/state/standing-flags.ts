import { fold } from '@estafet/shared/names';
import type { Flag } from './cycle-records.ts';
import { tableOf } from './lookup.ts';
import type { TableRecord } from './site-records.ts';
import type { State, Work } from './state.ts';

/** A table's list is replaced whenever it changes, and a report asks once for each workload. */
const indexes = new WeakMap<TableRecord['flags'], Map<string, Flag | null>>();

/** The flag that the table's next cycle will give it: the one set with `--always`, or else the table's own. */
export function standingFlagOf(state: State, { cycle, record: { name } }: Work): Flag['kind'] | null {
  const { record, plan } = tableOf(state, cycle.head.table);
  const workload = plan?.table.workloads[plan.indexOf(name)];
  if (!workload) return null;
  const index = indexes.get(record.flags) ?? new Map(record.flags.map((set) => [fold(set.workload), set.flag]));
  indexes.set(record.flags, index);
  const set = index.get(fold(name));
  return (set === undefined ? workload.flag : set?.kind) ?? null;
}
