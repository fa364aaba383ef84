// A ready job is put off while it would run into a maintenance window wherever it could start. If that costs it its
// deadline, or would go on for ever, a person is asked.
import { formatDuration } from '@estafet/shared/time/durations';
import type { Instant } from '@estafet/shared/time/types';
import { raise } from '../messages/post.ts';
import { clockTime, cycleName, lastingCommandOn } from '../messages/spelling.ts';
import { type Clash, clashOf, clearStartOf, nextClashChange, nextRunMs } from '../state/clearance.ts';
import type { Facts } from '../state/facts.ts';
import { latestStartOf } from '../state/latest-starts.ts';
import { resourceOf } from '../state/lookup.ts';
import { hasMaintenance } from '../state/maintenance.ts';
import { comingMoveOf, rememberingSystem } from '../state/placement.ts';
import type { Hindrance, Resource, State, System, Work } from '../state/state.ts';
import { givesUp, windowOf } from '../state/waits.ts';
import { abilitiesFor, isAble } from './abilities.ts';

export interface Deferral extends Clash {
  runMs: number;
  /** Infinity if no gap is long enough. */
  startsAt: Instant;
  /** What the wait costs, if it is more than time. */
  cost?: 'never' | 'deadline' | 'expiry';
  /** It costs something, and nobody has said to let it wait so long. */
  needsPerson: boolean;
}

const UNHINDERED: Hindrance = { key: '', barred: [], isDeferred: false };

function placesInMaintenance(state: State, { workload }: Work, systems: System[]): (System | Resource)[] {
  const resources = workload.needs?.map(({ resource }) => resourceOf(state, resource)) ?? [];
  return [...systems, ...resources].filter(({ record }) => hasMaintenance(record));
}

/** Those that would take the job but for a window. An agent that is away counts until it is lost, as after a takeover. */
function candidatesAmong({ workload }: Work, systems: System[]): (System | undefined)[] {
  if (systems.length === 0) return [undefined];
  const abilities = abilitiesFor(workload);
  return systems.filter((system) => {
    const { drained, lost, since } = system.record;
    return !drained && !lost && since !== undefined && isAble(system, abilities);
  });
}

/** `systems` are those that it may go to. */
export function hindranceOf(state: State, work: Work, systems: System[], now: Instant): Hindrance {
  // An agent that remembers the run only reports it.
  if (placesInMaintenance(state, work, systems).length === 0 || rememberingSystem(state, work)) return UNHINDERED;
  const clashes = new Map(
    (systems.length > 0 ? systems : [undefined]).map((each) => [each, clashOf(state, work, each, now)]),
  );
  if (![...clashes.values()].some(Boolean)) return UNHINDERED;
  const candidates = candidatesAmong(work, systems);
  const isDeferred = candidates.length > 0 && candidates.every((system) => clashes.get(system));
  const windows = [...clashes.values()].map((clash) => clash && `${clash.place.record.name}@${clash.span.since}`);
  return {
    key: `${windows.join()} ${isDeferred}`,
    barred: systems.filter((system) => clashes.get(system)),
    isDeferred,
  };
}

/** For a workload that has a ticket. It tells of the system on which the job can start soonest. */
export function deferralOf(state: State, work: Work, now: Instant): Deferral | undefined {
  const lane = work.ticket?.lane;
  if (!lane?.hindrance.isDeferred) return undefined;
  const [soonest] = candidatesAmong(work, lane.systems)
    .map((system) => ({ system, startsAt: clearStartOf(state, work, system, now) }))
    .sort((a, b) => Number(a.startsAt > b.startsAt) - Number(a.startsAt < b.startsAt));
  const clash = soonest && clashOf(state, work, soonest.system, now);
  if (!clash) return undefined;
  const { startsAt } = soonest;
  // With its agent away, there is nothing to decide about a job that an alternate is about to take.
  const isToMove = lane.systems.some((system) => (comingMoveOf(state, work, system)?.at ?? Infinity) < startsAt);
  const cost = isToMove ? undefined : costOf(state, work, startsAt);
  const answer = work.record.maintenance;
  const isAccepted = answer?.choice === 'wait' && startsAt <= (answer.until ?? Infinity);
  // Jobs are looked at before the window that is due in the same moment is opened.
  const span = { ...clash.span, isOpen: clash.span.since <= now };
  return {
    ...clash,
    span,
    runMs: nextRunMs(state, work),
    startsAt,
    cost,
    needsPerson: cost !== undefined && !isAccepted,
  };
}

function costOf(state: State, work: Work, startsAt: Instant): Deferral['cost'] {
  const { closes = Infinity } = windowOf(work);
  // The table has said what is to become of it then.
  if (givesUp(work) && startsAt > closes) return undefined;
  if (startsAt === Infinity) return 'never';
  if (closes < startsAt) return 'expiry';
  return latestStartOf(state, work) < startsAt ? 'deadline' : undefined;
}

/** For a workload that has just been given its ticket. */
export function* watchMaintenance(state: State, work: Work, now: Instant): Facts {
  const systems = work.ticket?.lane.systems ?? [];
  const places = placesInMaintenance(state, work, systems);
  if (places.length === 0) return;
  const moves = systems.flatMap((system) => comingMoveOf(state, work, system)?.at ?? []).filter((at) => at > now);
  const change = nextClashChange(places, nextRunMs(state, work), now);
  state.timers.wake(state.agenda.works, work, Math.min(change, ...moves));
  const deferral = deferralOf(state, work, now);
  if (!deferral?.needsPerson) return;
  const { cycle, record } = work;
  const story = describeDeferral(deferral, cycle.almanac.timezone, now);
  const text = `${record.name} of ${cycleName(cycle)} ${story} Decide whether it waits: ${lastingCommandOn(cycle, 'why', record.name)}`;
  yield* raise(state, 'maintenance', text, { cycle, work, run: record.runs.length + 1 }, now);
}

/** It goes on from the job's name. */
export function describeDeferral(deferral: Deferral, timezone: string, now: Instant): string {
  const { place, span, isCrowded, runMs, startsAt, cost } = deferral;
  const time = (at: Instant): string => clockTime(at, timezone, now);
  const window = `maintenance window ${span.made ? `${span.made.id} ` : ''}of ${place.record.name}`;
  const end = span.until === Infinity ? 'on' : `to ${time(span.until)}`;
  const crowd = isCrowded ? ', when other jobs will hold the units that are left' : '';
  const wait = span.isOpen
    ? `waits for ${window}, which ends at ${time(span.until)}.`
    : `takes about ${formatDuration(runMs)}, and would run into ${window}, from ${time(span.since)} ${end}${crowd}.`;
  if (startsAt === Infinity) {
    const cause = span.until === Infinity ? 'That window has no end' : 'No gap between the windows is long enough';
    return `${wait} ${cause}, so it will never start by itself.`;
  }
  const start = `It can start at ${time(startsAt)}${isCrowded ? ', or when one of them ends' : ''}`;
  if (cost === 'expiry') return `${wait} ${start}, but expires before then.`;
  return `${wait} ${start}${cost === 'deadline' ? ', which is too late for the deadline' : ''}.`;
}
