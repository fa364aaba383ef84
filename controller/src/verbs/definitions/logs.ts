import { setTimeout as delay } from 'node:timers/promises';
import { exitCodeOf, Refusal } from '@estafet/shared/errors';
import { CONSOLE_LIMITS } from '@estafet/shared/limits';
import { didYouMean, listNames, sameName } from '@estafet/shared/names';
import { plural } from '@estafet/shared/text/plural';
import { printableLine } from '@estafet/shared/text/printable';
import { type Command, Option } from 'commander';
import type { StepView, WorkloadDetail } from '../../contract/shapes/cycles.ts';
import type { Session } from '../session.ts';
import { codeOf } from '../text/layout.ts';
import { safeOutput, toJson } from '../text/safe.ts';
import { addressed, type Addressing, addressOf, needsOperator, type Showing, showing, wholeNumber } from './define.ts';
import { readOutput, type StepAddress, tailOutput } from './step-output.ts';

type LogOptions = Showing &
  Addressing & { follow?: boolean; step?: string; run?: number; tail?: number; raw?: boolean };

const FOLLOW_MS = 200;

export function addLogsVerb(program: Command, session: Session): void {
  addressed(
    showing(
      program,
      'logs <table> <workload>',
      "Show a workload's output, from whichever host ran it",
      'logs nightly POST --follow',
      'logs nightly POST --step load --run 1 --tail 50',
    ),
  )
    .addOption(
      new Option('-f, --follow', 'go on until it has ended, waiting for it to start if need be').conflicts('json'),
    )
    .option('--step <step>', 'only this step, by name or number')
    .option('--run <number>', 'an earlier run (default: the latest)', wholeNumber(1))
    .option('--tail <lines>', 'only the last lines of each step', wholeNumber(0))
    .option('--raw', 'leave control characters as they are, unless writing to a terminal')
    .action(async (table: string, workload: string, options: LogOptions) => {
      if (options.follow) needsOperator(session, '"logs --follow" may never end');
      const detail = await session.client.call('workload', { ...addressOf(table, options), workload });
      const log = new Log(session, options, detail);
      await (options.follow ? log.follow() : options.json ? log.printJson() : log.print());
    });
}

class Log {
  readonly #session: Session;
  readonly #options: LogOptions;
  #detail: WorkloadDetail;
  /** How far each step has been shown, by run and number. Infinity once it is all there. */
  readonly #offsets = new Map<string, number>();
  #isAtLineStart = true;

  constructor(session: Session, options: LogOptions, detail: WorkloadDetail) {
    this.#session = session;
    // Inside the controller the whole answer is held in memory.
    this.#options =
      session.place === 'controller'
        ? { ...options, raw: false, tail: Math.min(options.tail ?? Infinity, CONSOLE_LIMITS.logLines) }
        : options;
    this.#detail = detail;
  }

  /** The steps of a rerun may lie on two hosts, and the earlier being out of reach must not hide the later. */
  async print(): Promise<void> {
    const steps = this.#existingSteps();
    for (const step of steps) {
      try {
        await this.#printStep(step);
      } catch (error) {
        if (!(error instanceof Refusal) || step.run === steps.at(-1)?.run) throw error;
        this.#session.note(`${printableLine(error.message)}\n`);
        this.#session.exitCode = exitCodeOf(error);
      }
    }
  }

  async printJson(): Promise<void> {
    const steps = [];
    for (const step of this.#existingSteps()) {
      let output = '';
      await this.#read(step, undefined, (text) => (output += text));
      steps.push({ ...step, output });
    }
    const { cycle, workload } = this.#detail;
    this.#session.write(toJson({ table: cycle.table, cycle: cycle.cycle, workload: workload.name, steps }));
  }

