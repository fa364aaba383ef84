// Entries of `env` that take a job's value are kept apart from the rest, which an agent can be given as they are.
import type { Env, StepSpec } from '@estafet/protocol/jobs';
import type { JobVariables } from '@estafet/shared/documents/env';
import type { Step } from '@estafet/shared/documents/steps';
import type { ValueRead } from '../definition.ts';

export function separateReads(given: { env?: JobVariables; steps?: Step<JobVariables>[] }): {
  env?: Env;
  steps?: StepSpec[];
  reads?: ValueRead[];
} {
  const reads: ValueRead[] = [];
  const plainPartOf = (variables: JobVariables, place?: { step: string }): Env => {
    const plain: [string, Env[string]][] = [];
    for (const [variable, entry] of Object.entries(variables)) {
      if (typeof entry === 'object' && 'job' in entry) reads.push({ variable, ...place, ...entry });
      else plain.push([variable, entry]);
    }
    return Object.fromEntries(plain);
  };
  const env = given.env && plainPartOf(given.env);
  // A step with no variables is a StepSpec already, and a large table has too many to copy.
  const steps = given.steps?.map((step) =>
    step.env ? { ...step, env: plainPartOf(step.env, { step: step.name }) } : (step as StepSpec),
  );
  return { env, steps, reads: reads.length > 0 ? reads : undefined };
}
