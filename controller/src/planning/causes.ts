// Why a simulated workload ends when it does, or not at all. Both are followed from table to table.
import { sameName } from '@estafet/shared/names';
import { formatDuration } from '@estafet/shared/time/durations';
import type { Instant } from '@estafet/shared/time/types';
import { absentSystemOf } from '../engine/commands/results.ts';
import { obstacleOf } from '../views/obstacles.ts';
import { clockTime } from '../engine/messages/spelling.ts';
import { metAt } from '../engine/state/actuals.ts';
import { findWork } from '../engine/state/lookup.ts';
import { type Edge, isInside } from '../engine/state/plan.ts';
import type { Cycle, State, Work } from '../engine/state/state.ts';
import { triggerKey } from '../engine/state/trigger-keys.ts';
import { isSettled } from '../engine/state/verdicts.ts';
import { windowOf } from '../engine/state/waits.ts';
import { settersOf } from '../engine/triggers/conditions.ts';
import { sourceOf } from '../engine/triggers/other-cycles.ts';
import { reasonOf } from '../views/reasons.ts';
import { expectedOf } from '../views/triggers.ts';
import { isHidden, wholeOf } from '../views/visible-state.ts';
import type { QueueLog } from './queue-log.ts';

/** A stretch of the time before an end. */
interface Stretch {
  ms: number;
  text: string;
}

/** How many of the longest stretches are told. */
const TOLD = 5;

export function nameOf({ cycle, record }: Work): string {
  return `${cycle.head.table}/${record.name}`;
}

export function endOf({ record }: Work): Instant | undefined {
  if (!isSettled(record)) return undefined;
  return (record.declared || record.status === 'bypassed' ? undefined : record.runs.at(-1)?.endedAt) ?? record.since;
}

export class Causes {
  readonly #state: State;
  readonly #cycles: Map<string, Cycle>;
  readonly #queues: QueueLog;
  readonly #now: Instant;
  readonly #blockers = new Map<Work, Work>();

  /** `state` is as the caller may see it. `cycles` are all that were played. */
  constructor(state: State, cycles: Map<string, Cycle>, queues: QueueLog, now: Instant) {
    this.#state = state;
    this.#cycles = cycles;
    this.#queues = queues;
    this.#now = now;
  }

  /** What a workload that has not ended waits behind, or itself. It may be of a table that is hidden. */
  #blockerOf(work: Work): Work {
    const path = new Set<Work>();
    let last = work;
    for (let next: Work | undefined = work; next && !path.has(next); next = this.#awaitedBy(next)) {
      path.add(next);
      last = this.#blockers.get(next) ?? next;
      if (this.#blockers.has(next)) break;
    }
    for (const each of path) this.#blockers.set(each, last);
    return last;
  }

