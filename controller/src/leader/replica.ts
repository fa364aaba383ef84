// The state as the store has it: a snapshot, then facts. A start, a standby and a takeover all come this way.
import type { Clock } from '@estafet/shared/clock';
import { Refusal } from '@estafet/shared/errors';
import { apply } from '../engine/state/apply.ts';
import { stateFrom } from '../engine/state/snapshot.ts';
import { emptyState, type State } from '../engine/state/state.ts';
import { type JournalEntry, Rewound, type Store } from '../store/store.ts';
import { damaged, decodeFacts, decodeSnapshot, isOfFormat1 } from '../documents/formats.ts';
import { missingSubjectOf } from './orphans.ts';
import { unpackedLength } from '../documents/packing.ts';
import { nextTurn } from '../lib/pauses.ts';

const ENTRIES_PER_READ = 256;

export class Replica {
  state: State = emptyState();
  position = 0;
  snapshotCharacters = 0;
  /** Of the entries read since the snapshot. */
  journalCharacters = 0;
  /** The things whose facts were left out: see `missingSubjectOf`. */
  readonly dropped = new Set<string>();
  readonly #store: Store;
  readonly #clock: Clock;
  #isLoaded = false;

  constructor(store: Store, clock: Clock) {
    this.#store = store;
    this.#clock = clock;
  }

  async catchUp(): Promise<void> {
    let gapAfter: number | undefined;
    for (;;) {
      if (!this.#isLoaded) await this.#load();
      const entries = await this.#read();
      if (entries && (entries[0]?.position ?? this.position + 1) === this.position + 1) {
        for (const entry of entries) this.#apply(entry);
        if (entries.length < ENTRIES_PER_READ) return;
        await nextTurn(this.#clock);
      } else {
        // A newer snapshot would have taken us further.
        if (gapAfter === this.position) throw damaged(`The journal after entry ${this.position}`);
        gapAfter = this.position;
        this.#isLoaded = false;
      }
    }
  }

  async #read(): Promise<JournalEntry[] | undefined> {
    try {
      return await this.#store.readJournal(this.position, ENTRIES_PER_READ);
    } catch (error) {
      if (error instanceof Rewound) return undefined;
      throw error;
    }
  }

  async #load(): Promise<void> {
    const snapshot = await this.#store.readSnapshot();
    this.snapshotCharacters = snapshot?.parts.reduce((sum, part) => sum + part.length, 0) ?? 0;
    this.state = snapshot ? stateFrom(decodeSnapshot(snapshot.parts)) : emptyState();
    this.position = snapshot?.position ?? 0;
    this.journalCharacters = 0;
    this.dropped.clear();
    this.#isLoaded = true;
  }

  #apply({ position, facts }: JournalEntry): void {
    try {
      const mayHaveOrphans = isOfFormat1(facts);
      for (const fact of decodeFacts(facts, position)) {
        const missing = mayHaveOrphans ? missingSubjectOf(this.state, fact) : undefined;
        if (missing === undefined) apply(this.state, fact);
        else this.dropped.add(missing);
      }
    } catch (error) {
      this.#isLoaded = false;
      throw error instanceof Refusal ? error : damaged(`Entry ${position} of the journal`, error);
    }
    this.position = position;
    this.journalCharacters += unpackedLength(facts);
  }
}
