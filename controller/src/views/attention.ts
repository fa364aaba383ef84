// What needs a person now. It is read from the state, not from past alerts, so an item goes when its cause does.
import { plural } from '@estafet/shared/text/plural';
import { formatInstant } from '@estafet/shared/time/clock';
import type { Instant } from '@estafet/shared/time/types';
import { keepsResources } from '../engine/commands/results.ts';
import { unfinishedCycles } from '../engine/flow/cycles.ts';
import { ticketsIn } from '../engine/flow/lanes.ts';
import { overlapOf } from '../engine/flow/starts.ts';
import { clockTime, cycleName } from '../engine/spelling.ts';
import { describeStatus } from '../engine/state/actuals.ts';
import type { Alert } from '../engine/state/cycle-records.ts';
import { findWork, type LoadedTable, loadedTables } from '../engine/state/lookup.ts';
import type { Cycle, State, Work } from '../engine/state/state.ts';
import { holdingsOf } from '../engine/state/holdings.ts';
import { isSettled } from '../engine/state/verdicts.ts';
import { describeSetBack } from '../engine/time/clock.ts';
import type { Attention } from '../operations/shapes/site.ts';
import { backlogsOf } from './backlogs.ts';
import { describeAbsence, reasonOf } from './reasons.ts';
import { isHidden, wholeOf } from './sight.ts';
import { upgradesAwaited } from './upgrades.ts';

type Item = Pick<Attention, 'kind' | 'text'> &
  Pick<Alert, 'at' | 'table' | 'cycle' | 'workload' | 'system'> & { question?: number };

const MOST_PRESSING_FIRST: Attention['kind'][] = [
  ...([
    'store',
    'submission',
    'question',
    'unknown',
    'failed',
    'needs-fix',
    'confirm',
    'agent-lost',
    'halted',
  ] as const),
  ...(['expired', 'stuck', 'overdue', 'late', 'blocked', 'backlog', 'long-running', 'missed'] as const),
];
const CONCERN_EVERY_TABLE: Attention['kind'][] = ['store', 'submission', 'agent-lost'];
const SHOWN = { all: 200, ofOneCycle: 50 };
const MISS_SHOWN_MS = 24 * 60 * 60 * 1000;

export function attentionOf(state: State, now: Instant): Attention[] {
  const items: Item[] = [
    ...siteItems(state, now),
    // Each names its table, and those of hidden tables are left out below.
    ...backlogsOf(wholeOf(state), now),
    ...upgradesAwaited(wholeOf(state)),
    ...loadedTables(state).flatMap((table) => [...tableItems(state, table, now)]),
  ];
  const rank = ({ kind }: Item): number => MOST_PRESSING_FIRST.indexOf(kind);
  return items
    .filter(({ kind, table }) => !isHidden(state, table) || CONCERN_EVERY_TABLE.includes(kind))
    .sort((a, b) => rank(a) - rank(b) || a.at - b.at)
    .slice(0, SHOWN.all)
    .map(({ kind, at, text, table = null, cycle = null, workload = null, system = null, question = null }) => ({
      ...{ kind, at: formatInstant(at, state.site.timezone), text, table, cycle, workload, system, question },
    }));
}

function* siteItems(state: State, now: Instant): Generator<Item> {
  const { submissionOff, timezone } = state.site;
  if (submissionOff !== undefined)
    yield { kind: 'submission', at: now, text: `Nothing starts, because ${submissionOff}.` };
  const { setBack } = state.site;
  if (setBack && Math.abs(now - setBack.to) < MISS_SHOWN_MS)
    yield { kind: 'missed', at: setBack.to, text: describeSetBack(state, setBack) };
  for (const { number, text, askedAt, system, cycle, workload, answer } of state.questions.values()) {
    if (answer !== undefined) continue;
    const table = state.cycles.get(cycle ?? '')?.head.table;
    yield {
      kind: 'question',
      at: askedAt,
      text: `${workload ?? system} asks: ${text}`,
      table,
      cycle,
      workload,
      system,
      question: number,
    };
  }
  for (const system of state.systems.values()) {
    const { name, connected, lost, since } = system.record;
    const waiting = connected ? 0 : ticketsIn(system.lanes).length;
    if (!lost && (waiting === 0 || since !== undefined)) continue;
    const absence = describeAbsence(system, timezone, now).replace(/^./, (first) => first.toUpperCase());
    const text = `${absence}.${waiting > 0 ? ` Waiting for it: ${plural(waiting, 'job')}.` : ''}`;
    yield { kind: 'agent-lost', at: since ?? now, text, system: name };
  }
  for (const { holders, lanes } of state.resources.values()) {
    for (const work of lanes.size > 0 ? holders.keys() : []) {
      if (!keepsResources(work) || !work.record.handled) continue;
      const kept = holdingsOf(work).map(({ resource }) => resource);
      yield itemOn(
        work,
        'blocked',
        `${describeStatus(work.record)} and keeps ${kept.join(', ')}, which others wait for.`,
      );
    }
  }
}

