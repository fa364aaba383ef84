// Whether a step runs, by the rules of z/OS: COND on the JOB, the IFs around the step, abends, and its own COND.
import type { StepResult } from '@estafet/protocol/jobs';
import { ABEND } from '@estafet/shared/conditions';
import type { CondTest, Expression, ResolvedJob, Step } from '../model.ts';
import { compare } from '../../utilities/control/operands.ts';

export type Result = Pick<StepResult, 'number' | 'cc' | 'abend'>;

/** After these no step runs, whatever it asks for. */
const FINAL_ABENDS: readonly string[] = [ABEND.jclError, ABEND.cancelled];

/** Why the step is bypassed, if it is. Abends before `from` can be tested, but whoever restarts behind one means to go on. */
export function whyBypassed(job: ResolvedJob, step: Step, earlier: readonly Result[], from = 1): string | undefined {
  if (job.typrun === 'SCAN' || job.typrun === 'COPY') return `the job has TYPRUN=${job.typrun}`;
  const abends = earlier.flatMap(({ abend, number }) => (abend !== null && number >= from ? abend : []));
  const final = abends.find((abend) => FINAL_ABENDS.includes(abend));
  if (final !== undefined) return `an earlier step ended with abend ${final}`;
  if (job.cond.some((test) => isMet(test, earlier))) return 'COND on the JOB statement is met';

  for (const { test, clause, before, place } of step.branches) {
    const isTrue = evaluate(
      test,
      earlier.filter(({ number }) => number < before),
    );
    if (isTrue !== (clause === 'then')) return `the IF at line ${place.line} is ${isTrue}`;
  }
  const expectsAbend = step.afterAbend !== undefined || step.branches.some(({ test }) => testsAbend(test));
  if (abends.length > 0 && !expectsAbend) return `an earlier step ended with abend ${abends[0]}`;
  if (step.afterAbend === 'ONLY' && earlier.every(({ abend }) => abend === null))
    return 'it has COND=ONLY, and no step has abended';
  return step.cond.some((test) => isMet(test, earlier)) ? 'its COND is met' : undefined;
}

function isMet({ code, operator, steps }: CondTest, earlier: readonly Result[]): boolean {
  return among(earlier, steps).some(({ cc }) => cc !== null && compare(code, operator, cc));
}

function evaluate(test: Expression, earlier: readonly Result[]): boolean {
  switch (test.kind) {
    case 'and':
      return evaluate(test.left, earlier) && evaluate(test.right, earlier);
    case 'or':
      return evaluate(test.left, earlier) || evaluate(test.right, earlier);
    case 'not':
      return !evaluate(test.operand, earlier);
    case 'constant':
      return test.value;
    case 'rc': {
      const codes = among(earlier, test.steps).flatMap(({ cc }) => cc ?? []);
      return (
        (codes.length > 0 || test.steps === undefined) && compare(Math.max(0, ...codes), test.operator, test.value)
      );
    }
    case 'abend':
      return among(earlier, test.steps).some(({ abend }) => abend !== null);
    case 'abendcc':
      return among(earlier, test.steps).findLast(({ abend }) => abend !== null)?.abend === test.code;
    case 'run':
      return among(earlier, test.steps).some(({ cc, abend }) => cc !== null || abend !== null);
  }
}

function testsAbend(test: Expression): boolean {
  if (test.kind === 'and' || test.kind === 'or') return testsAbend(test.left) || testsAbend(test.right);
  return test.kind === 'not' ? testsAbend(test.operand) : test.kind === 'abend' || test.kind === 'abendcc';
}

function among(earlier: readonly Result[], steps: readonly number[] | undefined): readonly Result[] {
  return steps === undefined ? earlier : earlier.filter(({ number }) => steps.includes(number));
}
