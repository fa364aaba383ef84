/* eslint-disable @typescript-eslint/require-await -- the contract is asynchronous, so a fault must be a rejection */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { slicesOf } from '../slices.ts';
import type { DocumentChange, JournalEntry, Snapshot, Term } from '../store.ts';
import { outOfStep, type TermState } from '../term-state.ts';
import { explained } from './faults.ts';
import { reserveLog } from './files.ts';
import type { Rows } from './rows.ts';

const ENTRIES_PER_SWEEP = 256;
const SLICES_PER_SWEEP = 8;

function mayTakeRightsAway({ collection, value }: DocumentChange): boolean {
  return collection === 'users' || (collection === 'credentials' && value === null);
}

/** Commits run on the calling thread: handing one to another thread and back would add to every hop. */
export class SqliteTerm implements Term {
  readonly epoch: number;
  readonly lost: Promise<void>;
  readonly #file: string;
  readonly #rows: Rows;
  readonly #termState: TermState;
  #position: number;
  #lastFacts: string | undefined;

  constructor(file: string, rows: Rows, termState: TermState) {
    this.#file = file;
    this.#rows = rows;
    this.#termState = termState;
    this.lost = termState.lost;
    this.epoch = rows.head().epoch;
    this.#position = rows.lastPosition();
  }

  async commit(entry: JournalEntry, changes: readonly DocumentChange[]): Promise<void> {
    this.#termState.assertHeld();
    if (entry.position === this.#position && entry.facts === this.#lastFacts) return;
    if (entry.position !== this.#position + 1) throw this.#termState.lose(outOfStep(entry.position, this.#position));
    this.#write(() => {
      this.#rows.append(entry);
      for (const change of changes) this.#rows.change(change);
    });
    this.#position = entry.position;
    this.#lastFacts = entry.facts;
    if (changes.some(mayTakeRightsAway)) this.#emptyLog();
  }

  saveSnapshot(snapshot: Snapshot): Promise<void> {
    return this.#termState.queueSnapshot(snapshot.position, this.#position, async () => {
      try {
        await this.#replaceSnapshot(snapshot);
      } finally {
        // After a failure too: on a full disk, commits need the pages that half a snapshot has taken.
        while (await this.#writeInTurn(() => this.#rows.sweepSlices(SLICES_PER_SWEEP)));
        while (await this.#writeInTurn(() => this.#rows.sweepJournal(ENTRIES_PER_SWEEP)));
      }
    });
  }

  async resign(): Promise<void> {
    this.#termState.resign();
  }

  /** Moves all that is committed into the main file, where the loss of the log cannot undo it. */
  #emptyLog(): void {
    try {
      this.#rows.checkpoint();
      this.#rows.write(() => reserveLog(this.#file));
    } catch {
      // The commit stands, and the next one reports a disk in trouble.
    }
  }

  /** The new slices go in beside the old ones, and a last small write switches over. */
  async #replaceSnapshot({ position, parts }: Snapshot): Promise<void> {
    const old = await this.#writeInTurn(() => this.#rows.head());
    if (position < (old.snapshotPosition ?? 0)) return;
    const firstSlice = old.lastSlice + 1;
    let lastSlice = old.lastSlice;
    for (const slice of slicesOf(parts)) await this.#writeInTurn(() => this.#rows.putSlice(++lastSlice, slice));
    await this.#writeInTurn(() => this.#rows.updateHead({ snapshotPosition: position, firstSlice, lastSlice }));
  }

  /** Lets whatever is waiting go first. */
  async #writeInTurn<T>(work: () => T): Promise<T> {
    await nextTurn();
    this.#termState.assertHeld();
    return this.#write(work);
  }

  #write<T>(work: () => T): T {
    return explained(this.#file, () => this.#rows.write(work));
  }
}
