// A store that lasts as long as the process, for simulations. Several controllers may share one.
import { type Clock, systemClock } from '@estafet/shared/clock';
import { keyBounds } from '../../src/store/store.ts';
import { beingLed, notEmpty, rewound } from '../../src/store/refusals.ts';
import { partsOf, slicesOf } from '../../src/store/slices.ts';
import type {
  Collection,
  DocumentChange,
  DocumentRange,
  JournalEntry,
  Peer,
  Slice,
  Snapshot,
  Store,
  StoredDocument,
  StoreRecord,
  Term,
} from '../../src/store/store.ts';
import { nextEpoch, outOfStep, TAKEN_OVER, TermState } from '../../src/store/term-state.ts';

export class MemoryStore implements Store {
  readonly description = 'The store in memory';
  readonly #clock: Pick<Clock, 'now'>;
  readonly #peers = new Map<string, Peer>();
  #leader: { id: string; termState: TermState } | undefined;
  #epoch = 0;
  #snapshot: Snapshot | undefined;
  #journal: JournalEntry[] = [];
  #documents = new Map<Collection, Map<string, string>>();

  constructor(clock: Pick<Clock, 'now'> = systemClock) {
    this.#clock = clock;
  }

  /** Ends the term, as a lease that runs out would, so that another controller can lead. */
  depose(): void {
    this.#leader?.termState.lose(TAKEN_OVER);
  }

  async readSnapshot(): Promise<Snapshot | undefined> {
    return this.#snapshot && { position: this.#snapshot.position, parts: [...this.#snapshot.parts] };
  }

  async readJournal(position: number, limit: number): Promise<JournalEntry[]> {
    if (position > this.#position) throw rewound(this.description, position);
    const start = Math.max(0, this.#journal.length - (this.#position - position));
    return this.#journal.slice(start, start + limit);
  }

  async get(collection: Collection, key: string): Promise<string | undefined> {
    return this.#documents.get(collection)?.get(key);
  }

  async list(collection: Collection, range: DocumentRange): Promise<StoredDocument[]> {
    const { from, to } = keyBounds(range);
    const found = [...(this.#documents.get(collection) ?? [])]
      .map(([key, value]) => ({ key, value, bytes: Buffer.from(key) }))
      .filter(({ bytes }) => bytes.compare(from) >= 0 && bytes.compare(to) < 0)
      .sort((a, b) => a.bytes.compare(b.bytes) * (range.newestFirst ? -1 : 1));
    return found.slice(0, range.limit).map(({ key, value }) => ({ key, value }));
  }

  async establish(collection: Collection, key: string, value: string): Promise<string> {
    const standing = this.#documents.get(collection)?.get(key) ?? value;
    this.#change({ collection, key, value: standing });
    return standing;
  }

  async tryLead(self: Peer): Promise<Term | undefined> {
    this.#peers.set(self.id, self);
    if (this.#leader) return undefined;
    const termState = new TermState(() => (this.#leader = undefined));
    this.#leader = { id: self.id, termState };
    this.#epoch = nextEpoch(this.#epoch, this.#clock.now());
    let last: JournalEntry | undefined;
    return {
      epoch: this.#epoch,
      lost: termState.lost,
      commit: async (entry, changes) => {
        termState.assertHeld();
        if (entry.position === last?.position && entry.facts === last.facts) return;
        if (entry.position !== this.#position + 1) throw termState.lose(outOfStep(entry.position, this.#position));
        last = { position: entry.position, facts: entry.facts };
        this.#journal.push(last);
        for (const change of changes) this.#change(change);
      },
      saveSnapshot: ({ position, parts }) =>
        termState.queueSnapshot(position, this.#position, async () => {
          termState.assertHeld();
          if (position < (this.#snapshot?.position ?? 0)) return;
          this.#snapshot = { position, parts: [...parts] };
          this.#journal = this.#journal.filter((entry) => entry.position >= position);
        }),
      resign: async () => termState.resign(),
    };
  }

  async peers(): Promise<(Peer & { leader: boolean; alive: boolean })[]> {
    return [...this.#peers.values()].map((peer) => ({ ...peer, leader: peer.id === this.#leader?.id, alive: true }));
  }

  async *dump(): AsyncGenerator<StoreRecord> {
    const snapshotPosition = this.#snapshot?.position ?? null;
    const records: StoreRecord[] = [{ kind: 'head', epoch: this.#epoch, position: this.#position, snapshotPosition }];
    for (const slice of slicesOf(this.#snapshot?.parts ?? [])) records.push({ kind: 'slice', ...slice });
    for (const entry of this.#journal) records.push({ kind: 'entry', ...entry });
    for (const [collection, documents] of this.#documents) {
      for (const [key, value] of documents) records.push({ kind: 'document', collection, key, value });
    }
    yield* records;
  }

  async load(records: AsyncIterable<StoreRecord>, { replace }: { replace: boolean }): Promise<undefined> {
    const staged = new MemoryStore(this.#clock);
    const slices: Slice[] = [];
    let snapshotPosition: number | null = null;
    for await (const record of records) {
      if (record.kind === 'head') [staged.#epoch, snapshotPosition] = [record.epoch, record.snapshotPosition];
      else if (record.kind === 'slice') slices.push(record);
      else if (record.kind === 'entry') staged.#journal.push({ position: record.position, facts: record.facts });
      else staged.#change(record);
    }
    if (this.#leader) throw beingLed(this.description);
    const holdsSite = this.#position > 0 || this.#snapshot !== undefined || this.#documents.size > 0;
    if (holdsSite && !replace) throw notEmpty(this.description);
    this.#epoch = Math.max(this.#epoch, staged.#epoch);
    this.#snapshot = snapshotPosition === null ? undefined : { position: snapshotPosition, parts: partsOf(slices) };
    this.#journal = staged.#journal;
    this.#documents = staged.#documents;
    return undefined;
  }

  /** What it holds stays, so that a controller can be started on it again. */
  async close(): Promise<void> {}

  get #position(): number {
    return this.#journal.at(-1)?.position ?? 0;
  }

  #change({ collection, key, value }: DocumentChange): void {
    const documents = this.#documents.get(collection) ?? new Map<string, string>();
    this.#documents.set(collection, documents);
    if (value === null) documents.delete(key);
    else documents.set(key, value);
  }
}
