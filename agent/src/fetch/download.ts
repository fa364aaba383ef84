// Brings the files of one list into a staging folder. All that it knows of earlier attempts it reads from there:
//
//   part.N      the file of index N, as far as it has come
//   whole/…     the files that are complete, checked and on disk; a single file is `whole` itself
import { createHash, type Hash } from 'node:crypto';
import { dirname, join } from 'node:path';
import type { FilePosition, ListedFile } from '@estafet/protocol/fetches';
import { AGENT_LIMITS } from '@estafet/shared/limits';
import { awaitedLater, CHUNK_BYTES, readChunks } from './reading.ts';
import type { Volume } from './volume.ts';

export type OpenContent = (from: FilePosition) => AsyncGenerator<Uint8Array, void>;

/** What has arrived of the file is thrown away, so another attempt may mend it. */
export class BadChecksum extends Error {}

const CHECKSUM_BYTES = 32;
/** Left to the end, one sync of a large file would hold up those of the spool, and so the events. */
const SYNC_BYTES = 16 * 2 ** 20;

export class Download {
  readonly wholePath: string;
  readonly #volume: Volume;
  readonly #folder: string;
  readonly #files: readonly ListedFile[];
  /** Files before this index are whole, and have `#wholeBytes`. */
  #index = 0;
  #wholeBytes = 0;
  #offset = 0;

  constructor(volume: Volume, folder: string, files: readonly ListedFile[]) {
    this.#volume = volume;
    this.#folder = folder;
    this.#files = files;
    this.wholePath = join(folder, 'whole');
  }

  get doneBytes(): number {
    return this.#wholeBytes + this.#offset;
  }

  /** Goes on from wherever the last attempt, of this agent or an earlier one, has stopped. */
  async attempt(open: OpenContent): Promise<void> {
    await this.#volume.makeFolder(this.#folder);
    await this.#passWhole();
    const first = this.#files[this.#index];
    if (first === undefined) return;
    this.#offset = (await this.#volume.look(this.#partPath))?.size ?? 0;
    await this.#checkRoom();
    const content = new Content(open({ file: this.#index, offset: Math.min(this.#offset, first.size) }));
    try {
      for (let file; (file = this.#files[this.#index]); this.#pass(file)) await this.#receive(file, content);
    } finally {
      await content.close();
    }
  }

  /** Looks at every file anew, since whoever makes room on a disk may remove some. The next attempt brings those again. */
  async isWhole(): Promise<boolean> {
    [this.#index, this.#wholeBytes, this.#offset] = [0, 0, 0];
    await this.#passWhole();
    return this.#index === this.#files.length;
  }

  async #passWhole(): Promise<void> {
    for (let file; (file = this.#files[this.#index]); this.#pass(file)) {
      const facts = await this.#volume.look(this.#pathOf(file));
      if (facts === undefined || (!file.isFolder && facts.size !== file.size)) return;
    }
  }

  get #partPath(): string {
    return join(this.#folder, `part.${this.#index}`);
  }

  #pathOf({ name }: ListedFile): string {
    return join(this.wholePath, name);
  }

  #pass({ size }: ListedFile): void {
    [this.#index, this.#wholeBytes, this.#offset] = [this.#index + 1, this.#wholeBytes + size, 0];
  }

  /** Better to wait now than to fill a disk that other jobs, and perhaps the spool, are using. */
  async #checkRoom(): Promise<void> {
    const neededBytes = this.#files.reduce((sum, { size }) => sum + size, 0) - this.doneBytes;
    const freeBytes = await this.#volume.freeBytes(this.#folder);
    if (freeBytes >= neededBytes + AGENT_LIMITS.headroomBytes) return;
    throw Object.assign(new Error('The disk has no room for it.'), { code: 'ENOSPC' });
  }

  async #receive(file: ListedFile, content: Content): Promise<void> {
    const [volume, part, path] = [this.#volume, this.#partPath, this.#pathOf(file)];
    const hash = createHash('sha256');
    if (this.#offset > 0) {
      // Not before the sender answers: while it is away, this is tried again and again.
      await content.peek();
      for await (const chunk of readChunks(volume, part, this.#offset)) hash.update(chunk);
    }
    if (!file.isFolder) await this.#write(file, content, hash);
    if (!hash.digest().equals(Buffer.concat(await content.take(CHECKSUM_BYTES)))) {
      await volume.remove(part);
      throw new BadChecksum(`the checksum of ${file.name || 'the file'} does not match what has arrived`);
    }
    if (file.isFolder) return volume.makeFolder(path);
    await volume.sync(part);
    await volume.makeFolder(dirname(path));
    await volume.rename(part, path);
  }

  /** The next chunk arrives while one is being written. */
  async #write({ size, mode }: ListedFile, content: Content, hash: Hash): Promise<void> {
    const [volume, part] = [this.#volume, this.#partPath];
    let [writing, syncing, unsyncedBytes] = [Promise.resolve(), Promise.resolve(), 0];
    try {
      do {
        const length = Math.max(0, Math.min(CHUNK_BYTES, size - this.#offset));
        const chunks = await content.take(length);
        for (const chunk of chunks) hash.update(chunk);
        await writing;
        if ((unsyncedBytes += length) > SYNC_BYTES) {
          await syncing;
          [syncing, unsyncedBytes] = [awaitedLater(volume.sync(part)), 0];
        }
        writing = awaitedLater(volume.append(part, chunks, mode));
        this.#offset += length;
      } while (this.#offset < size);
    } finally {
      // The next attempt goes by the size of the file, so no write may be left under way.
      await writing;
      await syncing;
    }
  }
}

/** A stream, read by the byte. */
class Content {
  readonly #stream: AsyncGenerator<Uint8Array, void>;
  #rest: Uint8Array = new Uint8Array();

  constructor(stream: AsyncGenerator<Uint8Array, void>) {
    this.#stream = stream;
  }

  async peek(): Promise<void> {
    if (this.#rest.length > 0) return;
    const { done, value } = await this.#stream.next();
    if (done) throw new Error('less has arrived than was listed');
    this.#rest = value;
  }

  async take(length: number): Promise<Uint8Array[]> {
    const chunks: Uint8Array[] = [];
    for (let left = length; left > 0;) {
      await this.peek();
      const chunk = this.#rest.subarray(0, left);
      this.#rest = this.#rest.subarray(chunk.length);
      left -= chunk.length;
      chunks.push(chunk);
    }
    return chunks;
  }

  async close(): Promise<void> {
    await this.#stream.return();
  }
}