  /** Whether it needs nothing but time: it runs, or waits behind a job that does, on a host that is connected. */
  isOnlyLater(work: Work): boolean {
    const blocker = this.#blockerOf(work);
    const whole = wholeOf(this.#state);
    if (blocker.record.status === 'running') return absentSystemOf(whole, blocker) === undefined;
    if (blocker.record.status !== 'waiting') return false;
    const obstacle = obstacleOf(whole, blocker, this.#now);
    if (obstacle.on === 'resource') return obstacle.why === 'held' && obstacle.resource.use.passing.claims > 0;
    if (obstacle.on === 'maintenance') return obstacle.deferral.startsAt < Infinity;
    return ['slot', 'turn', 'precedence', 'window', 'delay'].includes(obstacle.on);
  }

  /** What it waits behind, or itself, as far as the caller may see. */
  blockerOf(work: Work): Work {
    const blocker = this.#blockerOf(work);
    if (!this.#isHidden(blocker)) return blocker;
    let last = work;
    for (let next = this.#awaitedBy(last); next && !this.#isHidden(next); next = this.#awaitedBy(last)) last = next;
    return last;
  }

  standingOf(work: Work): string {
    return reasonOf(this.#state, work, this.#now) ?? 'It is still running.';
  }

  /** What took the time until the workload ended, in order: where its chain begins, and the longest parts of that. */
  storyOf(work: Work): string[] {
    const stretches: Stretch[] = [];
    const passed = new Set<Work>();
    let [link, until]: [Work, Instant | undefined] = [work, endOf(work)];
    for (;;) {
      passed.add(link);
      const { source, at, text } = this.#causeOf(link);
      stretches.push(...this.#stretchesOf(link, at, until ?? at).reverse());
      if (source && !passed.has(source)) {
        [link, until] = [source, at];
        continue;
      }
      const told = new Set(stretches.toSorted((a, b) => b.ms - a.ms).slice(0, TOLD));
      const restMs = stretches.reduce((sum, each) => sum + (told.has(each) ? 0 : each.ms), 0);
      const longest = stretches.reverse().flatMap((each) => (told.has(each) ? each.text : []));
      return [text, ...longest, ...(restMs > 0 ? [`The rest of the chain takes ${formatDuration(restMs)}.`] : [])];
    }
  }

  #isHidden({ cycle }: Work): boolean {
    return isHidden(this.#state, cycle.head.table);
  }

  #awaitedBy(work: Work): Work | undefined {
    const { cycle, index, record } = work;
    if (record.status !== 'waiting' || cycle.tally.isMet(index)) return undefined;
    const whole = wholeOf(this.#state);
    const isOpen = ({ group, slot }: Edge): boolean =>
      cycle.tally.groupVerdict(group) === 'open' && cycle.tally.verdict(slot) === 'open';
    const sources = cycle.plan
      .groupsOf(index)
      .flat()
      .filter(isOpen)
      .flatMap(({ trigger }) =>
        trigger.kind === 'condition' ? settersOf(whole, cycle, trigger.name) : (sourceOf(whole, work, trigger) ?? []),
      )
      .filter((source) => !isSettled(source.record));
    return sources.find((source) => source.record.status !== 'running') ?? sources[0];
  }

  /** What let its first run start, and when. `text` is for where the chain goes no further. */
  #causeOf(work: Work): { source?: Work; at: Instant; text: string } {
    const { cycle, index, record } = work;
    const { head } = cycle;
    const [run] = record.runs;
    const edges = cycle.plan.groupsOf(index).flat();
    const ready = (at: Instant, after: string, source?: Work): { source?: Work; at: Instant; text: string } => ({
      source: source && !this.#isHidden(source) ? source : undefined,
      at,
      text: `${nameOf(work)} is ready at ${this.#time(work, at)}, once ${after}.`,
    });
    const met = edges.flatMap(({ slot, trigger }) => {
      if (cycle.tally.verdict(slot) !== 'met') return [];
      if (isInside(trigger)) {
        const source = findWork(cycle, trigger.job);
        return source ? { trigger, source, at: metAt(source.record, trigger) } : [];
      }
      const heard = record.heard?.[triggerKey(trigger)];
      if (!heard) return [];
      const other = this.#cycles.get(heard.source ?? '');
      const source =
        trigger.kind === 'job'
          ? other && findWork(other, trigger.job)
          : trigger.kind === 'condition'
            ? this.#setterOf(cycle, trigger.name, heard.at)
            : undefined;
      return { trigger, source, at: heard.at };
    });
    const latest = run?.orderedAt ?? record.since;
    const last = met.filter(({ at }) => at <= latest).sort((a, b) => b.at - a.at)[0];
    const { opens = -Infinity } = windowOf(work);
    if (opens > Math.max(head.openedAt, last?.at ?? -Infinity) && opens <= latest)
      return ready(opens, 'its window opens');
    if (last && last.at > head.openedAt) return ready(last.at, expectedOf(work, last.trigger), last.source);
    const lateMs = head.openedAt - head.plannedAt;
    const wait = lateMs >= 1000 ? `, ${formatDuration(lateMs)} after its planned time` : '';
    return { at: head.openedAt, text: `${head.table} starts at ${this.#time(work, head.openedAt)}${wait}.` };
  }

  #setterOf({ head }: Cycle, condition: string, at: Instant): Work | undefined {
    for (const { head: other, plan, works } of this.#cycles.values()) {
      const setter =
        other.date === head.date &&
        plan.sets.size > 0 &&
        works.find((each) => endOf(each) === at && each.workload.sets?.some((name) => sameName(name, condition)));
      if (setter) return setter;
    }
    return undefined;
  }

  /** From when it was ready until it let the next one start. */
  #stretchesOf(work: Work, readyAt: Instant, until: Instant): Stretch[] {
    const { runs } = work.record;
    const start = Math.min(runs[0]?.orderedAt ?? until, until);
    const [waitMs, runMs] = [start - readyAt, until - start];
    const reason = this.#queues.reasonOf(work);
    const wait = `${nameOf(work)} is ready at ${this.#time(work, readyAt)}, and waits ${formatDuration(waitMs)}.`;
    const place = runs.at(-1)?.system ? ` on ${runs.at(-1)?.system}` : '';
    const tries = runs.length > 1 ? ` in ${runs.length} runs` : '';
    return [
      { ms: waitMs, text: reason ? `${wait} ${reason}` : wait },
      {
        ms: runMs,
        text: `${nameOf(work)} takes ${formatDuration(runMs)}${tries}${place}, until ${this.#time(work, until)}.`,
      },
    ].filter(({ ms }) => ms > 0);
  }

  #time({ cycle }: Work, at: Instant): string {
    return clockTime(at, cycle.almanac.timezone, cycle.head.plannedAt);
  }
}