function* tableItems(state: State, table: LoadedTable, now: Instant): Generator<Item> {
  const { name, waiting, misses, ledger } = table.record;
  for (const cycle of unfinishedCycles(table)) yield* cycleItems(state, cycle, now);
  for (const text of table.setAside?.values() ?? []) yield { kind: 'missed', at: now, text, table: name };
  if (waiting[0]) {
    const text = `${name} has ${plural(waiting.length, 'start')} waiting, from ${waiting[0].date}: ${waiting[0].isPaused ? 'submission is off' : (overlapOf(table) ?? 'it cannot be opened')}.`;
    yield { kind: 'blocked', at: waiting[0].plannedAt, text, table: name };
  }
  const miss = misses.at(-1);
  if (miss && now - miss.plannedAt < MISS_SHOWN_MS && !ledger.some(({ date }) => date === miss.date)) {
    const time = clockTime(miss.plannedAt, table.plan.table.timezone, now);
    yield {
      kind: 'missed',
      at: miss.plannedAt,
      text: `${name} missed its start for ${miss.date} at ${time}: ${miss.reason}.`,
      table: name,
    };
  }
}

function itemOn({ cycle, record }: Work, kind: Item['kind'], text: string): Item {
  const system = record.runs.at(-1)?.system ?? undefined;
  return { kind, text, at: record.since, table: cycle.head.table, cycle: cycle.head.id, workload: record.name, system };
}

function troubleOf({ record }: Work): Item['kind'] | undefined {
  const { status, handled, next, flag } = record;
  if (status === 'held') return flag?.kind === 'hold' && flag.cause !== undefined ? 'blocked' : undefined;
  if (status === 'waiting') return next?.confirm ? 'confirm' : undefined;
  const isTrouble = status === 'failed' || status === 'needs-fix' || status === 'unknown' || status === 'expired';
  return isTrouble && !handled ? status : undefined;
}

function* cycleItems(state: State, cycle: Cycle, now: Instant): Generator<Item> {
  const { id, table, status, halted, alerts, openedAt, haltedSince = openedAt } = cycle.head;
  const troubled = cycle.works.filter(troubleOf).slice(0, SHOWN.ofOneCycle);
  for (const work of troubled) {
    const reason = reasonOf(state, work, now) ?? '';
    const text = reason.startsWith('It ')
      ? work.record.name + reason.slice(2)
      : `${describeStatus(work.record)}. ${reason}`;
    yield itemOn(work, troubleOf(work) ?? 'failed', text);
  }
  if (halted !== undefined)
    yield { kind: 'halted', at: haltedSince, text: `${cycleName(cycle)} is halted: ${halted}.`, table, cycle: id };
  if (status === 'stuck' && troubled.length === 0) {
    const unsettled = cycle.works.filter(({ record }) => !isSettled(record) && record.status !== 'running');
    const work = unsettled.find(({ record }) => record.status === 'held') ?? unsettled[0];
    if (work) yield itemOn(work, 'stuck', `${cycleName(cycle)} is stuck: ${describeStatus(work.record)}.`);
  }
  const isOverdue = (workload?: string): boolean =>
    alerts.some((alert) => alert.kind === 'overdue' && alert.workload === workload);
  for (const alert of alerts
    .filter(({ kind }) => ['late', 'overdue', 'long-running'].includes(kind))
    .slice(-SHOWN.ofOneCycle)) {
    const record = alert.workload === undefined ? undefined : findWork(cycle, alert.workload)?.record;
    if (
      alert.kind === 'long-running'
        ? record?.status !== 'running' || record.runs.length !== alert.run
        : record && isSettled(record)
    )
      continue;
    if (alert.kind !== 'late' || !isOverdue(alert.workload)) yield alert;
  }
}
