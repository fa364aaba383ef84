// As submission is switched on after a restore: the dates that ran in the time that the store lost.
import { listNames } from '@estafet/shared/names';
import type { Instant } from '@estafet/shared/time/types';
import { commandLine, cycleName, lastingCommandOn } from '../messages/spelling.ts';
import type { Start } from '../state/cycle-records.ts';
import type { Facts } from '../state/facts.ts';
import { type LoadedTable, runIdOf } from '../state/lookup.ts';
import { plannedStartsOn, unlessRefused } from '../state/planned-starts.ts';
import type { Cycle, State } from '../state/state.ts';
import { isOfPlan, lostCyclesOf } from './cycle-ids.ts';
import { haltCycle, unfinishedCycles } from './cycles.ts';
import { missWaiting } from './starts.ts';

const HAS_RUN = 'its date ran as another cycle in the time that the store lost';

/**
 * The schedule catches up before any agent has said what it remembers. If the date was started by hand or backfilled
 * in the lost time, no agent would know the runs of the schedule's cycle, so that is stopped. Returns the warnings.
 */
export function* reviewLostCycles(state: State, table: LoadedTable, now: Instant): Facts<string[]> {
  const { name, waiting } = table.record;
  const lost = lostCyclesOf(state, table);
  const isRepeat = ({ date, origin }: Start): boolean =>
    state.site.isCatchingUp === true &&
    origin.kind === 'schedule' &&
    (lost.get(date)?.some(isOfPlan) ?? false) &&
    unlessRefused(() => plannedStartsOn(state, table, date, 2).length, 0) < 2;
  const isKnownToAgents = ({ works }: Cycle): boolean =>
    works.some((work) => work.record.runs.length > 0 || state.rememberedBy.has(runIdOf(state, work, 1)));

  const warnings: string[] = [];
  yield* missWaiting(state, table, waiting.filter(isRepeat), HAS_RUN, now);
  for (const cycle of unfinishedCycles(table).filter((each) => isRepeat(each.head) && !isKnownToAgents(each))) {
    yield* haltCycle(state, cycle, HAS_RUN, now);
    const [refresh, start] = [
      lastingCommandOn(cycle, 'refresh'),
      commandLine('start', name, '--date', cycle.head.date),
    ];
    warnings.push(
      `${cycleName(cycle)} is halted, because ${HAS_RUN}. To take that one up without repeating its runs: ${refresh}, and then: ${start}`,
    );
  }
  const known = new Set([...table.record.ledger, ...table.record.waiting].map(({ date }) => date));
  const dates = [...lost.keys()].filter((date) => !known.has(date));
  if (dates.length > 0)
    warnings.push(
      `${name} ran for ${listNames(dates)} in the time that the store lost. Start each such date again before a later one, which would otherwise take the same files. Runs that agents remember are not repeated.`,
    );
  return warnings;
}
