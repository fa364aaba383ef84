// Ready workloads queue in lanes, one for each combination of systems, needs and maintenance windows in the way. All in
// a lane want the same, so if the first cannot start, none can: a freed slot costs a look at a few lanes, however many wait.
import { fold } from '@estafet/shared/names';
import type { Instant } from '@estafet/shared/time/types';
import TinyQueue from 'tinyqueue';
import { isBackfill } from '../state/cycle-records.ts';
import type { Facts } from '../state/facts.ts';
import { ensure, resourceOf, runIdOf } from '../state/lookup.ts';
import type { Cycle, Lane, Resource, State, System, Ticket, Work } from '../state/state.ts';
import { latestStartOf } from '../state/latest-starts.ts';
import { rememberingSystem, systemsFor } from '../state/placement.ts';
import { abilitiesForWork } from './abilities.ts';
import { hindranceOf, watchMaintenance } from './deferrals.ts';

const URGENT = 9;

export function isUrgent({ work }: Ticket): boolean {
  return work.workload.priority === URGENT;
}

export function isOfBackfill({ work }: Ticket): boolean {
  return isBackfill(work.cycle.head);
}

/** Regular work, priority 9, latest start, priority, the older cycle, table order. */
export function compareTickets(a: Ticket, b: Ticket): number {
  return (
    Number(isOfBackfill(a)) - Number(isOfBackfill(b)) ||
    Number(isUrgent(b)) - Number(isUrgent(a)) ||
    (a.latestStart === b.latestStart ? 0 : a.latestStart - b.latestStart) ||
    b.work.workload.priority - a.work.workload.priority ||
    a.work.cycle.head.openedAt - b.work.cycle.head.openedAt ||
    (isOfBackfill(a) ? a.work.cycle.head.date.localeCompare(b.work.cycle.head.date) : 0) ||
    a.work.index - b.work.index ||
    // Cycles can open in the same instant. The outlook counts on the order being the same wherever it is worked out.
    (a.work.arrival ?? 0) - (b.work.arrival ?? 0)
  );
}

export function* enqueue(state: State, work: Work, now: Instant): Facts {
  const { needs = [], type } = work.workload;
  const systems = systemsFor(state, work);
  const wishes = needs.map(({ resource, amount }) => `${fold(resource)}=${amount}`);
  const keeper = needs.some(({ resource }) => resourceOf(state, resource).holders.has(work)) ? work : undefined;
  const { version, revision = 0 } = work.cycle.head;
  const kind = keeper ? `${runIdOf(state, work)} ${version}.${revision}` : (type ?? 'job');
  // An agent that remembers the run only reports it.
  const abilities = rememberingSystem(state, work) ? [] : abilitiesForWork(work);
  const hindrance = hindranceOf(state, work, systems, now);
  const key = `${kind} ${systems.map(({ record }) => record.name).join()} ${wishes.join()} ${abilities.join()} ${hindrance.key}`;
  const lane = ensure(state.lanes, key, () => ({
    key,
    keeper,
    systems,
    abilities,
    hindrance,
    needs: needs.map(({ resource, amount }) => ({ resource: resourceOf(state, resource), amount })),
    takesSlot: type !== 'stc',
    tickets: new TinyQueue<Ticket>([], compareTickets),
  }));
  for (const place of placesOf(lane)) place.lanes.add(lane);
  work.arrival ??= state.arrivals++;
  work.ticket = { work, lane, latestStart: latestStartOf(state, work), round: state.round, overtaken: 0 };
  lane.tickets.push(work.ticket);
  state.agenda.lanes.add(lane);
  state.agenda.cycles.add(work.cycle);
  yield* watchMaintenance(state, work, now);
}

/** Moves the cycle's ready workloads to the places that their latest starts now give them. */
export function rerank(state: State, { works }: Cycle): void {
  for (const work of works) {
    const { ticket } = work;
    if (!ticket || ticket.latestStart === latestStartOf(state, work)) continue;
    work.ticket = { ...ticket, latestStart: latestStartOf(state, work) };
    ticket.lane.tickets.push(work.ticket);
    state.agenda.lanes.add(ticket.lane);
    // The wait for a maintenance window may now cost a deadline.
    if (ticket.lane.hindrance.isDeferred) state.agenda.works.add(work);
  }
}

export function headOf({ tickets }: Lane): Ticket | undefined {
  for (let ticket = tickets.peek(); ticket; ticket = tickets.peek()) {
    if (ticket.work.ticket === ticket) return ticket;
    tickets.pop();
  }
  return undefined;
}

/** Those that still stand, in no order. */
export function ticketsIn(lanes: Iterable<Lane>): Ticket[] {
  return [...lanes].flatMap(({ tickets }) => tickets.data.filter((ticket) => ticket.work.ticket === ticket));
}

export function dropLane(state: State, lane: Lane): void {
  state.lanes.delete(lane.key);
  for (const place of placesOf(lane)) place.lanes.delete(lane);
  // Rules' jobs may have been leaving slots for its workloads.
  for (const system of lane.systems) if (system.singleJobs.size > 0) state.agenda.systems.add(system);
}

function placesOf({ systems, needs }: Lane): (System | Resource)[] {
  return [...systems, ...needs.map(({ resource }) => resource)];
}
