// Reads members in fixed environment, and shows what came of them in a few words.
import assert from 'node:assert/strict';
import { formatFinding } from '@estafet/shared/findings';
import { formatReference } from '../../../src/mainframe/datasets/names.ts';
import type { Allocation, Step } from '../../../src/mainframe/jcl/model.ts';
import { resolveJob } from '../../../src/mainframe/jcl/resolve/resolve.ts';
import type { JclEnvironment, RunInfo } from '../../../src/mainframe/jcl/environment.ts';

export interface Options extends Partial<RunInfo> {
  members?: Record<string, string>;
  symbols?: Record<string, string>;
  notAtHand?: JclEnvironment['notAtHand'];
}

export function environment({
  members = {},
  symbols = {},
  notAtHand = 'error',
  ...runInfo
}: Options = {}): JclEnvironment {
  return {
    findMember(name, jcllib) {
      const file = [...jcllib.map((library) => `${library}(${name})`), name].find((key) => Object.hasOwn(members, key));
      return file === undefined ? undefined : { file, text: members[file] };
    },
    symbols,
    user: 'batch',
    now: new Date(2027, 0, 15, 12, 34, 56),
    notAtHand,
    runInfo: {
      table: 'nightly',
      workload: 'post',
      system: 'core',
      orderId: 'order-1',
      run: 1,
      date: '2026-04-02',
      cycleTime: '21:00',
      workingDays: { weekend: ['sat', 'sun'], holidays: ['2026-04-03', '2026-04-06'], workdays: [] },
      env: {},
      ...runInfo,
    },
  };
}

export function resolve(text: string, options?: Options) {
  return resolveJob('job.jcl', text, environment(options));
}

/** The job of a member that must have no errors. */
export function jobOf(text: string, options?: Options) {
  const { job, findings } = resolve(text, options);
  assert.ok(job, findings.map(formatFinding).join('\n'));
  return job;
}

/** The steps that follow a plain JOB statement. */
export function stepsOf(body: string, options?: Options) {
  return jobOf(`//J JOB\n${body}`, options).steps;
}

/** Each finding as `3:14 error unknown-keyword`. */
export function findingsOf(text: string, options?: Options) {
  return resolve(text, options).findings.map(
    ({ line, column, severity, code }) => `${line}:${column} ${severity} ${code}`,
  );
}

function describeAllocation({ target }: Allocation) {
  if (target.kind === 'dataset') return formatReference(target);
  if (target.kind === 'temporary') return `&&${formatReference(target)}`;
  if (target.kind === 'instream') return `* ${target.lines.join('|')}`;
  return target.kind === 'path' ? target.path : target.kind;
}

export function ddsOf(step: Step) {
  return Object.fromEntries(
    step.dds.map(({ name, allocations }) => [name, allocations.map(describeAllocation).join(' + ')]),
  );
}
