// Plays one cycle of a table on a virtual clock, and gives the report that the real one would.
import { stepLabel } from '@estafet/protocol/jobs';
import { PLANNING_LIMITS } from '@estafet/shared/limits';
import { fold, listNames, LOCAL_SYSTEM } from '@estafet/shared/names';
import { businessDate, instantOn } from '../time/clock.ts';
import { formatDuration, parseTimeOfDay } from '@estafet/shared/time/durations';
import { startsOn } from '../time/schedule.ts';
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import { required, tableOf } from '../engine/state/lookup.ts';
import { Plan } from '../engine/state/plan.ts';
import { systemsNamedBy } from '../engine/state/plan-systems.ts';
import type { TableRecord } from '../engine/state/site-records.ts';
import type { Cycle } from '../engine/state/state.ts';
import type { Simulation } from '../contract/shapes/tables.ts';
import type { TableDefinition, Workload } from '../table/definition.ts';
import { reportOf } from '../views/cycle.ts';
import { type Scenario, scenarioOf, type Subject, type WhatIf } from './scenario.ts';
import { recoveryStandInsFor, standInsFor, supposedEvents } from './supposed-events.ts';
import { eventsOf, type Timing } from './virtual-job.ts';
import { VirtualSite } from './virtual-site.ts';

const { unknownDurationMs, slots: DEFAULT_SLOTS } = PLANNING_LIMITS;

export async function simulate(subject: Subject, whatIf: WhatIf, now: Instant): Promise<Simulation> {
  const scenario = scenarioOf(subject.table, whatIf);
  const { date, start, notes } = startOf(subject, whatIf, now);
  const events = (whatIf.event ?? []).flatMap((typed) => supposedEvents(subject, typed, date, start));
  const learned = new Map(subject.learned.map((each) => [fold(each.name), each]));
  const table = playable(subject, learned);
  const plan = new Plan(table, 1);
  const timingOf = (name: string, isRule: boolean): Timing =>
    timing(plan, isRule ? -1 : plan.indexOf(name), learned, scenario);
  const site = new VirtualSite(start, table.timezone, (order, at) =>
    eventsOf(order, timingOf(order.workload, order.orderId.includes('/errand/')), scenario, at),
  );

  const standIns = standInsFor(table);
  const recoveries = recoveryStandInsFor(table);
  for (const definition of [...recoveries, ...standIns, table])
    site.order({ verb: 'loadTables', tables: [{ definition, digest: '' }] });
  for (const [resource, quantity] of Object.entries(subject.resources ?? {}))
    site.order({ verb: 'changeResource', resource, quantity });
  const loaded = tableOf(site.state, table.name);
  if (whatIf.standingFlags !== false) loaded.record.flags = subject.flags ?? [];
  for (const [key, { expectedMs, steps }] of learned) {
    if (steps.length > 0) loaded.learned.set(key, { recent: [{ date, ms: expectedMs }], steps });
  }
  const alternates = table.workloads.flatMap(({ recover = [] }) => recover.flatMap(({ system }) => system ?? []));
  for (const system of new Map(
    [LOCAL_SYSTEM, ...systemsNamedBy(plan), ...alternates].map((name) => [fold(name), name]),
  ).values()) {
    site.order({ verb: 'addAgent', system, secretHash: '' });
    const connect = (): void => site.connect(system, subject.slots?.get(fold(system)) || DEFAULT_SLOTS);
    const awayMs = scenario.absences.get(fold(system));
    if (awayMs === undefined) connect();
    else if (awayMs < Infinity) site.at(start + awayMs, connect);
  }
  for (const { name } of [...standIns, table]) site.order({ verb: 'start', table: name, date });
  for (const supposed of events) {
    site.at(supposed.at, () =>
      'command' in supposed ? site.order(supposed.command) : site.hear(supposed.system ?? LOCAL_SYSTEM, supposed.event),
    );
  }

  // An exception may start the date afresh; a rule's start of the same table is another story.
  const current = (): Cycle =>
    required(
      [...loaded.cycles].findLast(({ head }) => ['operator', 'exception'].includes(head.origin.kind)),
      'cycle',
    );
  const isAtRest = ({ head, running }: Cycle): boolean =>
    running === 0 && head.status !== 'active' && (head.status !== 'stuck' || events.every(({ at }) => at < site.now));
  await site.run(() => isAtRest(current()));
  const report = reportOf(site.state, current(), site.lastProgress);
  notes.push(...standingFlagNotes(loaded.record.flags, plan), ...assumptions(subject, learned, site));
  if (subject.table.workloads.some(({ reads }) => reads))
    notes.push('Every value that a job reads is taken to be set.');
  for (const { name } of recoveries.filter(({ name }) => tableOf(site.state, name).record.ledger.length > 0))
    notes.push(`Table ${name}, which a recovery runs first, is taken to complete at once.`);
  if (report.status !== 'active') return { ...report, notes };
  const isHostGone = [...scenario.absences.values()].includes(Infinity);
  return { ...report, expectedEnd: null, notes: [...notes, `${FOR_EVER}${isHostGone ? ` ${FOR_GOOD}` : ''}`] };
}

