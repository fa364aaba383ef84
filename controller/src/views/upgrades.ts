// Work that waits because the agents that could take it are too old for it.
import { plural } from '@estafet/shared/text/plural';
import { abilitiesFor, isAble } from '../engine/flow/abilities.ts';
import { takesWork } from '../engine/flow/capacity.ts';
import { singleJobsByTable } from '../engine/flow/single-jobs.ts';
import { ticketsIn } from '../engine/flow/lanes.ts';
import type { Alert } from '../engine/state/cycle-records.ts';
import type { State } from '../engine/state/state.ts';
import { describeInability } from './reasons.ts';

type Item = Pick<Alert, 'at' | 'text' | 'table' | 'cycle' | 'workload' | 'system'> & { kind: 'blocked' };

export function* upgradesAwaited(state: State): Generator<Item> {
  yield* waitingWorkloads(state);
  yield* waitingSingleJobs(state);
}

function* waitingWorkloads(state: State): Generator<Item> {
  for (const lane of state.lanes.values()) {
    const present = lane.systems.filter(takesWork);
    const [system] = present;
    if (!system || present.some((each) => isAble(each, lane.abilities))) continue;
    const cause = describeInability(system, lane.abilities);
    for (const { work } of ticketsIn([lane])) {
      const { name: workload, since: at } = work.record;
      const { table, id: cycle } = work.cycle.head;
      const text = `${workload} waits for an upgrade: ${cause}.`;
      yield { kind: 'blocked', at, text, table, cycle, workload, system: system.record.name };
    }
  }
}

function* waitingSingleJobs(state: State): Generator<Item> {
  for (const system of state.systems.values()) {
    for (const singleJobs of system.record.connected ? singleJobsByTable(system).values() : []) {
      const waiting = singleJobs.filter(
        ({ status, order }) => status === 'waiting' && !isAble(system, abilitiesFor(order)),
      );
      const [first] = waiting;
      if (!first) continue;
      const cause = describeInability(system, abilitiesFor(first.order));
      const text = `Waiting for an upgrade: ${plural(waiting.length, 'job')} outside any cycle, because ${cause}.`;
      yield {
        kind: 'blocked',
        at: first.askedAt,
        text,
        table: first.order.table || undefined,
        system: system.record.name,
      };
    }
  }
}
