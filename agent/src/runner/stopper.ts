import type { JobOrder } from '@estafet/protocol/jobs';
import type { StepProcess } from './launch/launcher.ts';
import type { RunServices } from './run.ts';

const RETRY_MS = 500;

type Services = Pick<RunServices, 'clock' | 'logger' | 'files'>;

/** Brings a cancel or the job's time limit to whatever the run is waiting for: a process, its job, or the host. */
export class Stopper {
  readonly #services: Services;
  readonly #order: JobOrder;
  readonly #aborter = new AbortController();
  #abend?: string;
  #process?: StepProcess;
  #wake?: () => void;
  #lastCause?: string;

  constructor(services: Services, order: JobOrder) {
    this.#services = services;
    this.#order = order;
  }

  get signal(): AbortSignal {
    return this.#aborter.signal;
  }

  get abend(): string | undefined {
    return this.#abend;
  }

  stop(abend: string): void {
    this.#abend ??= abend;
    this.#process?.stop(abend);
    this.#aborter.abort();
    this.#wake?.();
  }

  guard(process: StepProcess): void {
    this.#process = process;
    if (this.#abend !== undefined) process.stop(this.#abend);
  }

  async waitForRoom(): Promise<void> {
    for (let cause; this.#abend === undefined && (cause = this.#services.files.shortage());) await this.pause(cause);
  }

  /** Waits a little for the host to mend. Each cause is logged once. */
  pause(cause: string): Promise<void> {
    const { clock, logger } = this.#services;
    const { runId, workload } = this.#order;
    if (cause !== this.#lastCause) logger.error({ runId }, `${workload} waits, because ${cause}`);
    this.#lastCause = cause;
    return new Promise((resolve) => {
      this.#wake = resolve;
      clock.after(RETRY_MS, resolve);
    });
  }
}