const FOR_EVER =
  'Something would wait for ever. Outside events, and the jobs of other tables, come only if they are supposed.';
const FOR_GOOD = 'A system that is down comes back only if it is given a duration, as in core=45m.';

function startOf(
  { table, calendar }: Subject,
  { date: given, at }: WhatIf,
  now: Instant,
): { date: IsoDate; start: Instant; notes: string[] } {
  const almanac = { calendar, timezone: table.timezone };
  const date = given ?? businessDate(almanac, now);
  if (at !== undefined) return { date, start: instantOn(almanac, date, parseTimeOfDay(at)), notes: [] };
  const [planned] = startsOn(table.schedule, almanac, date);
  if (planned) return { date, start: planned.at, notes: [] };
  const usual = table.schedule.flatMap((entry) => ('at' in entry && !entry.exclude ? entry.at : []))[0];
  const note = `No start is scheduled for ${date}, so it starts ${usual === undefined ? 'as the day begins' : 'at its usual time'}.`;
  return { date, start: instantOn(almanac, date, usual ?? calendar.dayStart), notes: [note] };
}

type Learned = Map<string, Subject['learned'][number]>;

/**
 * With no schedule, which would start other cycles, no variable that a start must give, and a duration for every job.
 * No step runs and so none sets a value, which is why no job reads one.
 */
function playable({ table, calendar }: Subject, learned: Learned): TableDefinition {
  const timed = (workload: Workload): Workload => {
    const durationMs = learned.get(fold(workload.name))?.expectedMs ?? workload.durationMs ?? unknownDurationMs;
    return workload.systems.length > 0 ? { ...workload, durationMs, reads: undefined } : workload;
  };
  return { ...table, calendar, schedule: [], variables: undefined, workloads: table.workloads.map(timed) };
}

/** A member's steps are known from its history, or else only as far as triggers and flags name them. */
function timing(plan: Plan, index: number, learned: Learned, { failures, delays }: Scenario): Timing {
  const workload = plan.table.workloads[index];
  const key = fold(workload?.name ?? '');
  const ms = workload?.durationMs ?? unknownDurationMs;
  const known = learned.get(key)?.steps ?? [];
  if (workload?.body.kind === 'steps') return { ms, steps: known };
  const triggered = plan
    .edgesFrom(index)
    .flatMap(({ trigger: { step, procstep } }) => (step === undefined ? [] : stepLabel({ step, procstep })));
  const flagged = [...(failures.get(key) ?? []), ...(delays.get(key) ?? [])].flatMap(({ step }) => step ?? []);
  const named = [...new Map([...triggered, ...flagged].map((name) => [fold(name), name])).values()];
  const isCoveredBy = (names: string[], name: string): boolean =>
    names.some((other) => fold(other).startsWith(`${fold(name)}.`));
  const knownNames = known.map(({ name }) => fold(name));
  const guessed = named.filter(
    (name) => !knownNames.includes(fold(name)) && !isCoveredBy([...knownNames, ...named], name),
  );
  const steps = [...known, ...guessed.map((name) => ({ name, ms: 1 }))];
  return { ms, steps: steps.length > 0 ? steps : [{ name: 'main', ms: 1 }] };
}

function standingFlagNotes(flags: TableRecord['flags'], plan: Plan): string[] {
  return (['hold', 'bypass', 'delete'] as const).flatMap((kind) => {
    const names = flags.flatMap(({ workload, flag }) =>
      flag?.kind === kind && plan.indexOf(workload) >= 0 ? workload : [],
    );
    return names.length > 0 ? `The standing ${kind} of ${listNames(names)} counts.` : [];
  });
}

function assumptions({ table }: Subject, learned: Learned, { passedOver }: VirtualSite): string[] {
  const jobs = table.workloads.filter(({ systems, type }) => systems.length > 0 && type !== 'stc');
  const untimed = jobs
    .filter(({ name, durationMs }) => durationMs === undefined && !learned.has(fold(name)))
    .map(({ name }) => name);
  const timedByHistory = jobs.filter(({ name }) => learned.has(fold(name))).length;
  const needsPrevious = table.workloads.some(({ after }) =>
    after.flat().some((each) => each.kind === 'job' && each.match === 'previous'),
  );
  return [
    timedByHistory > 0 && `The durations of ${timedByHistory} of ${jobs.length} jobs come from their history.`,
    untimed.length > 0 &&
      `With no duration known, ${formatDuration(unknownDurationMs)} is assumed for ${listNames(untimed)}.`,
    needsPrevious && 'Triggers on a previous cycle are taken as met.',
    passedOver.size > 0 && `Taken to succeed, and not carried out: ${listNames([...passedOver], 3)}.`,
  ].filter((note) => note !== false);
}
