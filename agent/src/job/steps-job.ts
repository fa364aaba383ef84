import { basename } from 'node:path';
import {
  didRun,
  type JobOrder,
  type RestartPlan,
  type StepName,
  type StepResult,
  type StepSpec,
} from '@estafet/protocol/jobs';
import { meets, type Outcome } from '@estafet/shared/conditions';
import { DOCUMENT_LIMITS } from '@estafet/shared/limits';
import { sameName } from '@estafet/shared/names';
import { type Exit, type Job, type JobContext, judge, type Launch, type Output, type StepStart } from './job.ts';
import { planRestart } from './restart-plan.ts';
import {
  type DeclaredFiles,
  declaredFiles,
  dirOf,
  isFetched,
  isPresent,
  setAside,
  sparePrecious,
} from './declared-files.ts';
import type { Member } from './member.ts';

/** With `isProgram`, `run` is the path of an executable and no shell text. */
export type ShellStep = StepSpec & { isProgram?: boolean };

/** None for JCL, which has steps of another kind. */
export function stepsOf({ body }: JobOrder, member: Member | undefined): ShellStep[] {
  if (member?.kind === 'program') return [{ name: 'main', run: member.path, isProgram: true }];
  if (member?.kind === 'steps') return member.steps;
  return 'steps' in body ? body.steps : [];
}

/** The program that a first line of `#!` names, and its arguments. */
export function interpreterOf(run: string): string[] | undefined {
  const [, program, rest = ''] = /^#![ \t]*(\S+)[ \t]*(.*)/.exec(run) ?? [];
  if (program === undefined) return undefined;
  // `env -S` splits its argument itself, and knows quotes.
  const isOneArgument = basename(program) === 'env' && rest.startsWith('-S');
  return [program, ...(isOneArgument ? [rest] : (rest.match(/\S+/g) ?? []))];
}

export function commandOf({ run, isProgram }: ShellStep, { shell }: JobOrder): Launch['command'] {
  if (isProgram) return { argv: [run] };
  const interpreter = interpreterOf(run);
  if (interpreter) return { argv: interpreter, text: run };
  if (shell === undefined) return { script: run };
  const argv = shell.trim().split(/\s+/);
  // Linux bounds an argument as it does a variable.
  return Buffer.byteLength(run) > DOCUMENT_LIMITS.variableBytes ? { argv, text: run } : { argv: [...argv, '-c', run] };
}

/** A job of shell steps: from a table, from a YAML member, or an executable as one step. It keeps no state. */
export class StepsJob implements Job {
  readonly steps: StepName[];
  readonly #specs: readonly ShellStep[];
  readonly #context: JobContext;

  constructor(specs: readonly ShellStep[], context: JobContext) {
    this.steps = specs.map(({ name }) => ({ step: name }));
    this.#specs = specs;
    this.#context = context;
  }

  plan(): Promise<RestartPlan> {
    const { restart, spentSteps } = this.#context.order;
    const steps = this.#specs.map((spec) => ({ ...spec, step: spec.name, ...declaredFiles(spec, this.#context) }));
    const isToCome = (path: string): boolean =>
      isFetched(path, this.#context) && !steps.some(({ outputs }) => outputs.includes(path));
    const plan = planRestart({ steps, restart, spentSteps, exists: (path) => isPresent(path) || isToCome(path) });
    return Promise.resolve(sparePrecious(plan, steps, dirOf(this.#context)));
  }

  begin(plan: RestartPlan): Promise<void> {
    return setAside(plan.setAside, this.#context.order);
  }

  filesOf(number: number): string[] {
    const { inputs, outputs } = this.#declaredBy(number);
    return [...inputs, ...outputs];
  }

  inputsOf(number: number): string[] {
    return this.#declaredBy(number).inputs;
  }

  outputsOf(number: number): Output[] {
    return this.outputPathsOf(number).map((path) => ({ path }));
  }

  outputPathsOf(number: number): string[] {
    return this.#declaredBy(number).outputs;
  }

  startStep(number: number, earlier: readonly StepResult[]): Promise<StepStart> {
    const spec = this.#specs[number - 1];
    if (spec === undefined || !this.#isWanted(spec, earlier)) return Promise.resolve({ skip: true });
    const { env, timeoutMs } = spec;
    return Promise.resolve({ launch: { command: commandOf(spec, this.#context.order), env, timeoutMs } });
  }

  endStep(number: number, exit: Exit): Promise<Outcome> {
    return Promise.resolve(judge(exit, this.#specs[number - 1]?.ok ?? this.#context.order.ok));
  }

  end(): Promise<void> {
    return Promise.resolve();
  }

  #declaredBy(number: number): DeclaredFiles {
    const spec = this.#specs[number - 1];
    return spec === undefined ? { inputs: [], outputs: [] } : declaredFiles(spec, this.#context);
  }

  #isWanted({ if: test }: StepSpec, earlier: readonly StepResult[]): boolean {
    if (test === 'always') return true;
    if (test === 'failed') return earlier.some(({ failed }) => failed);
    if (test !== undefined) {
      return earlier.some((result) => sameName(result.step, test.step) && didRun(result) && meets(test.cc, result));
    }
    // Whoever restarts a job at a step behind a failed one means that step to run.
    const fromStep = this.#context.order.restart?.fromStep;
    const asked = fromStep === undefined ? 0 : this.#specs.findIndex(({ name }) => sameName(name, fromStep));
    return !earlier.slice(asked).some(({ failed }) => failed);
  }
}
