// What the runner needs of a job, whether it was written as steps, as an executable or as JCL.
// The runner owns processes, time limits, records and events. A job says what each step is.
//
// The agent may die at any point, and its successor opens the job again and repeats the call that was under way.
// So every method can be called twice with the same effect, and what a job must remember it keeps in its folders.
import type { Env, JobOrder, RecoverEntry, RestartPlan, StepName, StepResult } from '@estafet/protocol/jobs';
import { isOk, type OkCodes, type Outcome } from '@estafet/shared/conditions';
import type { Finding } from '@estafet/shared/findings';

export interface JobContext {
  order: JobOrder;
  system: string;
  workdir: string;
  libraries: string[];
  datasets: string;
  /** The agent's settings let no text from the controller become a command. */
  isMembersOnly: boolean;
  /** For this run alone, and for all the runs of its order. Neither exists until the job makes it. */
  runFolder: string;
  orderFolder: string;
  /** Aborted when the run is cancelled or out of time, for a job that is waiting for something. */
  signal: AbortSignal;
}

export interface Launch {
  /**
   * Shell text, or a program with its arguments, which no shell reads as text. With `text`, the program gets one more
   * argument: the path of a file that holds it.
   */
  command: { script: string } | { argv: string[]; text?: string };
  env?: Env;
  stdinPath?: string;
  timeoutMs?: number;
}

/** How a step's process ended, with signals already turned into abends. */
export type Exit = Pick<Outcome, 'cc' | 'abend'>;

/** With what only the job knows of why the step ended so. */
export type StepOutcome = Outcome & { reason?: string };

export type StepStart = { launch: Launch } | { skip: true } | { outcome: StepOutcome };

export interface Output {
  /** In full. It may be a glob or a folder. */
  path: string;
  /** The names by which a `fetch` may ask for it, and its catalogue entry as JSON. */
  dataSet?: { names: string[]; entry: string };
}

export interface Job {
  readonly steps: readonly StepName[];
  readonly recover?: RecoverEntry[];
  /** Where the run begins and ends, and what it would set aside. It changes nothing. */
  plan(): Promise<RestartPlan>;
  /** Carries out a plan that has no refusals, and waits for whatever the job must hold. */
  begin(plan: RestartPlan): Promise<void>;
  /** The full paths of the step's `inputs` and `outputs`. */
  filesOf?(number: number): string[];
  /** The full paths from which the step says that it reads data. */
  inputsOf(number: number): string[];
  /** What other jobs may fetch, once the step has ended. */
  outputsOf(number: number): Output[];
  /** The full paths of those that are not data sets. They are known before the step begins. */
  outputPathsOf(number: number): string[];
  /** Where its data set of this name is. Undefined if the name is a file's, as every name is to a job that is not JCL. */
  dataSetAt?(name: string): string | undefined;
  /** `earlier` has a result for each step before this one. What is appended to `outputPath` shows in `logs`. */
  startStep(number: number, earlier: readonly StepResult[], outputPath: string): Promise<StepStart>;
  endStep(number: number, exit: Exit, outputPath: string): Promise<StepOutcome>;
  /** Lets go of what the job holds, however the run ended. */
  end(): Promise<void>;
}

/** The job cannot start. It ends with this abend, and the message as its reason. */
export class JobError extends Error {
  readonly abend: string;

  constructor(abend: string, message: string) {
    super(message);
    this.abend = abend;
  }
}

export function judge({ cc, abend }: Exit, ok: OkCodes): Outcome {
  return { cc, abend, failed: abend !== null || !isOk(cc ?? 0, ok) };
}

/** Something on this host that stands in a job's way. A run ends with its abend, and `check` reports it by its code. */
export class HostError extends JobError {
  readonly code: string;
  /** The mistakes in a member, where that is the cause. */
  readonly findings: readonly Finding[];

  constructor(abend: string, code: string, message: string, findings: readonly Finding[] = []) {
    super(abend, message);
    this.code = code;
    this.findings = findings;
  }
}
