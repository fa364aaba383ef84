import { type FileHandle, stat } from 'node:fs/promises';
import { LISTENER_LIMITS } from '@estafet/shared/limits';
import { type ListenerServices, unlessAbsent } from '../common/services.ts';
import { type Prospect, Vigil } from '../common/poller.ts';
import { LogTrails, type StoredTrails, type Trail, trailsFromNow } from './log-positions.ts';
import type { Outlet } from './line-reporter.ts';
import { holdsMark, markAt } from './rotation.ts';
import { scanPiece, withPiece } from './scan.ts';
import type { Sieve } from './line-filter.ts';

export const LOG_PREFIX = 'log:';

/** Lines that match nothing are not worth a sync each. Reading them again after a crash does no harm. */
const CHECKPOINT_MS = 30_000;
/** The writer of a rotated log may go on for a while, and no notice comes of that. */
const ROTATED_POLL_MS = 250;

export interface LogTailOptions {
  path: string;
  sieve: Sieve;
  outlet: Outlet;
  pollMs: (lookMs: number) => number;
}

/** Follows one log through rotation and truncation. */
export class LogTail {
  readonly #options: LogTailOptions;
  readonly #services: ListenerServices;
  readonly #vigil: Vigil;
  #trails: LogTrails | undefined;
  #unsavedSince: number | undefined;
  /** What was written while the agent was down is dated by its file. */
  #isCatchingUp = true;
  #looking: Promise<unknown> = Promise.resolve();

  constructor(options: LogTailOptions, services: ListenerServices) {
    this.#options = options;
    this.#services = services;
    const look = (): Promise<Prospect> => (this.#looking = this.#look());
    this.#vigil = new Vigil(services, { subject: `Cannot follow ${options.path}`, look, pollMs: options.pollMs });
    try {
      this.#begin();
    } catch {
      // The first look tries again, and says why it cannot.
    }
    this.#vigil.wake(0);
  }

  /** The place is saved, or a crash would have the new listeners hear old lines. */
  listenWith(sieve: Sieve): void {
    this.#options.sieve = sieve;
    if (this.#unsavedSince !== undefined) this.#save();
  }

  stop(): void {
    if (this.#unsavedSince !== undefined) this.#save();
    this.#vigil.stop();
    const closeAll = (): Promise<unknown> =>
      Promise.allSettled(this.#trails?.all.map(async ({ file }) => file?.close()) ?? []);
    this.#looking.then(closeAll, closeAll);
  }

  #begin(): LogTrails {
    const { path } = this.#options;
    const stored = this.#services.spool.get<StoredTrails>(LOG_PREFIX + path);
    this.#trails = new LogTrails(path, stored ?? trailsFromNow(path));
    if (!stored) this.#save();
    return this.#trails;
  }

  async #look(): Promise<Prospect> {
    const { clock } = this.#services;
    const { path, outlet } = this.#options;
    const trails = this.#trails ?? this.#begin();
    this.#vigil.watch(path);
    let inode = (await stat(path).catch(unlessAbsent))?.ino;
    if (!trails.cover(inode)) {
      await this.#survey(trails);
      inode = (await stat(path).catch(unlessAbsent))?.ino;
    }
    for (const trail of trails.all) {
      trail.heardAt ??= clock.monotonic();
      const isOver = trail.cursor.inode !== inode && clock.monotonic() - trail.heardAt > LISTENER_LIMITS.rotatedQuietMs;
      if (!(await this.#drain(trail, isOver))) return { withinMs: trail.file ? outlet.pauseMs() : 0 };
      if (isOver) await trails.drop(trail).finally(() => this.#save());
    }
    this.#isCatchingUp = false;
    if (clock.monotonic() - (this.#unsavedSince ?? Infinity) > CHECKPOINT_MS) this.#save();
    return trails.all.some(({ cursor }) => cursor.inode !== inode) ? { withinMs: ROTATED_POLL_MS } : {};
  }

  async #survey(trails: LogTrails): Promise<void> {
    const isAnyLost = await trails.survey();
    this.#save();
    const cause =
      'It was truncated or replaced, and no copy is beside it. Any lines written just before were not heard.';
    if (isAnyLost) this.#services.problems.mention(this.#options.path, cause);
  }

  /** Returns whether it came to the end. A trail whose mark fails is left without its file. */
  async #drain(trail: Trail, isFinal: boolean): Promise<boolean> {
    const { file } = trail;
    if (!file) return false;
    const { mtimeMs } = await file.stat();
    while (this.#options.outlet.room > 0 && !this.#vigil.isStopped) {
      const outcome = await this.#readPiece(trail, file, mtimeMs, isFinal);
      if (outcome === 'end') return true;
      if (outcome === 'more') continue;
      trail.file = undefined;
      await file.close();
      break;
    }
    return false;
  }

  /** The mark is read with the lines behind it, so no truncation can come between the two. */
  #readPiece(trail: Trail, file: FileHandle, changedAt: number, isFinal: boolean): Promise<'more' | 'end' | 'changed'> {
    const { clock } = this.#services;
    const { cursor } = trail;
    return withPiece(file, cursor.offset, Infinity, (piece) => {
      const { sieve, outlet } = this.#options;
      if (this.#vigil.isStopped || !holdsMark(piece, cursor)) return 'changed';
      if (piece.bytes.length === piece.behind) return 'end';
      const scan = scanPiece(piece, { sieve, clock, masker: this.#services.masker(), mostLines: outlet.room, isFinal });
      if (scan.offset !== cursor.offset) {
        trail.cursor = { ...cursor, offset: scan.offset, mark: markAt(piece, scan.offset), changedAt };
        trail.heardAt = clock.monotonic();
        this.#unsavedSince ??= clock.monotonic();
      }
      const at = Math.min(clock.now(), this.#isCatchingUp ? Math.ceil(changedAt) : Infinity);
      outlet.send(scan.lines, { at, source: 'log' });
      if (scan.lines.length > 0) this.#save();
      return scan.hasMore ? 'more' : 'end';
    });
  }

  #save(): void {
    if (this.#vigil.isStopped || !this.#trails) return;
    this.#unsavedSince = undefined;
    this.#services.spool.put(LOG_PREFIX + this.#options.path, this.#trails.stored);
  }
}
