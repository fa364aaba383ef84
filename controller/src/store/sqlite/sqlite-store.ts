/* eslint-disable @typescript-eslint/require-await -- the contract is asynchronous, so a fault must be a rejection */
import { resolve } from 'node:path';
import type { Database } from 'better-sqlite3';
import { rewound } from '../refusals.ts';
import { partsOf } from '../slices.ts';
import type {
  Collection,
  DocumentRange,
  JournalEntry,
  Peer,
  Snapshot,
  Store,
  StoredDocument,
  StoreRecord,
  Term,
} from '../store.ts';
import { nextEpoch, TermState } from '../term-state.ts';
import { describeFile, explain, explained } from './faults.ts';
import { openDatabase, reserveLog, tryLock } from './files.ts';
import { Rows } from './rows.ts';
import { SqliteTerm } from './term.ts';
import { dumpFile, loadFile } from './transfer.ts';

/** One controller's store, in its data folder. Other processes may read it meanwhile, as a backup does. */
export class SqliteStore implements Store {
  readonly description: string;
  readonly #file: string;
  readonly #database: Database;
  readonly #rows: Rows;
  #restoresSeen: number | undefined;
  #self: Peer | undefined;
  #termState: TermState | undefined;

  constructor(dataFolder: string) {
    this.#file = resolve(dataFolder, 'estafet.db');
    this.description = describeFile(this.#file);
    this.#database = explained(this.#file, () => openDatabase(this.#file));
    this.#rows = new Rows(this.#database);
  }

  async readSnapshot(): Promise<Snapshot | undefined> {
    return this.#read((rows) => {
      const head = rows.head();
      this.#restoresSeen = head.restores;
      if (head.snapshotPosition === null) return undefined;
      return { position: head.snapshotPosition, parts: partsOf(rows.slices(head)) };
    });
  }

  async readJournal(position: number, limit: number): Promise<JournalEntry[]> {
    return this.#read((rows) => {
      const { restores } = rows.head();
      const wasReplaced = position > 0 && restores !== (this.#restoresSeen ?? restores);
      if (wasReplaced || position > rows.lastPosition()) throw rewound(this.description, position);
      this.#restoresSeen = restores;
      return rows.entriesAfter(position, limit);
    });
  }

  async get(collection: Collection, key: string): Promise<string | undefined> {
    return this.#read((rows) => rows.document(collection, key));
  }

  async list(collection: Collection, range: DocumentRange): Promise<StoredDocument[]> {
    return this.#read((rows) => rows.documents(collection, range));
  }

  async establish(collection: Collection, key: string, value: string): Promise<string> {
    const rows = this.#rows;
    const putUnlessThere = (): string => {
      const standing = rows.document(collection, key);
      if (standing === undefined) rows.change({ collection, key, value });
      return standing ?? value;
    };
    return explained(this.#file, () => rows.document(collection, key) ?? rows.write(putUnlessThere));
  }

  async tryLead(self: Peer): Promise<Term | undefined> {
    this.#self = self;
    const unlock = explained(this.#file, () => tryLock(this.#file));
    if (!unlock) return undefined;
    const rows = this.#rows;
    this.#termState = new TermState(unlock);
    try {
      rows.write(() => {
        reserveLog(this.#file);
        rows.updateHead({ epoch: nextEpoch(rows.head().epoch, Date.now()) });
      });
      return new SqliteTerm(this.#file, rows, this.#termState);
    } catch (error) {
      this.#termState.resign();
      throw explain(this.#file, error);
    }
  }

  async peers(): Promise<(Peer & { leader: boolean; alive: boolean })[]> {
    return this.#self ? [{ ...this.#self, leader: this.#termState?.isHeld ?? false, alive: true }] : [];
  }

  dump(): AsyncIterable<StoreRecord> {
    return dumpFile(this.#file);
  }

  load(records: AsyncIterable<StoreRecord>, { replace }: { replace: boolean }): Promise<string | undefined> {
    return loadFile(this.#file, records, replace);
  }

  async close(): Promise<void> {
    this.#database.close();
    this.#termState?.resign();
  }

  #read<T>(work: (rows: Rows) => T): T {
    return explained(this.#file, () => this.#rows.read(() => work(this.#rows)));
  }
}
