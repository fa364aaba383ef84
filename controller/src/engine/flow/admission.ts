// The one gate that every start passes: first runs, retries, reruns and `force` alike.
// Lanes are served best first. One that lacks a resource sets aside what it lacks, so that those behind it cannot take
// it; and one that later, smaller requests have passed moves to the front. So no request starves.
import { ENGINE_LIMITS } from '@estafet/shared/limits';
import type { Instant } from '@estafet/shared/time/types';
import TinyQueue from 'tinyqueue';
import { guarded } from '../messages/faults.ts';
import type { Facts } from '../state/facts.ts';
import { about } from '../state/lookup.ts';
import type { Lane, Resource, State, Ticket, Work } from '../state/state.ts';
import { UNUSED, type Use, withClaim } from '../state/use.ts';
import { bestSystem, fits, willFit } from './capacity.ts';
import { hindranceOf } from './deferrals.ts';
import { compareTickets, dropLane, enqueue, headOf, isOfBackfill, isUrgent } from './lanes.ts';
import { startRun } from './start-run.ts';

/** A backfill's work comes last, so what it sets aside keeps back only other work of backfills. */
function rankOf(ticket: Ticket): number {
  if (isOfBackfill(ticket)) return ticket.overtaken > 0 ? 4 : 5;
  if (ticket.overtaken >= ENGINE_LIMITS.overtakings) return 0;
  if (isUrgent(ticket)) return 1;
  return ticket.overtaken > 0 ? 2 : 3;
}

export function* admit(state: State, now: Instant): Facts {
  const lanes = takeAffectedLanes(state);
  const heads = new TinyQueue<{ ticket: Ticket; rank: number }>(
    [],
    (a, b) => a.rank - b.rank || compareTickets(a.ticket, b.ticket),
  );
  const called = new Set<Ticket>();
  const callNext = (lane: Lane): void => {
    const ticket = headOf(lane);
    if (!ticket) return dropLane(state, lane);
    if (!called.has(ticket)) heads.push({ ticket, rank: rankOf(ticket) });
    called.add(ticket);
  };
  lanes.forEach(callNext);

  const setAside = new Map<Resource, Use>();
  for (let head = heads.pop(); head; head = heads.pop()) {
    const { ticket } = head;
    const { lane, work } = ticket;
    if (work.ticket !== ticket) continue;
    // What other jobs hold, a newly learned duration or a lost member of its pool may have changed what is in its way.
    if (hindranceOf(state, work, lane.systems, now).key !== lane.hindrance.key) {
      work.ticket = undefined;
      yield* guarded(state, about(work), enqueue(state, work, now), now);
      for (const each of [lane, laneOf(work)]) if (each) callNext(each);
      continue;
    }
    if (lane.hindrance.isDeferred) continue;
    const system = bestSystem(lane);
    if (!system && lane.systems.length > 0) continue;
    const lacking = lane.needs.filter((wish) => !fits(lane, wish, setAside.get(wish.resource)));
    if (lacking.length === 0) {
      noteOvertaking(ticket);
      work.ticket = undefined;
      yield* guarded(state, about(work), startRun(state, work, system, now), now);
      if (work.record.status !== 'running' && hasUpset(work)) {
        for (const each of lanes) if (state.lanes.get(each.key) === each) state.agenda.lanes.add(each);
        break;
      }
      callNext(lane);
    } else if (lane.needs.every((wish) => willFit(lane, wish))) {
      for (const { resource, amount } of ticket.overtaken > 0 ? lane.needs : lacking) {
        setAside.set(resource, withClaim(setAside.get(resource) ?? UNUSED, amount));
      }
    }
  }
  state.round++;
}

/** It has failed as it started, or stopped its cycle. The others in the queue must be looked at before any is let in. */
function hasUpset({ record, cycle: { head } }: Work): boolean {
  return record.status !== 'ok' || head.halted !== undefined || head.closed !== undefined;
}

function laneOf({ ticket }: Work): Lane | undefined {
  return ticket?.lane;
}

/** With a lane come all that want the same resources: what one may take depends on those ahead of it. */
function takeAffectedLanes({ agenda }: State): Set<Lane> {
  const lanes = new Set(agenda.lanes);
  agenda.lanes.clear();
  const resources = new Set<Resource>();
  for (const { needs } of lanes) {
    for (const { resource } of needs) {
      if (!resources.has(resource)) resource.lanes.forEach((lane) => lanes.add(lane));
      resources.add(resource);
    }
  }
  return lanes;
}

function noteOvertaking({ lane: passing, round }: Ticket): void {
  for (const { resource, amount } of passing.needs) {
    for (const lane of resource.lanes) {
      const ticket = lane === passing || lane.hindrance.isDeferred ? undefined : headOf(lane);
      const wish = lane.needs.find((each) => each.resource === resource);
      if (!ticket || ticket.round >= round || !wish || fits(lane, wish, withClaim(UNUSED, amount))) continue;
      // Between two requests that could both start, priority alone decides.
      if (lane.needs.some((each) => !fits(lane, each))) ticket.overtaken++;
    }
  }
}
