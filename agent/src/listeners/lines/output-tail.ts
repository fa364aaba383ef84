import { statSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { LISTENER_LIMITS } from '@estafet/shared/limits';
import { type ListenerServices, unlessAbsent } from '../common/services.ts';
import { Poller, type PollResult } from '../common/poller.ts';
import type { LineReporter } from './line-reporter.ts';
import { scanPiece, withPiece } from './scan.ts';
import type { LineFilter } from './line-filter.ts';

/** How far a step's output has been heard. Without one in the spool, none of it has. */
export interface OutputCursor {
  runId: string;
  job: string;
  path: string;
  offset: number;
  /** The size of the output when the step ended, or shortly after. */
  end?: number;
}

/** So much is read again after a crash, at most. */
const CHECKPOINT_BYTES = 64 * 2 ** 20;
const POLL_MS = 2000;

/** Follows the output of one step. While nothing listens to its job, it touches no file. */
export class OutputTail {
  readonly cursor: OutputCursor;
  readonly #key: string;
  readonly #services: ListenerServices;
  readonly #reporter: LineReporter;
  readonly #poller: Poller;
  #lineFilter: LineFilter | undefined;
  #savedOffset: number;
  /** What was written while the agent was down is dated by its file. */
  #backlog?: { size: number; at: number };
  #onDone?: () => void;

  constructor(
    key: string,
    cursor: OutputCursor,
    lineFilter: LineFilter | undefined,
    reporter: LineReporter,
    services: ListenerServices,
  ) {
    this.cursor = cursor;
    this.#key = key;
    this.#services = services;
    this.#reporter = reporter;
    this.#lineFilter = lineFilter;
    this.#savedOffset = cursor.offset;
    const subject = `Cannot read the output of ${cursor.job} (${cursor.runId})`;
    this.#poller = new Poller(services, { subject, look: () => this.#look(), pollMs: () => POLL_MS });
    if (!lineFilter) return;
    const stats = statSync(cursor.path, { throwIfNoEntry: false });
    this.#backlog = stats && { size: stats.size, at: Math.min(services.clock.now(), Math.ceil(stats.mtimeMs)) };
    this.#poller.wake();
  }

  /** The step has ended, and all that it wrote has been heard. */
  get isDone(): boolean {
    const { offset, end } = this.cursor;
    return end !== undefined && (offset >= end || this.#lineFilter === undefined);
  }

  get isListenedTo(): boolean {
    return this.#lineFilter !== undefined;
  }

  /** A job that nothing listened to is heard from here on. */
  listenWith(lineFilter: LineFilter | undefined): void {
    if (lineFilter && !this.#lineFilter) this.cursor.offset = this.cursor.end ?? this.#size();
    this.#lineFilter = lineFilter;
    if (this.isDone) return this.stop();
    if (lineFilter === undefined) return;
    this.#save();
    this.#poller.wake();
  }

  /** Resolves when the rest has been heard, or the step's end has waited long enough. */
  finish(): Promise<void> | undefined {
    this.cursor.end ??= this.#lineFilter ? this.#size() : 0;
    if (this.isDone) return void this.stop();
    this.#poller.wake(0);
    return new Promise((resolve) => {
      const callOff = this.#services.clock.after(LISTENER_LIMITS.closingMs, () => {
        this.#save();
        resolve();
      });
      this.#onDone = () => {
        callOff();
        resolve();
      };
    });
  }

  /** For a tail that is done: a cursor for what has been written since, if anything has. */
  remainder(): OutputCursor | undefined {
    const end = this.#size();
    return end > this.cursor.offset ? { ...this.cursor, end } : undefined;
  }

  stop(): void {
    this.#poller.stop();
    this.#onDone?.();
  }

  async #look(): Promise<PollResult> {
    const { path, end } = this.cursor;
    if (!this.#lineFilter) return {};
    if (end === undefined) this.#poller.watch(path);
    const file = await open(path).catch(unlessAbsent);
    let hasMore = file !== undefined;
    try {
      while (file && hasMore && this.#reporter.room > 0) hasMore = await this.#readPiece(file);
    } finally {
      await file?.close();
    }
    if (!file && end !== undefined) this.cursor.offset = end;
    if (this.isDone) this.stop();
    return hasMore ? { withinMs: this.#reporter.pauseMs() } : {};
  }

  /** Returns whether there is more. */
  #readPiece(file: FileHandle): Promise<boolean> {
    const { clock } = this.#services;
    const { cursor } = this;
    const { offset, end, job, runId } = cursor;
    return withPiece(file, offset, end ?? Infinity, (piece) => {
      const lineFilter = this.#lineFilter;
      if (this.#poller.isStopped || !lineFilter || cursor.offset !== offset) return false;
      const options = { lineFilter, clock, masker: this.#services.masker(), mostLines: this.#reporter.room };
      const scan = scanPiece(piece, { ...options, isFinal: end !== undefined });
      const at = this.#backlog && scan.offset <= this.#backlog.size ? this.#backlog.at : clock.now();
      this.#reporter.send(scan.lines, { at, source: 'output', job, runId });
      // Output that was cut short after the step's end has come to its end all the same.
      cursor.offset = end !== undefined && !scan.hasMore ? end : scan.offset;
      if (scan.lines.length > 0 || cursor.offset - this.#savedOffset > CHECKPOINT_BYTES) this.#save();
      return scan.hasMore;
    });
  }

  #save(): void {
    this.#savedOffset = this.cursor.offset;
    this.#services.spool.put(this.#key, this.cursor);
  }

  #size(): number {
    return statSync(this.cursor.path, { throwIfNoEntry: false })?.size ?? 0;
  }
}
