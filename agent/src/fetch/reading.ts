import { errnoOf } from '@estafet/shared/errors';
import type { Volume } from './volume.ts';

/** Large enough that the trips to the thread pool count for little, and small enough that hashing one delays no event. */
export const CHUNK_BYTES = 512 * 1024;

/** The first `size` bytes of a file. Each chunk is read while the one before it is being used. */
export async function* readChunks(volume: Volume, path: string, size: number): AsyncGenerator<Uint8Array> {
  const readAt = (offset: number): Promise<Uint8Array> | undefined =>
    offset < size ? awaitedLater(volume.read(path, offset, Math.min(CHUNK_BYTES, size - offset))) : undefined;
  for (let offset = 0, next = readAt(0); next;) {
    const chunk = await next;
    if (chunk.length === 0) throw new Error(`${path} has become shorter`);
    next = readAt((offset += chunk.length));
    yield chunk;
  }
}

/** Keeps a promise that fails before its turn, or that nobody comes back for, from counting as unhandled. */
export function awaitedLater<Result>(promise: Promise<Result>): Promise<Result> {
  promise.catch(() => undefined);
  return promise;
}

/** The host is short of something for the moment. */
export function isPassing(error: unknown): boolean {
  return ['EAGAIN', 'EMFILE', 'ENFILE', 'ENOMEM'].includes(errnoOf(error) ?? '');
}
