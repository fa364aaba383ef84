// What rotation makes of a log: its earlier generations, and how one is recognised under another name.
import { constants, type Stats } from 'node:fs';
import { type FileHandle, open, readdir } from 'node:fs/promises';
import { join, parse } from 'node:path';
import { crc32 } from 'node:zlib';
import { unlessAbsent } from '../common/services.ts';
import { BEHIND_BYTES, type Piece, withPiece } from './scan.ts';

/** A place in a log, under whatever name that has now. */
export interface LogCursor {
  inode: number;
  offset: number;
  /** A checksum of the bytes just before the offset. It fails in a file that was truncated, and holds in a copy. */
  mark: number;
  /** The file had this time of last change when the cursor came here, so no older file is its copy. */
  changedAt: number;
}

export interface OpenLog {
  file: FileHandle;
  stats: Stats;
}

export interface Generation {
  path: string;
  stats: Stats;
  /** A checksum of its first line. */
  head: number;
}

const HEAD_BYTES = 256;
const NUMBERED = /^[._-](\d[\d._T-]*|old|bak)$/;
/** Stricter, because `worker-2.log` is more likely another log than a generation of `worker.log`. */
const NUMBERED_BEFORE_EXTENSION = /^(\.\d[\d._T-]*|[_-]\d{4}[\d._T-]{4,})$/;

/** Opening a pipe must not wait for its writer. */
export const READ_FLAGS = constants.O_RDONLY | constants.O_NONBLOCK;

export async function openLog(path: string): Promise<OpenLog | undefined> {
  const file = await open(path, READ_FLAGS).catch(unlessAbsent);
  if (!file) return undefined;
  try {
    const stats = await file.stat();
    if (!stats.isFile()) throw new Error('It is not a plain file.');
    return { file, stats };
  } catch (error) {
    await file.close();
    throw error;
  }
}

export function markAt({ bytes, behind, offset: readAt }: Piece, offset: number): number {
  const end = behind + offset - readAt;
  return checksum(bytes.subarray(Math.max(0, end - BEHIND_BYTES), end));
}

export function checksum(bytes: Buffer): number {
  return bytes.length === 0 ? 0 : crc32(bytes);
}

export function holdsMark(piece: Piece, { offset, mark }: LogCursor): boolean {
  return piece.bytes.length >= piece.behind && markAt(piece, offset) === mark;
}

export function fits(file: FileHandle, cursor: LogCursor): Promise<boolean> {
  return withPiece(file, cursor.offset, cursor.offset, (piece) => holdsMark(piece, cursor));
}

export function headOf(file: FileHandle): Promise<number> {
  return withPiece(file, 0, HEAD_BYTES, ({ bytes }) =>
    checksum(bytes.subarray(0, bytes.indexOf('\n') + 1 || undefined)),
  );
}

/** `app.log.1`, `app.log-20261221`, `app.1.log` and `app-2026-12-21.log` are generations of `app.log`. */
export function isGenerationOf(logName: string, name: string): boolean {
  if (name.startsWith(logName) && NUMBERED.test(name.slice(logName.length))) return true;
  const { name: stem, ext } = parse(logName);
  const middle = name.slice(stem.length, name.length - ext.length);
  return name.startsWith(stem) && name.endsWith(ext) && NUMBERED_BEFORE_EXTENSION.test(middle);
}

/** The generations beside a log that can be read, oldest first. */
export async function generationsOf(logPath: string): Promise<Generation[]> {
  const { dir, base } = parse(logPath);
  const generations: Generation[] = [];
  for (const name of await readdir(dir).catch(() => [])) {
    const log = isGenerationOf(base, name) ? await openLog(join(dir, name)).catch(() => undefined) : undefined;
    if (!log) continue;
    const head = await headOf(log.file).finally(() => log.file.close());
    generations.push({ path: join(dir, name), stats: log.stats, head });
  }
  return generations.sort((a, b) => a.stats.mtimeMs - b.stats.mtimeMs || b.path.localeCompare(a.path));
}
