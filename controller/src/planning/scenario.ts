// What a simulation is asked to suppose, read from the flags and held against the table.
import { isAbendCode, type Outcome } from '@estafet/shared/conditions';
import { invalid } from '@estafet/shared/errors';
import { didYouMean, fold, listNames, matchesPattern, sameName } from '@estafet/shared/names';
import { parseDuration } from '@estafet/shared/time/durations';
import type { Calendar, IsoDate } from '@estafet/shared/time/types';
import type { TableRecord } from '../engine/state/site-records.ts';
import type { Durations } from '../contract/shapes/tables.ts';
import type { TableDefinition, Workload } from '../table/definition.ts';

/** The table, and what is known of the site that it runs in. */
export interface Subject {
  table: TableDefinition;
  calendar: Calendar;
  learned: Durations['workloads'];
  /** By folded name. A system that is not here has the default number. */
  slots?: Map<string, number>;
  /** Quantities that the site has, from other tables or from an operator. */
  resources?: Record<string, number>;
  /** The holds, bypasses and deletes that operators have set for every cycle. */
  flags?: TableRecord['flags'];
}

export interface WhatIf {
  date?: IsoDate;
  at?: string;
  fail?: string[];
  slow?: string[];
  down?: string[];
  event?: string[];
  /** False leaves out the subject's `flags`. */
  standingFlags?: boolean;
}

/** Without a step, it is about the job as a whole. */
export interface Assumption<Value> {
  step?: string;
  value: Value;
}

export interface Failure extends Pick<Outcome, 'cc' | 'abend'> {
  /** It happens in this many runs, from the first. */
  runs: number;
}

/** By folded name. */
export interface Scenario {
  failures: Map<string, Assumption<Failure>[]>;
  delays: Map<string, Assumption<number>[]>;
  /** How long each is away. */
  absences: Map<string, number>;
}

export function scenarioOf(table: TableDefinition, { fail = [], slow = [], down = [] }: WhatIf): Scenario {
  return {
    failures: twists(table, fail, '--fail JOB[.step]=CC, such as LOAD=8 or LOAD.copy=S0C4', parseFailure),
    delays: twists(table, slow, '--slow JOB[.step]=DURATION, such as LOAD=2h', (typed) =>
      parseDuration(typed.replace(/^\+/, '')),
    ),
    absences: new Map(down.map((typed) => parseAbsence(table, typed))),
  };
}

function twists<Value>(
  table: TableDefinition,
  given: string[],
  form: string,
  parse: (typed: string) => Value,
): Map<string, Assumption<Value>[]> {
  const byJob = new Map<string, Assumption<Value>[]>();
  for (const typed of given) {
    const [, job, step, value] = /^([^.=]+)(?:\.([^=]+))?=(.+)$/.exec(typed.trim()) ?? [];
    if (job === undefined || value === undefined) throw invalid(`Cannot read "${typed}". Write ${form}.`);
    for (const workload of jobsNamed(table, job)) {
      if (step !== undefined) checkStep(workload, step);
      const key = fold(workload.name);
      byJob.set(key, [...(byJob.get(key) ?? []), { step, value: parse(value) }]);
    }
  }
  return byJob;
}

function jobsNamed({ name, workloads }: TableDefinition, pattern: string): Workload[] {
  const named = workloads.filter((workload) => matchesPattern(pattern, workload.name));
  const jobs = named.filter(({ systems }) => systems.length > 0);
  if (jobs.length > 0) return jobs;
  if (named[0]) throw invalid(`${named[0].name} runs no job, so it can neither fail nor be slow.`);
  throw invalid(
    `${name} has no workload "${pattern}".${didYouMean(
      pattern,
      workloads.map((each) => each.name),
    )}`,
  );
}

function checkStep({ name, body }: Workload, step: string): void {
  const steps = body.kind === 'steps' ? body.steps.map((each) => each.name) : undefined;
  if (!steps || steps.some((each) => sameName(each, step))) return;
  throw invalid(`${name} has no step "${step}". Its steps are ${listNames(steps)}.${didYouMean(step, steps)}`);
}

/** `8`, `S0C4`, or `8,once` for a failure that a retry gets past. */
function parseFailure(typed: string): Failure {
  const [code = '', often] = typed
    .toUpperCase()
    .replace(/^ABEND /, '')
    .split(',');
  const runs = often === undefined ? Infinity : often.trim() === 'ONCE' ? 1 : NaN;
  if (runs > 0 && isAbendCode(code)) return { cc: null, abend: code, runs };
  if (runs > 0 && /^(\d{1,4}|0X[\dA-F]{1,3})$/.test(code)) return { cc: Number(code), abend: null, runs };
  throw invalid(
    `"${typed}" is not a result. Write a cc such as 8 or an abend such as S0C4, and ",once" if a retry succeeds.`,
  );
}

function parseAbsence({ name, workloads }: TableDefinition, typed: string): [string, number] {
  const [system = '', duration] = typed.split('=');
  const systems = [...new Set(workloads.flatMap((workload) => workload.systems))];
  if (systems.some((each) => sameName(each, system)))
    return [fold(system), duration === undefined ? Infinity : parseDuration(duration)];
  throw invalid(`No job of ${name} runs on "${system}". Its systems are ${listNames(systems)}.`);
}
