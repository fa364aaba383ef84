import { type JobOrder, stepLabel, type StepName, type StepResult, type Values } from '@estafet/protocol/jobs';
import { ABEND, type Outcome } from '@estafet/shared/conditions';
import { messageOf } from '@estafet/shared/errors';
import { type Exit, type Job, judge, type Launch, type StepOutcome } from '../job/job.ts';
import { stepsOf } from '../job/steps-job.ts';
import type { Invocation, ProcessEnd, StepId, StepProcess } from './launch/launcher.ts';
import { exitOf, explainStop, faultOf } from './outcomes.ts';
import type { StepOutput } from './output/observer.ts';
import { notRun } from '../job/restart-plan.ts';
import type { RunRecord, StepEffect } from './run-record.ts';
import type { RunServices } from './run.ts';
import { scanned, withValues } from './step-end.ts';
import type { Stopper } from './stopper.ts';

export type StepReport = (StepEffect & { result: StepResult; values?: Values }) | { lost: string };

interface StepSetting {
  record: RunRecord;
  name: StepName;
  /** Absent if a restarted agent could not open the job again. A step that it finds running is still seen to its end. */
  job: Job | undefined;
  stopper: Stopper;
}

/** The next step of a run. Its methods give undefined if it has not begun and will not now. */
export class StepRun {
  readonly #setting: StepSetting;
  readonly #services: RunServices;
  readonly #order: JobOrder;
  readonly #id: StepId;
  readonly #output: StepOutput;
  readonly #label: string;

