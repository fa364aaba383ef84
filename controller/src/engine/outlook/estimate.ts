// When workloads can be expected, through as many tables as their triggers lead to. It assumes the best of all that is
// not known: that jobs end ok, that a person acts now, and that outside events come now. Of queues and windows it counts
// what is sure to be in the way. So a deadline that it shows as missed will be missed, unless jobs are quicker than usual.
import type { Instant } from '@estafet/shared/time/types';
import type { JobTrigger } from '../../table/definition.ts';
import { decidingOf } from '../../table/quorum.ts';
import { cycleInTheWay } from '../flow/cycles.ts';
import { Closures } from '../state/closures.ts';
import type { Verdict } from '../state/cycle-records.ts';
import { endOfRun, keptShareOf, runMs, shareUntil, startOfRun } from '../state/durations.ts';
import { isLikely } from '../state/latest-starts.ts';
import { ensure, findWork, tableOf, workAt } from '../state/lookup.ts';
import { type Edge, isInside, quorumOf } from '../state/plan.ts';
import type { Cycle, State, Table, Work } from '../state/state.ts';
import { isSettled, judge, outcomeFor } from '../state/verdicts.ts';
import { givesUp, ignoresTriggers, instantOf, windowOf } from '../state/waits.ts';
import { Claims } from './claims.ts';
import { type Demand, endOfCrowd } from './crowding.ts';
import type { Delay } from './delays.ts';
import { Links } from './links.ts';
import { Queues, type Turn } from './queues.ts';
import { Walk } from './walk.ts';

/** By workload index. One that is not expected to run starts and ends at Infinity. */
export interface Times {
  starts: Float64Array;
  ends: Float64Array;
  /** The workload that decides its start, which may be of another cycle. */
  causes: (Work | undefined)[];
  delays: Map<number, Delay>;
}

export interface Outlook extends Times {
  end: Instant;
  /** The workload that ends last, and so ends the critical path. */
  last?: Work;
  /** Set if the cycle's jobs must queue for so long that it ends later than any chain of them. */
  delay?: Delay;
  /** For the cycles that its causes lead into. */
  timesOf: (cycle: Cycle) => Times;
}

interface Moment {
  at: Instant;
  cause?: Work;
  delay?: Delay;
}

interface CycleTimes extends Times {
  table: Table;
  opening?: Moment;
}

const [ALREADY, NEVER]: [Moment, Moment] = [{ at: -Infinity }, { at: Infinity }];

/** Cycles that wait for the same work share what is known of it. It holds while the state does not change. */
export class Estimate {
  readonly now: Instant;
  readonly #state: State;
  readonly #links: Links;
  readonly #claims: Claims;
  readonly #queues: Queues;
  readonly #closures: Closures;
  readonly #times = new Map<Cycle, CycleTimes>();
  readonly #outlooks = new Map<Cycle, Outlook>();
  readonly #walk = new Walk((work) => this.#workOut(work));

  constructor(state: State, now: Instant) {
    this.now = now;
    this.#state = state;
    this.#links = new Links(state, now);
    this.#claims = new Claims(state, now);
    this.#closures = new Closures(state);
    this.#queues = new Queues(state, now, this.#claims, this.#closures);
  }

  /** How many workloads and triggers it has gone through. */
  get cost(): number {
    return this.#walk.cost + this.#queues.cost;
  }

  /** Does most of the work of `outlookOf`, and yields after each workload, where its caller may pause. */
  *prepare(cycle: Cycle): Generator<void> {
    for (const index of cycle.plan.order) {
      const work = workAt(cycle, index);
      yield* this.#queues.playQueuesOf(work);
      this.#walk.visit(work);
      yield;
    }
  }

  outlookOf(cycle: Cycle): Outlook {
    return ensure(this.#outlooks, cycle, () => {
      for (const index of cycle.plan.order) this.#walk.visit(workAt(cycle, index));
      const { starts, ends, causes, delays } = this.#timesOf(cycle);
      const { at: end, cause: last, delay } = this.#endOf(cycle);
      return { starts, ends, causes, delays, end, last, delay, timesOf: (other) => this.#timesOf(other) };
    });
  }

