// Plays the site on from where it stands: its running jobs, its waiting work, and all that is planned to start.
import type { Instant } from '@estafet/shared/time/types';
import { PLANNING_LIMITS } from '@estafet/shared/limits';
import { type CycleRecord, isBackfill } from '../engine/state/cycle-records.ts';
import { loadedTables } from '../engine/state/lookup.ts';
import { maintenanceOf } from '../engine/state/maintenance.ts';
import type { Cycle, State } from '../engine/state/state.ts';
import { QueueLog } from './queue-log.ts';
import { scenarioOf } from './scenario.ts';
import { awaitedEvents, broughtBy } from './supposed-events.ts';
import { VirtualSite } from './virtual-site.ts';

interface Onward {
  now: Instant;
  to: Instant;
  archives: Map<string, CycleRecord>;
  assumeEvents?: boolean;
  sees: (table: string | undefined) => boolean;
}

/** A backfill's cycle is planned for a time long past, and is due only when its turn comes. */
export function isDueBy({ head }: Cycle, to: Instant): boolean {
  return (isBackfill(head) ? head.openedAt : Math.min(head.plannedAt, head.openedAt)) <= to;
}

/** The state becomes the simulation's own. It goes on past `to`, to see how the cycles end that have begun by then. */
export async function playOnward(
  state: State,
  { now, to, archives, assumeEvents, sees }: Onward,
): Promise<{ site: VirtualSite; queues: QueueLog }> {
  const isBrought = broughtBy(loadedTables(state).map(({ plan }) => plan.table));
  const bringEvents = ({ plan, almanac, head }: Cycle): void => {
    if (!assumeEvents || head.endedAt !== undefined) return;
    const listener = { table: plan.table, calendar: almanac.calendar, date: head.date, start: site.now };
    const events = awaitedEvents(listener, (trigger, table) => trigger.kind === 'job' || isBrought(trigger, table));
    for (const supposed of events) site.suppose(supposed);
  };
  const queues = new QueueLog(state, sees);
  const matters = (cycle: Cycle): boolean => isDueBy(cycle, to);
  const site: VirtualSite = new VirtualSite(state, now, {
    ...{ scenario: scenarioOf([], {}), archives, matters },
    onOpened: bringEvents,
    onDecided: () => queues.note(site.now),
  });

  site.spareDeadlineWatch();
  for (const { record } of state.systems.values()) {
    // A host that is away in its maintenance window is expected back at the end of that.
    const ends = maintenanceOf(record).open.map(({ until }) => until);
    if (!record.connected && record.identity !== undefined && ends.length > 0)
      site.at(Math.max(...ends), () => site.connect(record.name));
  }
  const underWay = [...state.cycles.values()];
  site.goOn();
  underWay.forEach(bringEvents);

  const hasEnded = (cycle: Cycle): boolean =>
    !matters(cycle) || (cycle.head.endedAt !== undefined && cycle.running === 0);
  await site.run(
    (next) =>
      next > to &&
      (next > Math.max(to, now) + PLANNING_LIMITS.planOverrunMs || [...state.cycles.values()].every(hasEnded)),
  );
  return { site, queues };
}
