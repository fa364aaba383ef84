import { naccb } from '../../generated/naccb.js';
import type { Env, JobOrder, Restart, ScanEntry, StepSpec } from '../jobs.ts';
import { decodeFetch } from './fetches.ts';
import { encodeTexts, nameOf, present, required } from './fields.ts';
import { decodeStepName, decodeStepResult, encodeStepResult } from './steps.ts';

const JOB_TYPES = {
  job: naccb.JobType.BATCH_JOB,
  stc: naccb.JobType.STARTED_TASK,
  command: naccb.JobType.REMOTE_COMMAND,
};
const DAYS = { mon: 0, tue: 1, wed: 2, thu: 3, fri: 4, sat: 5, sun: 6 };

export function encodeOrder({ kind, body, ok, scan, env, restart, workingDays, ...alike }: JobOrder): naccb.IJobOrder {
  return {
    ...alike,
    jobType: JOB_TYPES[kind],
    ...('member' in body ? { member: body.member } : { steps: body.steps.map(encodeStep) }),
    ...(typeof ok === 'number' ? { ok } : { okCodes: ok }),
    scan: scan && { entries: scan },
    env: encodeEnv(env),
    restart: restart && { ...restart, earlierResults: restart.earlierResults.map(encodeStepResult) },
    workingDays: workingDays && { ...workingDays, weekend: workingDays.weekend.map((day) => DAYS[day]) },
  };
}

export function decodeOrder(order: naccb.JobOrder): JobOrder {
  const { runId, orderId, table, date, cycleTime, workload, run, ok, shell, dir, user, timeoutMs, cancelOn } = order;
  return {
    ...{ runId, orderId, table, date, cycleTime, workload, run },
    ok: order.okCodes.length > 0 ? order.okCodes : ok,
    kind: nameOf(JOB_TYPES, order.jobType, 'type of job'),
    body: order.member === null ? { steps: order.steps.map(decodeStep) } : { member: order.member },
    env: order.env ? decodeEnv(order.env) : {},
    ...present({
      ...{ shell, dir, user, timeoutMs, cancelOn },
      scan: order.scan && decodeScan(order.scan),
      dataNames: order.dataNames.length > 0 ? order.dataNames : undefined,
      spentSteps: order.spentSteps.length > 0 ? order.spentSteps : undefined,
      restart: order.restart && decodeRestart(order.restart),
      fetches: order.fetches.length > 0 ? order.fetches.map(decodeFetch) : undefined,
      offers: order.offers.length > 0 ? order.offers : undefined,
      workingDays: order.workingDays && decodeWorkingDays(order.workingDays),
    }),
  };
}

/** Field by field: with a rest and a spread, this took more of a busy controller's time than any other function. */
function encodeStep(step: StepSpec): naccb.IStepSpec {
  const { if: runsIf, env, inputs, outputs } = step;
  return {
    name: step.name,
    run: step.run,
    ok: typeof step.ok === 'number' ? step.ok : undefined,
    okCodes: typeof step.ok === 'number' ? undefined : step.ok,
    scan: step.scan && { entries: step.scan },
    timeoutMs: step.timeoutMs,
    restartable: step.restartable,
    once: step.once,
    always: runsIf === 'always' || undefined,
    earlierFailed: runsIf === 'failed' || undefined,
    condition: typeof runsIf === 'object' ? runsIf : undefined,
    env: env && encodeEnv(env),
    inputs: encodeTexts(inputs),
    outputs: encodeTexts(outputs),
  };
}

function decodeStep(step: naccb.StepSpec): StepSpec {
  const { name, run, ok, timeoutMs, restartable, once } = step;
  return {
    name,
    run,
    ...present({
      ...{ timeoutMs, restartable, once },
      ok: step.okCodes.length > 0 ? step.okCodes : ok,
      scan: step.scan && decodeScan(step.scan),
      if: decodeIf(step),
      env: step.env && decodeEnv(step.env),
      inputs: step.inputs?.items,
      outputs: step.outputs?.items,
    }),
  };
}

function decodeScan({ entries }: naccb.Scan): ScanEntry[] {
  return entries.map(({ pattern, cc }) => ({ pattern, cc }));
}

function decodeIf({ always, earlierFailed, condition }: naccb.StepSpec): StepSpec['if'] {
  if (condition) return { step: condition.step, cc: condition.cc };
  if (always) return 'always';
  return earlierFailed ? 'failed' : undefined;
}

function encodeEnv(env: Env): naccb.IEnv {
  return {
    variables: Object.entries(env).map(([name, value]) =>
      typeof value === 'string' ? { name, value } : { name, secret: value.secret },
    ),
  };
}

/** Through `fromEntries`, under which `__proto__` is a name like any other. */
function decodeEnv({ variables }: naccb.Env): Env {
  return Object.fromEntries(
    variables.map(({ name, value, secret }) => [name, value ?? { secret: required(secret, "a variable's value") }]),
  );
}

function decodeRestart({
  fromStep,
  toStep,
  force,
  earlierSteps,
  earlierResults,
  doubtfulSteps,
}: naccb.Restart): Restart {
  return {
    ...present({ fromStep, toStep }),
    force,
    earlierSteps: earlierSteps.map(decodeStepName),
    earlierResults: earlierResults.map(decodeStepResult),
    ...(doubtfulSteps.length > 0 && { doubtfulSteps: doubtfulSteps.map(decodeStepName) }),
  };
}

function decodeWorkingDays({ weekend, holidays, workdays }: naccb.WorkingDays): JobOrder['workingDays'] {
  return { weekend: weekend.map((day) => nameOf(DAYS, day, 'day of the week')), holidays, workdays };
}