  async follow(): Promise<void> {
    const { client, signal } = this.#session;
    const { table, cycle } = this.#detail.cycle;
    const { name, status, reason } = this.#detail.workload;
    if (status === 'waiting' || status === 'held')
      this.#session.note(`${printableLine(`${name} has not started: ${reason}`)}\n`);
    // The status is read before the output, so the last pass sees everything.
    while (this.#mayWriteMore()) {
      for (const step of this.#steps()) await this.#printStep(step);
      await delay(FOLLOW_MS);
      if (signal?.aborted) return;
      this.#detail = await client.call('workload', { table, cycle, workload: name });
    }
    await this.print();
  }

  #mayWriteMore(): boolean {
    const { cycle, workload, runs } = this.#detail;
    const { run, step } = this.#options;
    if (run !== undefined && runs.some(({ number, status }) => number === run && status !== 'running')) return false;
    if (workload.status === 'running')
      return step === undefined || this.#steps().every(({ status }) => status === 'running');
    return ['waiting', 'held'].includes(workload.status) && cycle.status !== 'closed';
  }

  #allSteps(): StepView[] {
    const { workload, runs } = this.#detail;
    const { run } = this.#options;
    if (run !== undefined) return runs.find(({ number }) => number === run)?.steps ?? [];
    // A workload that waits to run again has no steps of its own yet.
    return workload.steps.length > 0 || this.#options.follow
      ? workload.steps
      : (runs.find(({ number }) => number === workload.runs)?.steps ?? []);
  }

  #steps(): StepView[] {
    const { step: wanted } = this.#options;
    const started = this.#allSteps().filter(({ status }) => status !== 'not-run');
    if (wanted === undefined) return started;
    const named = started.filter(({ name }) => sameName(name, wanted) || sameName(name.split('.')[0] ?? '', wanted));
    return named.length > 0 ? named : started.filter(({ number }) => String(number) === wanted);
  }

  #existingSteps(): StepView[] {
    const steps = this.#steps();
    if (steps.length > 0) return steps;
    throw new Refusal('not-found', this.#whyNoOutput());
  }

  #whyNoOutput(): string {
    const { name, status, reason, runs, kind } = this.#detail.workload;
    const { run, step } = this.#options;
    if (run !== undefined && run > runs) return `${name} has had ${plural(runs, 'run')}, so there is no run ${run}.`;
    const names = this.#allSteps().flatMap(({ name, status }) => (status === 'not-run' ? [] : name));
    if (step !== undefined && names.length > 0) {
      return `No step "${step}" of ${name} has run. Those that have are ${listNames(names)}.${didYouMean(step, names)}`;
    }
    if (kind === 'marker') return `${name} is a marker: it runs nothing, and has no output.`;
    return `${name} has no output. Its status is ${status}${reason === null ? '.' : `: ${reason}`}`;
  }

  async #printStep(step: StepView): Promise<void> {
    const key = `${step.run}/${step.number}`;
    const offset = this.#offsets.get(key);
    if (offset === Infinity) return;
    if (offset === undefined) this.#announce(step);
    const isRaw = this.#options.raw && !this.#session.style.terminal;
    const end = await this.#read(step, offset, (text) => {
      this.#session.write(isRaw ? text : safeOutput(text));
      this.#isAtLineStart = text.endsWith('\n');
    });
    this.#offsets.set(key, step.status === 'running' ? end : Infinity);
  }

  /** Headings go with the notes, so that what is piped on is the output alone. */
  #announce(step: StepView): void {
    if (step.name === 'main' && this.#detail.workload.runs === 1) return;
    const facts = [step.status, codeOf(step), this.#detail.workload.runs > 1 && `run ${step.run}`].filter(Boolean);
    const heading = this.#session.style.paint('strong', `== ${printableLine(`${step.name} (${facts.join(', ')})`)}`);
    this.#session.note(`${this.#isAtLineStart ? '' : '\n'}${heading}\n`);
    this.#isAtLineStart = true;
  }

  async #read(step: StepView, offset: number | undefined, take: (text: string) => void): Promise<number> {
    const { client, signal } = this.#session;
    const { cycle, workload } = this.#detail;
    const address: StepAddress = {
      table: cycle.table,
      cycle: cycle.cycle,
      workload: workload.name,
      step: step.number,
      run: step.run ?? undefined,
    };
    const { tail } = this.#options;
    if (offset !== undefined || tail === undefined) return readOutput(client, address, offset ?? 0, take, signal);
    const { text, end } = await tailOutput(client, address, tail);
    if (text !== '') take(text);
    return end;
  }
}
