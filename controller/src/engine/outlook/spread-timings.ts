// Carries a change in one table to those linked with it: back to the latest starts of the tables that it waits for,
// and on to the deadlines of those that wait for it. A table with no such link costs nothing here.
import type { Instant } from '@estafet/shared/time/types';
import { unfinishedCycles } from '../flow/cycles.ts';
import { guarded } from '../messages/faults.ts';
import type { Facts } from '../state/facts.ts';
import { costOf } from '../state/pace.ts';
import type { Cycle, State, Table } from '../state/state.ts';
import { Inheritance } from './inherited-deadlines.ts';
import { indexLinks, isFollowed, mayHaveDeadlines, tablesAfter, tablesBefore } from './table-links.ts';

export function* spreadTimings(state: State, now: Instant): Facts {
  const { agenda, paces, timers } = state;
  const noted = [...agenda.timings];
  agenda.timings.clear();
  const released = noted.flatMap((table) => indexLinks(state, table));
  const changed = [...new Set([...noted, ...released])].filter((table) => isLinked(state, table));
  if (changed.length === 0) return;
  const restsUntil = paces.timings.restsUntil(now);
  if (restsUntil !== undefined) return changed.forEach((table) => timers.wake(agenda.timings, table, restsUntil));

  const inheritance = new Inheritance(state, now);
  const [before, after] = [tablesBefore(state, changed), tablesAfter(state, changed)];
  for (const cycle of [...new Set([...changed, ...before])].flatMap(unfinishedCycles))
    yield* guarded(state, { cycle: cycle.head.id }, inherit(state, inheritance, cycle), now);
  const watched = [...after].flatMap(unfinishedCycles).filter(({ plan }) => plan.hasDeadlines);
  for (const cycle of watched) agenda.deadlines.add(cycle);
  for (const table of [...changed, ...after]) if (mayHaveDeadlines(table)) agenda.comingDeadlines.add(table);
  const cost = watched.reduce((sum, cycle) => sum + costOf(cycle), inheritance.cost + before.size + after.size);
  paces.timings.spend(cost, now);
}

function isLinked(state: State, table: Table): boolean {
  return (
    Boolean(table.followed?.length) || isFollowed(state, table) || [...table.cycles].some((each) => each.inherited)
  );
}

// eslint-disable-next-line require-yield -- It decides nothing, but is a step of a decision, so that a fault is caught.
function* inherit(state: State, inheritance: Inheritance, cycle: Cycle): Facts {
  const inherited = inheritance.of(cycle);
  if (inherited ?? cycle.inherited) state.agenda.ranks.add(cycle);
  cycle.inherited = inherited;
  state.changes++;
}
