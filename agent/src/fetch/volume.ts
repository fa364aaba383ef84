// The files of jobs, as a fetch reads and writes them. No call leaves anything open, so each can be passed to a process
// that has another account's rights, and the simulation can keep them all in memory.
import { isUtf8 } from 'node:buffer';
import { constants } from 'node:fs';
import * as fs from 'node:fs/promises';
import { errnoOf } from '@estafet/shared/errors';
import { makeFolder } from '@estafet/shared/folders';

export interface FileFacts {
  /** A link is `other`. */
  kind: 'file' | 'folder' | 'other';
  size: number;
  mode: number;
  modifiedAt: number;
  /** Differs for another file, or after a write. It survives a rename. */
  version: string;
  /** Differs after any change, even one that sets the file's time back. */
  stamp: string;
}

export interface Volume {
  /** Undefined if nothing is there. */
  look(path: string): Promise<FileFacts | undefined>;
  list(folder: string): Promise<string[]>;
  /** Fewer bytes come only at the end of the file. */
  read(path: string, offset: number, length: number): Promise<Uint8Array>;
  /** Makes the file, with this mode, if it is not there. */
  append(path: string, chunks: Uint8Array[], mode: number): Promise<void>;
  sync(path: string): Promise<void>;
  makeFolder(folder: string): Promise<void>;
  rename(from: string, to: string): Promise<void>;
  remove(path: string): Promise<void>;
  realPath(path: string): Promise<string>;
  freeBytes(folder: string): Promise<number>;
}

/** The volume with the rights of a job's `user`. */
export type Volumes = (user: string | undefined) => Volume;

const { O_APPEND, O_CREAT, O_NOFOLLOW, O_NONBLOCK, O_RDONLY, O_WRONLY } = constants;
/** Neither a link nor a pipe that has taken a file's place may lead astray, or hang. */
const GUARDED = O_NOFOLLOW | O_NONBLOCK;

async function using<Result>(
  opening: Promise<fs.FileHandle>,
  use: (file: fs.FileHandle) => Promise<Result>,
): Promise<Result> {
  const file = await opening;
  return use(file).finally(() => file.close());
}

export const ownVolume: Volume = {
  async look(path) {
    try {
      const stats = await fs.lstat(path, { bigint: true });
      const version = `${stats.ino}:${stats.size}:${stats.mtimeNs}`;
      return {
        kind: stats.isFile() ? 'file' : stats.isDirectory() ? 'folder' : 'other',
        size: Number(stats.size),
        mode: Number(stats.mode) & 0o777,
        modifiedAt: Number(stats.mtimeMs),
        version,
        stamp: `${version}:${stats.ctimeNs}`,
      };
    } catch (error) {
      if (errnoOf(error) === 'ENOENT' || errnoOf(error) === 'ENOTDIR') return undefined;
      throw error;
    }
  },
  async list(folder) {
    const names = await fs.readdir(folder, 'buffer');
    const odd = names.find((name) => !isUtf8(name));
    if (odd) throw new Error(`the name of ${folder}/${odd.toString()} is not UTF-8`);
    return names.map(String).sort();
  },
  read: (path, offset, length) =>
    using(fs.open(path, O_RDONLY | GUARDED), async (file) => {
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, offset);
      return buffer.subarray(0, bytesRead);
    }),
  append: (path, chunks, mode) =>
    using(fs.open(path, O_WRONLY | O_CREAT | O_APPEND | GUARDED, mode), async (file) => {
      const { bytesWritten } = await file.writev(chunks);
      // A disk that fills up takes a part, and names the cause only at the next write.
      const length = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
      if (bytesWritten < length) await file.appendFile(Buffer.concat(chunks).subarray(bytesWritten));
    }),
  sync: (path) => using(fs.open(path, O_RDONLY | O_NONBLOCK), (file) => file.sync()),
  makeFolder: (folder) => Promise.resolve().then(() => void makeFolder(folder)),
  rename: (from, to) => fs.rename(from, to),
  remove: (path) => fs.rm(path, { recursive: true, force: true }),
  realPath: (path) => fs.realpath(path),
  async freeBytes(folder) {
    const { bavail, bsize, blocks } = await fs.statfs(folder);
    // Some file systems give no figures.
    return blocks === 0 ? Infinity : bavail * bsize;
  },
};