  constructor(setting: StepSetting, services: RunServices) {
    this.#setting = setting;
    this.#services = services;
    this.#order = setting.record.acceptance.order;
    this.#id = { runId: this.#order.runId, number: setting.record.next };
    const declaredFiles = (): string[] => setting.job?.filesOf?.(this.#id.number) ?? [];
    this.#output = { ...this.#id, order: this.#order, path: services.files.outputPath(this.#id), declaredFiles };
    this.#label = stepLabel(setting.name);
  }

  async adopt(): Promise<StepReport | undefined> {
    const process = await this.#find();
    if (process === undefined) return undefined;
    this.#announce();
    return this.#conclude(process, await this.#follow(process));
  }

  async launch(): Promise<StepReport | undefined> {
    const { record, name, job, stopper } = this.#setting;
    const startedAt = this.#services.clock.now();
    const earlier = [...record.keptResults, ...record.results];
    let start;
    try {
      start = await job?.startStep(this.#id.number, earlier, this.#output.path);
    } catch (error) {
      if (stopper.abend !== undefined) return undefined;
      const fault = faultOf(error);
      return { ...fault, result: this.#resultOf({ cc: null, abend: fault.abend, failed: true }, startedAt) };
    }
    if (start === undefined || 'skip' in start) return { result: notRun(name, this.#id.number) };
    this.#announce();
    if ('launch' in start) return this.#execute(start.launch, startedAt);
    await this.#closeOutput();
    return { reason: start.outcome.reason, result: this.#resultOf(start.outcome, startedAt) };
  }

  /** Not being able to read a claim is no proof that there is none. */
  async #find(): Promise<StepProcess | undefined> {
    const { stopper } = this.#setting;
    for (;;) {
      try {
        return this.#services.launcher.adopt(this.#id, stopper.abend);
      } catch (error) {
        await stopper.pause(`step ${this.#label} cannot be looked up: ${messageOf(error)}`);
      }
    }
  }

  async #execute(launch: Launch, askedAt: number): Promise<StepReport> {
    const { jobFactory, launcher, spool, clock } = this.#services;
    const { stopper } = this.#setting;
    let invocation;
    try {
      invocation = jobFactory.invocationOf(this.#order, this.#label, launch);
    } catch (error) {
      const { abend, reason } = faultOf(error);
      return this.#judge({ cc: null, abend }, reason, askedAt);
    }
    await this.#offerValuesFile(invocation);
    for (let attempt = 1; ; attempt++) {
      await stopper.waitForRoom();
      // The promise of at most once rests on this line: the run, and the end of the step before, are on disk.
      await spool.durable();
      if (stopper.abend !== undefined) return this.#stopped(stopper.abend, clock.now());
      const process = launcher.launch(this.#id, invocation, { startedAt: clock.now(), timeoutMs: launch.timeoutMs });
      const ending = await this.#follow(process);
      if (ending.kind !== 'unstarted') return this.#conclude(process, ending);
      // A warm shell that somebody has killed is no reason to wait.
      if (attempt > 1) await stopper.pause(`step ${this.#label} cannot begin: ${ending.reason}`);
    }
  }

  /** Its folder is made once, and on a full disk the step waits for that. */
  async #offerValuesFile({ env, account }: Invocation): Promise<void> {
    const { values } = this.#services.files;
    const { stopper } = this.#setting;
    env.set('ESTAFET_VALUES', values.pathOf(this.#id, this.#order.user));
    while (stopper.abend === undefined) {
      try {
        return values.prepare(this.#order.user, account);
      } catch (error) {
        await stopper.pause(`step ${this.#label} has no folder for its values: ${messageOf(error)}`);
      }
    }
  }

  async #follow(process: StepProcess): Promise<ProcessEnd> {
    const { clock } = this.#services;
    const { startedAt, timeoutMs } = process.timing;
    this.#setting.stopper.guard(process);
    if (timeoutMs === undefined) return process.ended;
    const leftMs = timeoutMs - Math.max(0, clock.now() - startedAt);
    return process.ended.finally(clock.after(leftMs, () => process.stop(ABEND.timeLimit)));
  }

  async #conclude({ timing }: StepProcess, ending: ProcessEnd): Promise<StepReport> {
    if (ending.kind === 'stopped') return this.#stopped(ending.abend, timing.startedAt, timing.timeoutMs);
    if (ending.kind === 'exited') {
      const { exit, reason } = exitOf(ending.status, this.#label);
      return this.#judge(exit, reason, timing.startedAt, ending.at);
    }
    await this.#closeOutput();
    return { lost: `Nobody knows how step ${this.#label} ended: ${ending.reason}.` };
  }

  #stopped(abend: string, startedAt: number, timeoutMs?: number): Promise<StepReport> {
    const isWholeJob = this.#setting.stopper.abend === abend;
    const reason = isWholeJob
      ? explainStop(abend, 'The job', this.#order.timeoutMs)
      : explainStop(abend, `Step ${this.#label}`, timeoutMs);
    return this.#judge({ cc: null, abend }, reason, startedAt);
  }

  async #judge(exit: Exit, reason: string | undefined, startedAt: number, endedAt?: number): Promise<StepReport> {
    let outcome: StepOutcome;
    let remark: StepEffect = { reason };
    try {
      outcome =
        (await this.#setting.job?.endStep(this.#id.number, exit, this.#output.path)) ?? judge(exit, this.#order.ok);
      remark.reason ??= outcome.reason;
    } catch (error) {
      const fault = faultOf(error);
      [outcome, remark] = [{ cc: null, abend: exit.abend ?? fault.abend, failed: true }, fault];
    }
    await this.#closeOutput();
    const { values, ...last } = await this.#review({ ...outcome, reason: remark.reason });
    return { ...remark, reason: last.reason, values, result: this.#resultOf(last, startedAt, endedAt) };
  }

  async #review(outcome: StepOutcome): Promise<StepOutcome & { values?: Values }> {
    const { record, stopper } = this.#setting;
    const step = { id: this.#id, label: this.#label, order: this.#order, outcome };
    const spec = stepsOf(this.#order, record.progress.member)[this.#id.number - 1];
    const entries = spec?.scan ?? this.#order.scan ?? [];
    if (entries.length > 0) {
      const isCancelled = (): boolean => stopper.abend === ABEND.cancelled;
      step.outcome = await scanned(step, { entries, ok: spec?.ok ?? this.#order.ok, isCancelled }, this.#services);
    }
    return withValues(step, this.#services);
  }

  #resultOf({ cc, abend, failed }: Outcome, startedAt: number, endedAt = this.#services.clock.now()): StepResult {
    const times = { startedAt, endedAt: Math.max(startedAt, endedAt) };
    return { ...notRun(this.#setting.name, this.#id.number), cc, abend, failed, ...times };
  }

  #announce(): void {
    for (const observer of this.#services.observers) observer.opened(this.#output);
  }

  /** A listener's fault must not cost the step its result. */
  async #closeOutput(): Promise<void> {
    for (const observer of this.#services.observers) {
      try {
        await observer.closing(this.#output);
      } catch (error) {
        this.#services.logger.error(this.#id, `Cannot read to the end of a step's output: ${messageOf(error)}`);
      }
    }
  }
}
