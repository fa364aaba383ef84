// The steps of a job, as a table gives them inline and as a `NAME.yaml` member holds them.
import type * as z from 'zod';
import type { Condition, OkCodes } from '../conditions.ts';
import type { Finding } from '../findings.ts';
import { didYouMean, fold, listNames } from '../names.ts';
import { hasDateTemplate } from '../time/templates.ts';
import { datedLine } from './dated.ts';
import { Document } from './document.ts';
import { env, type Variables } from './env.ts';
import { okCodes, scan } from './judging.ts';
import type { Path } from './outline.ts';
import { list, mapping, shortOrLong } from './shapes.ts';
import { anyText, boolean, condition, name, text, timeLimit, withoutAbsent, word } from './values.ts';

/** The same in shape as the protocol's `StepSpec`, which this package may not import. */
export interface Step<Env = Variables> {
  name: string;
  run: string;
  ok?: OkCodes;
  scan?: { pattern: string; cc: number }[];
  if?: 'always' | 'failed' | { step: string; cc: Condition };
  timeoutMs?: number;
  env?: Env;
  inputs?: string[];
  outputs?: string[];
  restartable?: boolean;
  once?: boolean;
}

const stepTest = mapping('an `if`', {
  step: name.describe('An earlier step of this job.'),
  cc: condition.optional().describe('What its result must meet. Default: ok.'),
}).transform(({ step, cc = 'ok' }) => ({ step, cc }));

export const paths = list(datedLine, { mayBeEmpty: true });

const stepKeys = {
  name: name.describe('Unique in the job. Other workloads wait for it as JOB.name.'),
  run: text.describe('Shell text.'),
  ok: okCodes.optional().describe("The highest cc that counts as success, or a list of each. Default: the workload's."),
  scan: scan.optional().describe("Patterns in its output that raise its cc. Default: the workload's."),
  if: shortOrLong<Step['if']>(word(['always', 'failed']), stepTest)
    .optional()
    .describe('When it runs. Default: while no earlier step has failed.'),
  timeout: timeLimit.optional().describe('After this long the step is stopped, with abend S322.'),
  inputs: paths.optional().describe('Files that it reads. A restart goes back far enough to make missing ones.'),
  outputs: paths
    .optional()
    .describe('Files that it writes. Other jobs may fetch them, and a restart sets partial ones aside.'),
  restartable: boolean.optional().describe('With false, a restart never begins at this step.'),
  once: boolean.optional().describe('With true, it is not repeated after a success unless that is forced.'),
};

/** A table's steps may have variables that a member's may not. A step that could not be read has no name. */
export function stepsWith<Env>(variables: z.ZodType<Env>): z.ZodType<Step<Env>[]> {
  const keys = mapping('a step', { ...stepKeys, env: variables.optional().describe('Variables for this step.') });
  const step = keys.transform(({ timeout, ...rest }): Step<Env> => withoutAbsent({ ...rest, timeoutMs: timeout }));
  return list(step, { standIn: { name: '', run: '' } });
}

export const stepsMember: z.ZodType<{ steps: Step[] }> = mapping('a job member', {
  steps: stepsWith(env).describe('They run in order.'),
  description: anyText.optional().describe('Free text.'),
});

/** Checks the list at `path` as a whole, and spells each step that an `if` names as it is defined. */
export function checkSteps(document: Document, path: Path, job: Step[]): void {
  const numbers = new Map<string, number>();
  for (const [number, { name, run }] of job.entries()) {
    checkShellText(document, [...path, number, 'run'], run);
    const first = numbers.get(fold(name));
    if (first === undefined) numbers.set(fold(name), number);
    else if (name !== '') {
      const { line } = document.placeOf([...path, first, 'name']);
      const message = `This job already has a step named "${name}", at line ${line}.\nGive each its own name.`;
      document.error([...path, number, 'name'], 'duplicate-name', message);
    }
  }
  for (const [number, { name, if: test }] of job.entries()) {
    if (test === 'failed' && number === 0) {
      const message = `Step "${name}" never runs: it is the first, so no earlier step can have failed.`;
      document.warning([...path, number, 'if'], 'never-runs', `${message}\nMove it down, or remove its "if".`);
    }
    if (typeof test !== 'object' || document.isFull) continue;
    const [at, tested] = [[...path, number, 'if', 'step'], numbers.get(fold(test.step))];
    if (tested !== undefined && tested < number) test.step = job[tested]?.name ?? test.step;
    else if (tested !== undefined) {
      const cause = tested === number ? 'its own result' : `step "${test.step}", which comes after it`;
      document.error(at, 'later-step', `Step "${name}" tests ${cause}.\nAn "if" can name only an earlier step.`);
    } else if (!numbers.has('')) {
      const cause = `Step "${name}" tests step "${test.step}", but this job has no such step.`;
      document.error(at, 'unknown-step', `${cause}\n${suggestStep(test.step, job)}`);
    }
  }
}

/** `Its steps are a, b. Did you mean "a"?` */
export function suggestStep(typed: string, job: readonly Step[]): string {
  const names = job.map(({ name }) => name);
  return `Its steps are ${listNames(names)}.${didYouMean(typed, names)}`;
}

export function checkShellText(document: Document, path: Path, run: string): void {
  if (/^\s+#![ \t]*\//.test(run)) {
    const fix = 'Remove the blank lines and spaces before it.';
    document.warning(
      path,
      'no-effect',
      `This "#!" line is only a comment, as the text does not begin with it.\n${fix}`,
    );
  }
  if (!hasDateTemplate(run)) return;
  const fix = 'Put it in a variable, such as env: { DAY: "{{ date }}" }, and use "$DAY".';
  document.warning(path, 'template-in-run', `A date template is not filled in inside shell text.\n${fix}`);
}

export function readStepsMember(file: string, text: string): { steps?: Step[]; findings: Finding[] } {
  return readSteps(new Document(file, text, 'a job member'));
}

export function readSteps(document: Document): { steps?: Step[]; findings: Finding[] } {
  const member = document.root && document.read(stepsMember);
  if (member !== undefined) checkSteps(document, ['steps'], member.steps);
  const { findings, hasErrors } = document;
  return member === undefined || hasErrors ? { findings } : { steps: member.steps, findings };
}
