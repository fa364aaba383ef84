// The files in which a log has unread lines: the one under its name, and those that rotation has taken from there.
//
//   What is found                         What it means
//   another file under the name           it was renamed: the old one is read on, and the new one from its start
//   the bytes before the cursor differ    it was truncated: the cursor goes to the copy, if there is one
//   a generation never seen before        it was rotated more than once between two looks
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { unlessAbsent } from '../common/services.ts';
import * as rotation from './rotation.ts';
import { BEHIND_BYTES } from './scan.ts';

export interface LogPosition {
  cursor: rotation.LogCursor;
  /** Absent until the file has been found: after a restart, and after its mark has failed. */
  file?: FileHandle;
  /** When it last gave anything, on the monotonic clock. */
  heardAt?: number;
}

/** What the spool keeps. */
export interface StoredPositions {
  cursors: rotation.LogCursor[];
  /** The generations that have been seen. Absent until the first look. */
  known?: Known;
}

interface Known {
  identities: string[];
  /** When the log had last changed then. An older file is no news, even if it has only now been unpacked. */
  changedAt: number;
}

const identityOf = (inode: number, head: number): string => `${inode}/${head}`;

/** A new listener hears what is written from now on. This blocks, since a job that writes it may start at once. */
export function positionsFromNow(path: string): StoredPositions {
  let descriptor;
  try {
    descriptor = openSync(path, rotation.READ_FLAGS);
    const { ino, size, mtimeMs } = fstatSync(descriptor);
    const behind = Buffer.alloc(Math.min(size, BEHIND_BYTES));
    readSync(descriptor, behind, 0, behind.length, size - behind.length);
    return { cursors: [{ inode: ino, offset: size, mark: rotation.checksum(behind), changedAt: mtimeMs }] };
  } catch (error) {
    unlessAbsent(error);
    return { cursors: [] };
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

export class LogPositions {
  /** Oldest first. */
  all: LogPosition[];
  readonly #path: string;
  #known: Known | undefined;

  constructor(path: string, { cursors, known }: StoredPositions) {
    this.#path = path;
    this.all = cursors.map((cursor) => ({ cursor }));
    this.#known = known;
  }

  get stored(): StoredPositions {
    return { cursors: this.all.map(({ cursor }) => cursor), known: this.#known };
  }

  /** Whether the positions account for the file that is now under the log's name, if there is one. */
  cover(inode: number | undefined): boolean {
    const isFollowed = inode === undefined || this.all.some(({ cursor }) => cursor.inode === inode);
    return isFollowed && this.#known !== undefined && this.all.every(({ file }) => file !== undefined);
  }

  /** Finds each position's file, and adds those that have none. Returns whether one has been lost. */
  async survey(): Promise<boolean> {
    const opened: FileHandle[] = [];
    const open = async (path: string): Promise<rotation.OpenLog | undefined> => {
      const log = await rotation.openLog(path);
      if (log) opened.push(log.file);
      return log;
    };
    try {
      const live = await open(this.#path);
      const generations = await rotation.generationsOf(this.#path);
      const found: Required<Pick<LogPosition, 'cursor' | 'file'>>[] = [];
      const isFree = ({ stats }: { stats: { ino: number } }): boolean =>
        found.every(({ cursor }) => cursor.inode !== stats.ino);
      for (const { cursor, file } of this.all) {
        if (file && !(live && isFree(live) && (await isReplacedByCopy(file, cursor, live)))) {
          found.push({ cursor, file });
          continue;
        }
        const log = await locate(cursor, live && isFree(live) ? live : undefined, generations.filter(isFree), open);
        if (log) found.push({ cursor: { ...cursor, inode: log.stats.ino }, file: log.file });
      }
      const isAnyLost = found.length < this.all.length;

      // A copy of what is being followed is no news, whoever made it.
      const heads = await Promise.all([...found, ...(live ? [live] : [])].map(({ file }) => rotation.headOf(file)));
      const isNews = (one: rotation.Generation): boolean =>
        this.#isUnknown(one) && isFree(one) && !heads.includes(one.head);
      const follow = (log: rotation.OpenLog | undefined): void => {
        if (log && isFree(log)) found.push({ cursor: startOf(log), file: log.file });
      };
      for (const { path } of generations.filter(isNews)) follow(await open(path));
      follow(live);

      opened.push(...this.all.flatMap(({ file }) => file ?? []));
      const isLive = ({ cursor }: LogPosition): number => Number(cursor.inode === live?.stats.ino);
      this.all = found.sort((a, b) => isLive(a) - isLive(b));
      this.#known = {
        identities: generations.map(({ stats, head }) => identityOf(stats.ino, head)),
        changedAt: live?.stats.mtimeMs ?? this.#known?.changedAt ?? 0,
      };
      return isAnyLost;
    } finally {
      for (const file of opened) if (!this.all.some((position) => position.file === file)) await file.close();
    }
  }

  async drop(position: LogPosition): Promise<void> {
    // It may have got its first line since it was last seen among the generations.
    if (position.file)
      this.#known?.identities.push(identityOf(position.cursor.inode, await rotation.headOf(position.file)));
    this.all = this.all.filter((other) => other !== position);
    await position.file?.close();
  }

  #isUnknown({ stats, head }: rotation.Generation): boolean {
    const known = this.#known;
    return !!known && stats.mtimeMs >= known.changedAt && !known.identities.includes(identityOf(stats.ino, head));
  }
}

function startOf({ stats }: rotation.OpenLog): rotation.LogCursor {
  return { inode: stats.ino, offset: 0, mark: 0, changedAt: stats.mtimeMs };
}

/** As rsync and editors do it. A short log may simply say the same as yesterday's, so it takes a whole mark to tell. */
async function isReplacedByCopy(
  file: FileHandle,
  cursor: rotation.LogCursor,
  live: rotation.OpenLog,
): Promise<boolean> {
  return cursor.offset >= BEHIND_BYTES && (await file.stat()).nlink === 0 && rotation.fits(live.file, cursor);
}

/** The cursor's own file under any name, or else the newest copy of it. */
async function locate(
  cursor: rotation.LogCursor,
  live: rotation.OpenLog | undefined,
  generations: rotation.Generation[],
  open: (path: string) => Promise<rotation.OpenLog | undefined>,
): Promise<rotation.OpenLog | undefined> {
  if (live?.stats.ino === cursor.inode && (await rotation.fits(live.file, cursor))) return live;
  const own = generations.filter(({ stats }) => stats.ino === cursor.inode);
  const copies = generations.filter(({ stats }) => cursor.offset > 0 && stats.mtimeMs >= cursor.changedAt).reverse();
  for (const { path } of [...own, ...copies]) {
    const log = await open(path);
    if (log && (await rotation.fits(log.file, cursor))) return log;
  }
  return live && cursor.offset >= BEHIND_BYTES && (await rotation.fits(live.file, cursor)) ? live : undefined;
}
