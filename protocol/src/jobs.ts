// What the controller asks an agent to run. Conditions and dates travel as text; the protocol does not read them.
import type { FetchOrder } from './fetches.ts';

/** A secret is only named here: the agent resolves it on its own host. */
export type EnvValue = string | { secret: string };
export type Env = Record<string, EnvValue>;

/** What a job hands on to others, by name. */
export type Values = Record<string, string>;

/** A step with a line of output that matches the pattern is raised to the cc. */
export interface ScanEntry {
  pattern: string;
  cc: number;
}

export interface StepSpec {
  name: string;
  run: string;
  ok?: number | number[];
  scan?: ScanEntry[];
  if?: 'always' | 'failed' | { step: string; cc: string };
  timeoutMs?: number;
  env?: Env;
  inputs?: string[];
  outputs?: string[];
  restartable?: boolean;
  once?: boolean;
}

/** In JCL, `step` is the EXEC in the job and `procstep` the one inside its procedure. */
export interface StepName {
  step: string;
  procstep?: string;
}

/** A step that did not run has neither cc nor abend, and no times. */
export interface StepResult extends StepName {
  /** Its place in the job, from 1. */
  number: number;
  cc: number | null;
  abend: string | null;
  failed: boolean;
  /** On the agent's clock. */
  startedAt: number | null;
  endedAt: number | null;
}

/** How a run relates to the one before it. Every run but the first has this. */
export interface Restart {
  /** `step` or `step.procstep`. Without it the run begins at the first step. */
  fromStep?: string;
  toStep?: string;
  /** Accept a changed step list, and repeat a `once` step. */
  force: boolean;
  /** The steps that the job had last time. */
  earlierSteps: StepName[];
  /** The latest result of each step that has one, over all earlier runs. */
  earlierResults: StepResult[];
  /** Those that a lost run may have begun, and no run since has ended. */
  doubtfulSteps?: StepName[];
}

export interface JobOrder {
  runId: string;
  /** The same for every run of one workload in one cycle. */
  orderId: string;
  /** A `command` is the text of an RCMD, as a job of one step. Only a `job` takes a slot. */
  kind: 'job' | 'stc' | 'command';
  table: string;
  date: string;
  /** When the cycle was to start, as `HH:MM` in its table's zone. */
  cycleTime: string;
  workload: string;
  /** 1, 2, … */
  run: number;
  body: { steps: StepSpec[] } | { member: string };
  /** The highest cc that is a success, or each one that is. */
  ok: number | number[];
  /** For the steps that have none of their own. */
  scan?: ScanEntry[];
  /** Table, cycle and workload values merged, with date templates filled in. */
  env: Env;
  /** Sent with a member: those of `env` that no author of the table wrote. Their punctuation is never JCL. */
  dataNames?: string[];
  /** Sent with a member: the steps that have, or may have, succeeded in an earlier cycle of the date. `once` holds for them. */
  spentSteps?: string[];
  shell?: string;
  dir?: string;
  user?: string;
  timeoutMs?: number;
  /** No step starts after one whose result meets one of these conditions, which commas divide. */
  cancelOn?: string;
  restart?: Restart;
  /** What must be on this host before the first step. */
  fetches?: FetchOrder[];
  /** The `file` of each fetch that names this job. The agent notes how they stand at the end of each step. */
  offers?: string[];
  /** Sent with a member, whose text may count working days from the date. */
  workingDays?: {
    weekend: ('mon' | 'tue' | 'wed' | 'thu' | 'fri' | 'sat' | 'sun')[];
    holidays: string[];
    workdays: string[];
  };
}

/** One way to go on after a failure. Tables hold these, and a JCL member may bring its own. */
export interface RecoverEntry {
  /** The step that failed is one of these: `step` or `step.procstep`. */
  steps?: string[];
  /** The result meets one of these conditions, of which `unknown` is one. */
  cc?: string[];
  /** Seconds after 00:00. */
  time?: { from?: number; to?: number };
  retry: number;
  delayMs?: number;
  /** `first`, `failed` or a step. */
  from: string;
  system?: string;
  before?: string;
  confirm?: boolean;
}

/** What a restart would do. With any refusal, it does nothing. */
export interface RestartPlan {
  steps: StepName[];
  /** Step numbers, both inclusive. */
  from: number;
  to: number;
  /** Why it begins earlier than was asked, and anything else worth knowing. */
  notes: string[];
  /** Files and data sets that would be set aside. */
  setAside: string[];
  refusals: string[];
}

// What both sides must read alike in a step's name and result.

/** `step` or `step.procstep`. */
export function stepLabel({ step, procstep }: StepName): string {
  return procstep === undefined ? step : `${step}.${procstep}`;
}

/** The agent's words for a step of `spentSteps` that it will not repeat. The controller knows the refusal by them. */
export function describeSpentStep(label: string): string {
  return `Step ${label} is marked "once" and has, or may have, succeeded in an earlier cycle of this date`;
}

export function didRun(result: StepResult): boolean {
  return result.cc !== null || result.abend !== null;
}
