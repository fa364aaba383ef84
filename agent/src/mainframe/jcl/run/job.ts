// A JCL member as a job of the runner. It is resolved once, when its run begins, and an agent that takes the run over
// goes on with that reading, whatever has become of the member.
import { appendFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { RecoverEntry, RestartPlan, StepName, StepResult } from '@estafet/protocol/jobs';
import { ABEND } from '@estafet/shared/conditions';
import { messageOf, Refusal } from '@estafet/shared/errors';
import { formatFinding } from '@estafet/shared/findings';
import { makeFolder } from '@estafet/shared/folders';
import { Catalogue } from '../../datasets/catalogue.ts';
import { Hold, holdIdOf, type Wants } from '../../datasets/holds.ts';
import { dataSetNamedBy } from '../../datasets/names.ts';
import { readStored, writeStored } from '../../datasets/stored.ts';
import { changeCatalogue, recoverCatalogue } from '../../datasets/transaction.ts';
import { dirOf } from '../../../job/declared-files.ts';
import { findAccount, isOwnAccount } from '../../../job/accounts.ts';
import {
  type Exit,
  type Job,
  type JobContext,
  JobError,
  type Output,
  type StepOutcome,
  type StepStart,
} from '../../../job/job.ts';
import type { ResolvedJob, Step } from '../model.ts';
import { environmentOf } from '../resolve/members.ts';
import { readMemberFile } from '../syntax/encoding.ts';
import { resolveWithData } from './data-symbols.ts';
import { inputsOf, outputPathsOf, outputsOf } from './declared.ts';
import { keep } from './dispose.ts';
import { Pins } from './pins.ts';
import { findProgram } from './programs.ts';
import { type Range, RestartPlanner } from './restart.ts';
import type { JobScope } from './scope.ts';
import { whyBypassed } from './selection.ts';
import { readSite, type Site } from '../site.ts';
import type { RunState } from './state.ts';
import { JclStep } from './step.ts';
import { unsupportedIn } from './unsupported.ts';
import { joinWants, wantsOf } from './uses.ts';

interface Reading {
  job: ResolvedJob;
  site: Site;
  /** Once the run has begun. */
  range?: Range;
  notes?: string[];
}

const [READING_FILE, STATE_FILE] = ['job.json', 'state.json'];

export async function openJclJob(path: string, context: JobContext): Promise<Job> {
  const reading = readStored<Reading>(join(context.runFolder, READING_FILE)) ?? read(path, context);
  const job = new JclJob(reading, context);
  await job.takeOver();
  return job;
}

function read(path: string, context: JobContext): Reading {
  const { user, dataNames = [] } = context.order;
  const account = user === undefined ? undefined : findAccount(user);
  // The agent itself creates and deletes a member's files, and must not do so for an account that could not.
  if (account !== undefined && !isOwnAccount(account)) {
    throw new JobError(
      ABEND.notAllowed,
      `A JCL member runs as its agent's account. For "${user}", run an agent as "${user}".`,
    );
  }
  try {
    const site = readSite(context.libraries);
    const search = { stepLibraries: [], libraries: context.libraries, site };
    const { job, findings } = resolveWithData(path, readMemberFile(path).text, environmentOf(context, 'error'), {
      names: dataNames,
      isUtility: (program) => findProgram(program, search)?.kind === 'utility',
    });
    const errors = job === undefined ? findings.filter(({ severity }) => severity === 'error') : unsupportedIn(job);
    if (job !== undefined && errors.length === 0) return { job, site };
    throw new JobError(ABEND.jclError, errors.map(formatFinding).join('\n'));
  } catch (error) {
    throw error instanceof Refusal ? new JobError(ABEND.jclError, error.message) : error;
  }
}

class JclJob implements Job {
  readonly steps: StepName[];
  readonly recover?: RecoverEntry[];
  readonly #scope: JobScope;
  #reading: Reading;
  #state: RunState;
  #wants?: Wants[];

  constructor(reading: Reading, context: JobContext) {
    const { job, site } = reading;
    const catalogue = new Catalogue(context.datasets);
    this.#scope = { context, job, site, catalogue, hold: new Hold(catalogue, holdIdOf(context.runFolder)) };
    this.#reading = reading;
    this.steps = job.steps.map(({ step, procstep }) => (procstep === undefined ? { step } : { step, procstep }));
    if (job.recover.length > 0) this.recover = job.recover;
    this.#state = readStored<RunState>(join(context.runFolder, STATE_FILE)) ?? {
      isPrepared: false,
      own: {},
      hasAbended: false,
    };
  }

  /** Finishes what a crash cut short, and shows other jobs that the hold has an owner again. */
  async takeOver(): Promise<void> {
    await recoverCatalogue(this.#scope.catalogue);
    if (this.#state.isPrepared) await this.#scope.hold.keep();
  }

  plan(): Promise<RestartPlan> {
    return Promise.resolve(new RestartPlanner(this.#scope).plan());
  }

  /** The wait for data sets is left to the first step, in whose output it can be seen. */
  begin({ from, to, notes }: RestartPlan): Promise<void> {
    this.#reading = { ...this.#reading, range: { from, to }, notes };
    writeStored(join(this.#scope.context.runFolder, READING_FILE), this.#reading);
    return Promise.resolve();
  }

  async startStep(number: number, earlier: readonly StepResult[], outputPath: string): Promise<StepStart> {
    const say = sayer(outputPath);
    const saved = this.#state.step?.number === number ? this.#state.step : undefined;
    const bypass = saved === undefined ? this.#whyBypassed(this.#stepAt(number), earlier) : undefined;
    if (bypass !== undefined) {
      say(`The step is bypassed, as ${bypass}.`);
      return { skip: true };
    }
    if (!this.#state.isPrepared) await this.#prepare(say);
    await this.#holdFor(number);
    try {
      const start = await this.#stepRun(number, outputPath).start(saved);
      if ('outcome' in start) await this.#holdFor(number + 1);
      return start;
    } catch (error) {
      say(messageOf(error));
      throw error;
    }
  }

  async endStep(number: number, exit: Exit, outputPath: string): Promise<StepOutcome> {
    const { step } = this.#state;
    if (step?.number !== number)
      throw new Error(`The record of step ${number} is gone from ${this.#scope.context.runFolder}.`);
    await this.#holdFor(number);
    const outcome = await this.#stepRun(number, outputPath).end(step, exit);
    await this.#holdFor(number + 1);
    return outcome;
  }

  /** What the step's DDs name, with generations as they were bound. It is known once the step is allocated. */
  filesOf(number: number): string[] {
    const { step } = this.#state;
    if (step?.number !== number) return [];
    const { catalogue, context, job } = this.#scope;
    const names = step.dds.flatMap(({ bindings }) => bindings).flatMap(({ name }) => name ?? []);
    const targets = job.steps[number - 1]?.dds.flatMap(({ allocations }) => allocations.map(({ target }) => target));
    return [
      ...names.filter((name) => !name.startsWith('&')).map((name) => catalogue.pathOf(name)),
      ...(targets ?? []).flatMap((target) => (target.kind === 'path' ? resolve(dirOf(context), target.path) : [])),
    ];
  }

  inputsOf(number: number): string[] {
    return inputsOf(this.#scope, this.#stepAt(number));
  }

  outputsOf(number: number): Output[] {
    return outputsOf(this.#scope, this.#stepAt(number));
  }

  outputPathsOf(number: number): string[] {
    const step = this.#scope.job.steps[number - 1];
    return step === undefined ? [] : outputPathsOf(this.#scope, step);
  }

  dataSetAt(reference: string): string | undefined {
    const name = dataSetNamedBy(reference);
    return name === undefined ? undefined : this.#scope.catalogue.pathOf(name);
  }

  async end(): Promise<void> {
    const { hold, context } = this.#scope;
    try {
      if (!this.#state.isPrepared || !(await hold.keep())) return;
      const { step } = this.#state;
      if (step !== undefined && step.isDisposed !== true) {
        await this.#stepRun(step.number, join(context.runFolder, 'lost.out')).abandon(step);
      }
      for (const [name, own] of Object.entries(this.#state.own)) {
        if (this.#state.hasAbended && own.isKeptOnAbend && !name.startsWith('&')) await keep(this.#scope, name, own);
      }
    } finally {
      await hold.release();
    }
  }

  #whyBypassed(step: Step, earlier: readonly StepResult[]): string | undefined {
    const { job, context } = this.#scope;
    const isFromStep = context.order.restart?.fromStep !== undefined;
    if (!isFromStep && step.number < (job.restartAt ?? 0)) return 'RESTART on the JOB statement names a later one';
    return whyBypassed(job, step, earlier, this.#reading.range?.from);
  }

  /** Waits for all the job's data sets, and then clears away what it is about to make. */
  async #prepare(say: (line: string) => void): Promise<void> {
    const { context, catalogue, hold } = this.#scope;
    const { order, system, runFolder, signal } = context;
    const { range = { from: 1, to: Infinity }, notes = [] } = this.#reading;
    for (const note of notes) say(note);
    const holder = { title: `${order.workload} of ${order.table} on ${system}`, runFolder };
    await hold.acquire(holder, this.#wantsFrom(range.from), (blocker) => say(`Waiting for ${blocker}.`), signal);
    const planner = new RestartPlanner(this.#scope);
    planner.pins.save();
    for (const name of planner.obsolete(range)) {
      await changeCatalogue(catalogue, (transaction) => {
        const dataSet = catalogue.find(name);
        if (dataSet !== undefined) transaction.remove(dataSet, 'set-aside');
      });
      say(`${name} is set aside in ${catalogue.ownPath('set-aside')}.`);
    }
    this.#save({ ...this.#state, isPrepared: true });
  }

  /** Lets go of what no step from this one on needs, so that a job which waits for a step need not wait for the rest. */
  async #holdFor(number: number): Promise<void> {
    const { step, own } = this.#state;
    const { catalogue, hold, context } = this.#scope;
    const isUnderWay = step?.number === number && step.isDisposed !== true;
    const made = Object.keys(own).filter((name) => !name.startsWith('&'));
    const needed = joinWants([
      this.#wantsFrom(number),
      ...made.map((name): Wants => ({ [catalogue.familyOf(name)]: 'exclusive' })),
    ]);
    if (await hold.keep(isUnderWay ? undefined : needed)) return;
    const cause = `The agent of ${context.system} was away so long that another job was given this one's data sets.`;
    throw new JobError(ABEND.cannotStart, `${cause} Restart it from this step.`);
  }

  #wantsFrom(number: number): Wants {
    this.#wants ??= this.#scope.job.steps.map((step) => wantsOf(this.#scope, step));
    return joinWants(this.#wants.slice(number - 1, this.#reading.range?.to));
  }

  #stepRun(number: number, outputPath: string): JclStep {
    const { catalogue, context, hold } = this.#scope;
    const own = structuredClone(this.#state.own);
    const folder = join(hold.workFolder, `step-${number}`);
    const pins = new Pins(catalogue, context.orderFolder);
    const scope = { ...this.#scope, step: this.#stepAt(number), folder, own, pins, outputPath, say: sayer(outputPath) };
    return new JclStep(scope, (step) => {
      const hasAbended = this.#state.hasAbended || Boolean(step.outcome?.abend);
      this.#save({ isPrepared: true, own: structuredClone(own), hasAbended, step });
    });
  }

  #stepAt(number: number): Step {
    const step = this.#scope.job.steps[number - 1];
    if (step === undefined) throw new JobError(ABEND.jclError, 'The member changed while the job was starting.');
    return step;
  }

  #save(state: RunState): void {
    writeStored(join(this.#scope.context.runFolder, STATE_FILE), state);
    this.#state = state;
  }
}

function sayer(outputPath: string): (line: string) => void {
  return (line) => {
    makeFolder(dirname(outputPath));
    appendFileSync(outputPath, `${line}\n`);
  };
}
