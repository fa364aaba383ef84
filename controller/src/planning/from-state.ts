// A loaded table as something to simulate, on the site as it stands.
import { Refusal } from '@estafet/shared/errors';
import { findTable } from '../engine/commands/address.ts';
import { quantityOf } from '../engine/flow/capacity.ts';
import { almanacOf } from '../engine/state/lookup.ts';
import type { State } from '../engine/state/state.ts';
import { durationsOf } from '../views/site.ts';
import type { Subject } from './scenario.ts';

export function subjectFromState(state: State, name: string): Subject {
  const loaded = findTable(state, name);
  const { table } = loaded.plan;
  const calendar = almanacOf(state, table)?.calendar;
  if (!calendar) throw new Refusal('conflict', `The calendar that ${table.name} names is not loaded.`);
  const counted = [...state.resources.values()].flatMap((resource) => {
    const quantity = quantityOf(resource);
    return quantity === undefined ? [] : [[resource.record.name, quantity] as const];
  });
  return {
    ...{ table, calendar, learned: durationsOf(loaded).workloads },
    flags: loaded.record.flags,
    slots: new Map([...state.systems].map(([key, { record }]) => [key, record.slots])),
    resources: Object.fromEntries(counted),
  };
}
