import { statSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { LISTENER_LIMITS } from '@estafet/shared/limits';
import { type ListenerServices, unlessAbsent } from '../common/services.ts';
import { type Prospect, Vigil } from '../common/poller.ts';
import type { Outlet } from './line-reporter.ts';
import { scanPiece, withPiece } from './scan.ts';
import type { Sieve } from './line-filter.ts';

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
  readonly #outlet: Outlet;
  readonly #vigil: Vigil;
  #sieve: Sieve | undefined;
  #savedOffset: number;
  /** What was written while the agent was down is dated by its file. */
  #backlog?: { size: number; at: number };
  #onDone?: () => void;

  constructor(key: string, cursor: OutputCursor, sieve: Sieve | undefined, outlet: Outlet, services: ListenerServices) {
    this.cursor = cursor;
    this.#key = key;
    this.#services = services;
    this.#outlet = outlet;
    this.#sieve = sieve;
    this.#savedOffset = cursor.offset;
    const subject = `Cannot read the output of ${cursor.job} (${cursor.runId})`;
    this.#vigil = new Vigil(services, { subject, look: () => this.#look(), pollMs: () => POLL_MS });
    if (!sieve) return;
    const stats = statSync(cursor.path, { throwIfNoEntry: false });
    this.#backlog = stats && { size: stats.size, at: Math.min(services.clock.now(), Math.ceil(stats.mtimeMs)) };
    this.#vigil.wake();
  }

  /** The step has ended, and all that it wrote has been heard. */
  get isDone(): boolean {
    const { offset, end } = this.cursor;
    return end !== undefined && (offset >= end || this.#sieve === undefined);
  }

  get isListenedTo(): boolean {
    return this.#sieve !== undefined;
  }

  /** A job that nothing listened to is heard from here on. */
  listenWith(sieve: Sieve | undefined): void {
    if (sieve && !this.#sieve) this.cursor.offset = this.cursor.end ?? this.#size();
    this.#sieve = sieve;
    if (this.isDone) return this.stop();
    if (sieve === undefined) return;
    this.#save();
    this.#vigil.wake();
  }

  /** Resolves when the rest has been heard, or the step's end has waited long enough. */
  finish(): Promise<void> | undefined {
    this.cursor.end ??= this.#sieve ? this.#size() : 0;
    if (this.isDone) return void this.stop();
    this.#vigil.wake(0);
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
    this.#vigil.stop();
    this.#onDone?.();
  }

  async #look(): Promise<Prospect> {
    const { path, end } = this.cursor;
    if (!this.#sieve) return {};
    if (end === undefined) this.#vigil.watch(path);
    const file = await open(path).catch(unlessAbsent);
    let hasMore = file !== undefined;
    try {
      while (file && hasMore && this.#outlet.room > 0) hasMore = await this.#readPiece(file);
    } finally {
      await file?.close();
    }
    if (!file && end !== undefined) this.cursor.offset = end;
    if (this.isDone) this.stop();
    return hasMore ? { withinMs: this.#outlet.pauseMs() } : {};
  }

  /** Returns whether there is more. */
  #readPiece(file: FileHandle): Promise<boolean> {
    const { clock } = this.#services;
    const { cursor } = this;
    const { offset, end, job, runId } = cursor;
    return withPiece(file, offset, end ?? Infinity, (piece) => {
      const sieve = this.#sieve;
      if (this.#vigil.isStopped || !sieve || cursor.offset !== offset) return false;
      const options = { sieve, clock, masker: this.#services.masker(), mostLines: this.#outlet.room };
      const scan = scanPiece(piece, { ...options, isFinal: end !== undefined });
      const at = this.#backlog && scan.offset <= this.#backlog.size ? this.#backlog.at : clock.now();
      this.#outlet.send(scan.lines, { at, source: 'output', job, runId });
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
