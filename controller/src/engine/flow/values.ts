// A run is given its values when it is ordered. They are journalled with it, so an order that is sent again is the same.
import type { Values } from '@estafet/protocol/jobs';
import { didYouMean, fold, listNames } from '@estafet/shared/names';
import { fillTemplates } from '@estafet/shared/time/templates';
import type { CycleRecord } from '../state/cycle-records.ts';
import type { Facts } from '../state/facts.ts';
import { about, tableOfCycle, workAt } from '../state/lookup.ts';
import type { State, Work } from '../state/state.ts';
import { copyKey, copyOf, lookUp, readKey, valueIn } from '../state/values.ts';
import { ignoresTriggers, waitForValues } from '../state/waits.ts';

/** For a workload that waits for no value. `missing` has a sentence for each that it cannot be given. */
export function valuesFor(state: State, work: Work): { given: Values; missing: string[] } {
  const { head, almanac } = work.cycle;
  const given: [string, string][] = [];
  const missing: string[] = [];
  for (const read of work.workload.reads ?? []) {
    const lookup = lookUp(state, work, read, ignoresTriggers(work));
    const subject = `The value ${read.job}.${read.name}, for ${read.variable},`;
    if (lookup.is === 'refused') missing.push(`${subject} cannot be read: ${lookup.cause}.`);
    if (lookup.is !== 'read') continue;
    const value =
      valueIn(lookup.values, read.name) ?? (read.default && fillTemplates(read.default, head.date, almanac.calendar));
    if (value !== undefined) given.push([readKey(read), value]);
    else {
      const names = Object.keys(lookup.values);
      const hint = didYouMean(read.name, names) || (names.length > 0 ? ` It has set ${listNames(names)}.` : '');
      missing.push(`${subject} has no default, and ${read.job} has not set it ${lookup.place}.${hint}`);
    }
  }
  return { given: Object.fromEntries(given), missing };
}

/** Gives those that wait for a cycle's record what they need of it. Without `archive`, it is no longer to be had. */
export function* copyValues(state: State, id: string, archive: CycleRecord | undefined): Facts {
  const table = fold(tableOfCycle(state, id)?.record.name ?? '');
  for (const watcher of state.watchers.get(table) ?? []) {
    for (const target of new Set([...(watcher.plan.readers.get(table)?.values() ?? [])].flat())) {
      const reader = workAt(watcher, target);
      // The cycle may have been purged meanwhile, and then no copy comes to wake it.
      if (reader.record.status === 'waiting' && !reader.ticket) state.agenda.works.add(reader);
      while (reader.record.status === 'waiting') {
        const wait = waitForValues(state, reader);
        if (wait?.lookup.is !== 'archived' || wait.lookup.entry.id !== id) break;
        const source = archive?.workloads.find(({ name }) => fold(name) === fold(wait.read.job));
        const copy = { ...copyOf(source, wait.lookup.entry), ...(!archive && { status: 'lost' as const }) };
        yield { type: 'values-copied', ...about(reader), key: copyKey(id, wait.read.job), copy };
      }
    }
  }
}
