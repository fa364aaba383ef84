import { hash } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { makeFolder } from '@estafet/shared/folders';

/** The spool's folder. Every call may throw, as on a full disk. */
export interface Disk {
  /** For messages. */
  readonly location: string;
  list(): string[];
  /** The whole file, or a range of it. */
  read(name: string, range?: { offset: number; length: number }): Buffer;
  /** The file appears whole and durable, or not at all. */
  create(name: string, bytes: Buffer): void;
  /** Always at the end of the file, or over a write that failed there. Until `sync`, a power cut may keep any part of these bytes. */
  write(name: string, offset: number, bytes: Buffer): void;
  truncate(name: string, length: number): void;
  sync(name: string): void;
  /** Durable when it returns. */
  remove(name: string): void;
  close(): void;
}

const MOST_OPEN_FILES = 4;
/** Zeros are laid down this far ahead of the writes. A sync that need not also record a new length is much quicker. */
const ROOM_BYTES = 128 * 1024;

/** Its calls block: a sync takes less time than a trip through the thread pool adds, and what arrives meanwhile shares the next. */
export class FileDisk implements Disk {
  readonly location: string;
  readonly #open = new Map<string, number>();
  #room?: { name: string; end: number };

  constructor(folder: string) {
    this.location = folder;
    if (makeFolder(folder, 0o700)) syncFolder(join(folder, '..'));
  }

  list(): string[] {
    return fs.readdirSync(this.location);
  }

  read(name: string, range?: { offset: number; length: number }): Buffer {
    if (range === undefined) return withoutRoom(fs.readFileSync(join(this.location, name)));
    const bytes = Buffer.allocUnsafe(range.length);
    return bytes.subarray(0, fs.readSync(this.#descriptor(name), bytes, 0, range.length, range.offset));
  }

  create(name: string, bytes: Buffer): void {
    const draft = join(this.location, 'draft');
    fs.writeFileSync(draft, bytes, { mode: 0o600, flush: true });
    fs.renameSync(draft, join(this.location, name));
    syncFolder(this.location);
  }

  write(name: string, offset: number, bytes: Buffer): void {
    for (let done = 0; done < bytes.length;) {
      done += fs.writeSync(this.#descriptor(name), bytes, done, bytes.length - done, offset + done);
    }
    this.#makeRoom(name, offset + bytes.length);
  }

  truncate(name: string, length: number): void {
    fs.ftruncateSync(this.#descriptor(name), length);
  }

  sync(name: string): void {
    fs.fdatasyncSync(this.#descriptor(name));
  }

  remove(name: string): void {
    // An open file keeps its space.
    this.close();
    fs.rmSync(join(this.location, name), { force: true });
    syncFolder(this.location);
  }

  close(): void {
    for (const descriptor of this.#open.values()) fs.closeSync(descriptor);
    this.#open.clear();
  }

  #makeRoom(name: string, end: number): void {
    if (this.#room?.name === name && end <= this.#room.end) return;
    this.#room = { name, end: end + ROOM_BYTES };
    try {
      fs.writeSync(this.#descriptor(name), Buffer.alloc(ROOM_BYTES), 0, ROOM_BYTES, end);
    } catch {
      // A disk that is nearly full may still hold the next write.
    }
  }

  #descriptor(name: string): number {
    let descriptor = this.#open.get(name);
    if (descriptor !== undefined) return descriptor;
    if (this.#open.size >= MOST_OPEN_FILES) this.close();
    descriptor = fs.openSync(join(this.location, name), 'r+');
    this.#open.set(name, descriptor);
    return descriptor;
  }
}

function withoutRoom(bytes: Buffer): Buffer {
  return bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
}

export function syncFolder(folder: string): void {
  const descriptor = fs.openSync(folder, 'r');
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Readable, safe in a path and in shell text, and distinct even where the file system ignores case. */
export function fileNameOf(id: string): string {
  return `${id.slice(-48).replace(/\W/g, '_')}-${hash('sha256', id).slice(0, 16)}`;
}