  #timesOf(cycle: Cycle): CycleTimes {
    const { length } = cycle.works;
    return ensure(this.#times, cycle, () => ({
      table: tableOf(this.#state, cycle.head.table),
      starts: new Float64Array(length).fill(Infinity),
      ends: new Float64Array(length).fill(Infinity),
      causes: new Array<Work | undefined>(length),
      delays: new Map(),
    }));
  }

  #endOf(cycle: Cycle): Moment {
    const end: Moment = { at: cycle.coming ? cycle.head.openedAt : Math.min(cycle.head.openedAt, this.now) };
    this.#timesOf(cycle).ends.forEach((at, index) => {
      if (at !== Infinity && at >= end.at) [end.at, end.cause] = [at, cycle.works[index]];
    });
    return delayed(end, this.#endOfAll(cycle.works));
  }

  #workOut(work: Work): void {
    const { cycle, index, record, workload } = work;
    const { table, starts, ends, causes, delays } = this.#timesOf(cycle);
    const run = record.runs.at(-1);
    if (run && record.status === 'running') {
      const start = (starts[index] = startOfRun(run) ?? this.now);
      ends[index] = workload.type === 'stc' ? start : endOfRun(table, work, this.now);
    } else if (record.status === 'ok' || record.status === 'bypassed' || record.handled) {
      // The clock may have been set back since.
      starts[index] = Math.min(run?.startedAt ?? record.since, this.now);
      ends[index] = Math.min(run?.endedAt ?? record.since, this.now);
    } else if (!isSettled(record)) {
      const { at, cause, delay } = this.#startOf(work);
      if (this.#walk.isLacking || (at > (windowOf(work).closes ?? Infinity) && givesUp(work) && !record.flag)) return;
      [starts[index], ends[index], causes[index]] = [at, at + runMs(table, work), cause];
      if (delay) delays.set(index, delay);
      return;
    }
    // A retry has no job for its cause, but the run before it had.
    const job = record.runs.findLast(({ cause }) => cause.job !== undefined)?.cause.job;
    causes[index] = job === undefined ? undefined : findWork(cycle, job);
  }

  #startOf(work: Work): Moment {
    const triggered = later(this.#openingOf(work.cycle), ignoresTriggers(work) ? ALREADY : this.#whenTriggered(work));
    if (triggered.at === Infinity || this.#walk.isLacking) return triggered;
    const at = Math.max(this.now, triggered.at, work.record.next?.notBefore ?? 0, windowOf(work).opens ?? 0);
    const start = this.#pastWindows(work, delayed({ ...triggered, at }, this.#queues.turnOf(work)));
    // Another table's job is on the critical path only while it is what the start waits for.
    const isBeside = start.at > triggered.at && start.cause?.cycle !== work.cycle;
    return isBeside ? { ...start, cause: undefined } : start;
  }

  #pastWindows(work: Work, start: Moment): Moment {
    const { at, after } = this.#closures.firstClearStart(work, start.at);
    return after === undefined ? { ...start, at } : { ...start, at, delay: { on: 'maintenance', name: after } };
  }

  /** A start that is planned waits for its time, and unless the table lets cycles overlap, for the one before it. */
  #openingOf(cycle: Cycle): Moment {
    if (cycle.coming !== 'planned') return ALREADY;
    const times = this.#timesOf(cycle);
    if (times.opening) return times.opening;
    const planned = { at: cycle.head.plannedAt };
    const before = cycle.plan.table.overlap === 'wait' ? cycleInTheWay(times.table) : undefined;
    if (before?.head.status !== 'active') return (times.opening = planned);
    const isKnown = before.works.map((work) => this.#walk.knows(work)).every(Boolean);
    if (this.#walk.isLacking) return planned;
    return (times.opening = isKnown ? later(planned, this.#endOf(before)) : planned);
  }

  #whenTriggered(work: Work): Moment {
    const { cycle, index, record } = work;
    const { plan, tally } = cycle;
    const groups = plan.groupsOf(index);
    let latest = ALREADY;
    for (const edges of groups) {
      const moments = edges.map((edge) => this.#whenMet(work, edge));
      latest = later(latest, decidingOf(quorumOf(plan, edges), moments) ?? ALREADY);
    }
    for (const edge of record.next && tally.awaitsRerun(index) ? groups.flat() : []) {
      const rerun = tally.isOpenForRerun(edge.slot) ? this.#whenMet(work, edge) : undefined;
      if (rerun && rerun.at < Infinity) latest = later(latest, rerun);
    }
    if (this.#walk.isLacking || plan.isLooped(index) || (groups.length < 2 && (groups[0]?.length ?? 0) < 2))
      return latest;
    const crowded = this.#endOfAll(wholeJobsBefore(work, groups));
    return crowded && crowded.at > latest.at ? { ...latest, at: crowded.at } : latest;
  }

  /** Undefined for a trigger that is gone. */
  #whenMet({ cycle, index }: Work, { slot, trigger }: Edge): Moment | undefined {
    const { plan, tally } = cycle;
    const verdict = tally.verdict(slot);
    if (verdict === 'gone') return undefined;
    if (verdict === 'never') return NEVER;
    if (trigger.kind === 'time') return { at: instantOf(cycle, trigger) };
    if (!isInside(trigger)) {
      if (verdict === 'met') return ALREADY;
      return trigger.kind === 'job' ? this.#whenMetElsewhere(cycle, trigger) : { at: this.now };
    }
    const source = workAt(cycle, plan.indexOf(trigger.job));
    // A loop of `any` is entered in table order.
    if (source.index >= index && plan.isLooped(source.index)) return verdict === 'met' ? ALREADY : NEVER;
    return this.#whenMetBy(source, trigger, verdict);
  }

  #whenMetElsewhere(cycle: Cycle, trigger: JobTrigger): Moment | undefined {
    const source = this.#links.sourceOf(cycle, trigger);
    if (!source) return { at: this.now };
    const { record } = source;
    // The triggers of a cycle that has not started are still to be judged, and so are those on one.
    const verdict = judge(record, trigger, outcomeFor(record, trigger, source.cycle.head.pipelining));
    if (verdict === 'open') return this.#whenMetBy(source, trigger, verdict);
    return verdict === 'gone' ? undefined : verdict === 'met' ? ALREADY : NEVER;
  }

  #whenMetBy(source: Work, trigger: JobTrigger, verdict: Verdict): Moment {
    // Where tables wait for each other, a person may break the loop now.
    if (!this.#walk.knows(source)) return verdict === 'met' ? ALREADY : { at: this.now };
    const { table, starts, ends } = this.#timesOf(source.cycle);
    const [start = Infinity, end = Infinity] = [starts[source.index], ends[source.index]];
    if (start === Infinity) return verdict === 'met' ? ALREADY : NEVER;
    const share = source.cycle.head.pipelining || trigger.on ? shareUntil(table, source.workload, trigger) : 1;
    const kept = keptShareOf(table, source);
    // A job that runs long is not known to have been slow in its early steps.
    const ms = source.record.status === 'running' ? runMs(table, source) : end - start;
    const at = share <= kept ? start : start + Math.round((ms * (share - kept)) / (1 - kept));
    if (verdict === 'met') return { at: Math.min(at, this.now), cause: source };
    return { at: isLikely(trigger) ? Math.max(at, this.now) : Infinity, cause: source };
  }

  /** Their times must be known. */
  #endOfAll(works: Iterable<Work>): Turn | undefined {
    const demands: Demand[] = [];
    for (const work of works) {
      const { starts, ends } = this.#timesOf(work.cycle);
      const [from, end] = [Math.max(this.now, starts[work.index] ?? Infinity), ends[work.index] ?? Infinity];
      if (end === Infinity || end <= from || givesUp(work) || isSettled(work.record)) continue;
      demands.push({ from, ms: end - from, claims: this.#claims.of(work) });
    }
    return demands.length > 1 ? endOfCrowd(demands) : undefined;
  }
}

function later(first: Moment, second: Moment): Moment {
  return second.at > first.at ? second : first;
}

function delayed(moment: Moment, turn: Turn | undefined): Moment {
  if (!turn || turn.at <= moment.at) return moment;
  return { at: turn.at, cause: moment.cause, delay: { on: turn.supply.kind, name: turn.supply.name } };
}

/** The jobs of its cycle that must all end before it starts. */
function wholeJobsBefore({ cycle }: Work, groups: Edge[][]): Set<Work> {
  const { plan, tally } = cycle;
  const works = new Set<Work>();
  for (const edges of groups) {
    const quorum = quorumOf(plan, edges);
    if (edges.length > 1 && (!quorum || quorum.atLeast !== undefined)) continue;
    for (const part of quorum?.of ?? [0]) {
      const edge = typeof part === 'number' ? edges[part] : undefined;
      if (!edge || !isInside(edge.trigger) || tally.verdict(edge.slot) !== 'open') continue;
      const { job, step, on } = edge.trigger;
      if (step === undefined && on === undefined) works.add(workAt(cycle, plan.indexOf(job)));
    }
  }
  return works;
}

/** Those who ask at one moment share an estimate, so a list of cycles costs no more than all of them once. */
const estimates = new WeakMap<State, { estimate: Estimate; changes: number }>();

export function estimateOf(state: State, now: Instant): Estimate {
  const last = estimates.get(state);
  if (last?.estimate.now === now && last.changes === state.changes) return last.estimate;
  const estimate = new Estimate(state, now);
  estimates.set(state, { estimate, changes: state.changes });
  return estimate;
}
