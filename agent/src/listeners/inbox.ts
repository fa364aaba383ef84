import { rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { errnoOf, messageOf } from '@estafet/shared/errors';
import { syncFolder } from '../host/disk.ts';
import { listNotes, type Note, readNote } from './notes.ts';
import type { ListenerServices } from './common/services.ts';

const PREFIX = 'note:';
const NOTES_AT_ONCE = 256;
const MOST_VERDICTS = 4096;

/** Takes in each note once. Its name goes into the spool with its event, and leaves when its file is durably gone. */
export class Inbox {
  readonly #folders: readonly string[];
  readonly #hear: (note: Note) => boolean;
  readonly #services: ListenerServices;
  /** Whether each of the latest notes was of interest, for its writer to ask. */
  readonly #verdicts = new Map<string, boolean>();
  /** The names of the notes that are in the spool and not yet removed. */
  readonly #taken: Set<string>;

  /** `hear` returns whether anything listened for the note. */
  constructor(folders: readonly string[], hear: (note: Note) => boolean, services: ListenerServices) {
    this.#folders = folders;
    this.#hear = hear;
    this.#services = services;
    this.#taken = new Set(services.spool.keys(PREFIX).map((key) => key.slice(PREFIX.length)));
  }

  /** Undefined for a note that has not been taken in, as on a full disk, or that an earlier agent took. */
  verdictOn(name: string): boolean | undefined {
    return this.#verdicts.get(name);
  }

  /** The first notes are taken before it yields. It never rejects. */
  async collect(): Promise<void> {
    const { spool, problems } = this.#services;
    try {
      for (let count = NOTES_AT_ONCE; count === NOTES_AT_ONCE && !spool.isStalled;) {
        count = this.#takeSome();
        if (this.#taken.size > 0) await this.#removeTaken();
      }
      problems.set('Cannot read the inbox', undefined);
    } catch (error) {
      problems.set('Cannot read the inbox', messageOf(error));
    }
  }

  #takeSome(): number {
    const paths = this.#folders.flatMap((folder) => listNotes(folder).map((name) => join(folder, name)));
    let count = 0;
    for (const path of paths) {
      if (!this.#taken.has(basename(path)) && this.#take(path) && ++count === NOTES_AT_ONCE) break;
    }
    return count;
  }

  #take(path: string): boolean {
    const { spool, problems } = this.#services;
    const name = basename(path);
    let note;
    try {
      note = readNote(path);
    } catch (error) {
      if (errnoOf(error) !== 'ENOENT') problems.set(`${path} is left where it is`, messageOf(error));
      return false;
    }
    this.#verdicts.set(name, this.#hear(note));
    for (const oldest of this.#verdicts.keys()) {
      if (this.#verdicts.size <= MOST_VERDICTS) break;
      this.#verdicts.delete(oldest);
    }
    this.#taken.add(name);
    spool.put(PREFIX + name, true);
    return true;
  }

  async #removeTaken(): Promise<void> {
    const { spool } = this.#services;
    const names = [...this.#taken];
    await spool.durable();
    for (const folder of this.#folders) {
      for (const name of names) rmSync(join(folder, name), { force: true });
      syncFolder(folder);
    }
    for (const name of names) {
      this.#taken.delete(name);
      spool.remove(PREFIX + name);
    }
  }
}
