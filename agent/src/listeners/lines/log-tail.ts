import { type FileHandle, stat } from 'node:fs/promises';
import { LISTENER_LIMITS } from '@estafet/shared/limits';
import { type ListenerServices, unlessAbsent } from '../common/services.ts';
import { Poller, type PollResult } from '../common/poller.ts';
import { type LogPosition, LogPositions, positionsFromNow, type StoredPositions } from './log-positions.ts';
import type { LineReporter } from './line-reporter.ts';
import { holdsMark, markAt } from './rotation.ts';
import { scanPiece, withPiece } from './scan.ts';
import type { LineFilter } from './line-filter.ts';

export const LOG_PREFIX = 'log:';

/** Lines that match nothing are not worth a sync each. Reading them again after a crash does no harm. */
const CHECKPOINT_MS = 30_000;
/** The writer of a rotated log may go on for a while, and no notice comes of that. */
const ROTATED_POLL_MS = 250;

export interface LogTailOptions {
  path: string;
  lineFilter: LineFilter;
  reporter: LineReporter;
  pollMs: (lookMs: number) => number;
}

/** Follows one log through rotation and truncation. */
export class LogTail {
  readonly #options: LogTailOptions;
  readonly #services: ListenerServices;
  readonly #poller: Poller;
  #positions: LogPositions | undefined;
  #unsavedSince: number | undefined;
  /** What was written while the agent was down is dated by its file. */
  #isCatchingUp = true;
  #looking: Promise<unknown> = Promise.resolve();

  constructor(options: LogTailOptions, services: ListenerServices) {
    this.#options = options;
    this.#services = services;
    const look = (): Promise<PollResult> => (this.#looking = this.#look());
    this.#poller = new Poller(services, { subject: `Cannot follow ${options.path}`, look, pollMs: options.pollMs });
    try {
      this.#begin();
    } catch {
      // The first look tries again, and says why it cannot.
    }
    this.#poller.wake(0);
  }

  /** The place is saved, or a crash would have the new listeners hear old lines. */
  listenWith(lineFilter: LineFilter): void {
    this.#options.lineFilter = lineFilter;
    if (this.#unsavedSince !== undefined) this.#save();
  }

  stop(): void {
    if (this.#unsavedSince !== undefined) this.#save();
    this.#poller.stop();
    const closeAll = (): Promise<unknown> =>
      Promise.allSettled(this.#positions?.all.map(async ({ file }) => file?.close()) ?? []);
    this.#looking.then(closeAll, closeAll);
  }

  #begin(): LogPositions {
    const { path } = this.#options;
    const stored = this.#services.spool.get<StoredPositions>(LOG_PREFIX + path);
    this.#positions = new LogPositions(path, stored ?? positionsFromNow(path));
    if (!stored) this.#save();
    return this.#positions;
  }

  async #look(): Promise<PollResult> {
    const { clock } = this.#services;
    const { path, reporter } = this.#options;
    const positions = this.#positions ?? this.#begin();
    this.#poller.watch(path);
    let inode = (await stat(path).catch(unlessAbsent))?.ino;
    if (!positions.cover(inode)) {
      await this.#survey(positions);
      inode = (await stat(path).catch(unlessAbsent))?.ino;
    }
    for (const position of positions.all) {
      position.heardAt ??= clock.monotonic();
      const isOver =
        position.cursor.inode !== inode && clock.monotonic() - position.heardAt > LISTENER_LIMITS.rotatedQuietMs;
      if (!(await this.#drain(position, isOver))) return { withinMs: position.file ? reporter.pauseMs() : 0 };
      if (isOver) await positions.drop(position).finally(() => this.#save());
    }
    this.#isCatchingUp = false;
    if (clock.monotonic() - (this.#unsavedSince ?? Infinity) > CHECKPOINT_MS) this.#save();
    return positions.all.some(({ cursor }) => cursor.inode !== inode) ? { withinMs: ROTATED_POLL_MS } : {};
  }

  async #survey(positions: LogPositions): Promise<void> {
    const isAnyLost = await positions.survey();
    this.#save();
    const cause =
      'It was truncated or replaced, and no copy is beside it. Any lines written just before were not heard.';
    if (isAnyLost) this.#services.problems.mention(this.#options.path, cause);
  }

  /** Returns whether it came to the end. A position whose mark fails is left without its file. */
  async #drain(position: LogPosition, isFinal: boolean): Promise<boolean> {
    const { file } = position;
    if (!file) return false;
    const { mtimeMs } = await file.stat();
    while (this.#options.reporter.room > 0 && !this.#poller.isStopped) {
      const outcome = await this.#readPiece(position, file, mtimeMs, isFinal);
      if (outcome === 'end') return true;
      if (outcome === 'more') continue;
      position.file = undefined;
      await file.close();
      break;
    }
    return false;
  }

  /** The mark is read with the lines behind it, so no truncation can come between the two. */
  #readPiece(
    position: LogPosition,
    file: FileHandle,
    changedAt: number,
    isFinal: boolean,
  ): Promise<'more' | 'end' | 'changed'> {
    const { clock } = this.#services;
    const { cursor } = position;
    return withPiece(file, cursor.offset, Infinity, (piece) => {
      const { lineFilter, reporter } = this.#options;
      if (this.#poller.isStopped || !holdsMark(piece, cursor)) return 'changed';
      if (piece.bytes.length === piece.behind) return 'end';
      const scan = scanPiece(piece, {
        lineFilter,
        clock,
        masker: this.#services.masker(),
        mostLines: reporter.room,
        isFinal,
      });
      if (scan.offset !== cursor.offset) {
        position.cursor = { ...cursor, offset: scan.offset, mark: markAt(piece, scan.offset), changedAt };
        position.heardAt = clock.monotonic();
        this.#unsavedSince ??= clock.monotonic();
      }
      const at = Math.min(clock.now(), this.#isCatchingUp ? Math.ceil(changedAt) : Infinity);
      reporter.send(scan.lines, { at, source: 'log' });
      if (scan.lines.length > 0) this.#save();
      return scan.hasMore ? 'more' : 'end';
    });
  }

  #save(): void {
    if (this.#poller.isStopped || !this.#positions) return;
    this.#unsavedSince = undefined;
    this.#services.spool.put(LOG_PREFIX + this.#options.path, this.#positions.stored);
  }
}
