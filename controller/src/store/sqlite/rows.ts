// Every statement on the store's tables. SQLite checks only its own structure, so each row carries a checksum.
import { crc32 } from 'node:zlib';
import type { Database, Statement } from 'better-sqlite3';
import { keyBounds, type StoreRecord } from '../store.ts';
import type { Collection, DocumentChange, DocumentRange, JournalEntry, Slice, StoredDocument } from '../store.ts';
import { Damage } from './faults.ts';

export interface Head {
  epoch: number;
  /** How many times the journal has been replaced by another. */
  restores: number;
  snapshotPosition: number | null;
  firstSlice: number;
  lastSlice: number;
}

type Checked<Row> = Row & { checksum: number };

const checksumOf = (label: string, text: string): number => crc32(text, crc32(label));

const FIRST_KEPT_ENTRY = '(SELECT coalesce(snapshot_position, 0) FROM head)';

export class Rows {
  readonly #database: Database;
  readonly #statements = new Map<string, Statement>();

  constructor(database: Database) {
    this.#database = database;
  }

  /** Runs `work` as one transaction, which costs one sync. */
  write<T>(work: () => T): T {
    return this.#within('BEGIN IMMEDIATE', work);
  }

  /** Runs `work` on one state of the file. */
  read<T>(work: () => T): T {
    return this.#within('BEGIN', work);
  }

  checkpoint(): void {
    this.#database.pragma('wal_checkpoint(TRUNCATE)');
  }

  head(): Head {
    const head = this.#sql<Head>(
      'SELECT epoch, restores, snapshot_position snapshotPosition, first_slice firstSlice, last_slice lastSlice FROM head',
    ).get();
    if (!head) throw new Damage('its head row is missing');
    return head;
  }

  updateHead(change: Partial<Head>): void {
    this.#sql(
      `UPDATE head SET epoch = @epoch, restores = @restores, snapshot_position = @snapshotPosition,
         first_slice = @firstSlice, last_slice = @lastSlice`,
    ).run({ ...this.head(), ...change });
  }

  isEmpty(): boolean {
    const hasDocuments = this.#sql('SELECT 1 FROM documents LIMIT 1').get() !== undefined;
    return !hasDocuments && this.lastPosition() === 0 && this.head().snapshotPosition === null;
  }

  clear(): void {
    this.#database.exec('DELETE FROM journal; DELETE FROM slices; DELETE FROM documents');
  }

  lastPosition(): number {
    return this.#sql<number | null>('SELECT max(position) FROM journal').pluck().get() ?? 0;
  }

  entriesAfter(position: number, limit: number): JournalEntry[] {
    return this.#sql<JournalEntry>(
      `SELECT position, facts FROM journal WHERE position >= max(?, ${FIRST_KEPT_ENTRY}) ORDER BY position LIMIT ?`,
    ).all(position + 1, limit);
  }

  append({ position, facts }: JournalEntry): void {
    this.#sql('INSERT INTO journal VALUES (?, ?, ?)').run(position, checksumOf(`${position}`, facts), facts);
  }

  /** Deletes up to `limit` entries that the snapshot has replaced, and tells whether there were any. */
  sweepJournal(limit: number): boolean {
    const oldest = `SELECT position FROM journal WHERE position < ${FIRST_KEPT_ENTRY} LIMIT ?`;
    return this.#sql(`DELETE FROM journal WHERE position IN (${oldest})`).run(limit).changes > 0;
  }

  putSlice(id: number, { text, endsPart }: Slice): void {
    const checksum = checksumOf(`${id} ${endsPart}`, text);
    this.#sql('INSERT OR REPLACE INTO slices VALUES (?, ?, ?, ?)').run(id, Number(endsPart), checksum, text);
  }

  /** Deletes up to `limit` slices that are not the snapshot's, and tells whether there were any. */
  sweepSlices(limit: number): boolean {
    const litter = 'SELECT id FROM slices, head WHERE id NOT BETWEEN first_slice AND last_slice LIMIT ?';
    return this.#sql(`DELETE FROM slices WHERE id IN (${litter})`).run(limit).changes > 0;
  }

  *slices({ firstSlice, lastSlice }: Head): Generator<Slice> {
    const byId = this.#sql<Checked<{ text: string; ends_part: number }>>('SELECT * FROM slices WHERE id = ?');
    for (let id = firstSlice; id <= lastSlice; id++) {
      const row = byId.get(id);
      const endsPart = row?.ends_part === 1;
      if (!row || row.checksum !== checksumOf(`${id} ${endsPart}`, row.text)) {
        throw new Damage('its snapshot fails its checksum');
      }
      yield { text: row.text, endsPart };
    }
  }

  document(collection: Collection, key: string): string | undefined {
    const byKey = this.#sql<string>('SELECT value FROM documents WHERE collection = ? AND key = ?');
    return byKey.pluck().get(collection, key);
  }

  documents(collection: Collection, range: DocumentRange): StoredDocument[] {
    const { from, to } = keyBounds(range);
    return this.#sql<StoredDocument>(
      `SELECT key, value FROM documents WHERE collection = ? AND key >= CAST(? AS TEXT) AND key < CAST(? AS TEXT)
       ORDER BY key ${range.newestFirst ? 'DESC' : 'ASC'} LIMIT ?`,
    ).all(collection, from, to, range.limit);
  }

  change({ collection, key, value }: DocumentChange): void {
    if (value === null) {
      this.#sql('DELETE FROM documents WHERE collection = ? AND key = ?').run(collection, key);
      return;
    }
    this.#sql(
      `INSERT INTO documents VALUES (?, ?, ?, ?)
       ON CONFLICT DO UPDATE SET checksum = excluded.checksum, value = excluded.value`,
    ).run(collection, key, checksumOf(`${collection} ${key}`, value), value);
  }

  /** All that the store holds, each row held against its checksum. The caller keeps a transaction open. */
  *records(): Generator<StoreRecord> {
    const head = this.head();
    const { epoch, snapshotPosition } = head;
    yield { kind: 'head', epoch, position: this.lastPosition(), snapshotPosition };
    for (const slice of this.slices(head)) yield { kind: 'slice', ...slice };

    let expected = Math.max(1, snapshotPosition ?? 0);
    const entries = this.#sql<Checked<JournalEntry>>('SELECT * FROM journal WHERE position >= ? ORDER BY position');
    for (const { position, facts, checksum } of entries.iterate(expected)) {
      if (position !== expected) throw new Damage(`journal entry ${expected} is missing`);
      if (checksum !== checksumOf(`${position}`, facts))
        throw new Damage(`journal entry ${position} fails its checksum`);
      yield { kind: 'entry', position, facts };
      expected += 1;
    }
    if (expected === snapshotPosition) throw new Damage(`journal entry ${expected} is missing`);

    // In key order, so that the keys come from the index and it is checked as well.
    const documents = this.#sql<Checked<StoredDocument & { collection: Collection }>>(
      'SELECT collection, key, checksum, value FROM documents ORDER BY collection, key',
    );
    for (const { collection, key, value, checksum } of documents.iterate()) {
      if (checksum !== checksumOf(`${collection} ${key}`, value)) throw new Damage('a document fails its checksum');
      yield { kind: 'document', collection, key, value };
    }
  }

  #within<T>(begin: string, work: () => T): T {
    this.#sql(begin).run();
    try {
      const result = work();
      this.#sql('COMMIT').run();
      return result;
    } finally {
      // After some faults, a full disk among them, SQLite has rolled back already.
      if (this.#database.inTransaction) this.#sql('ROLLBACK').run();
    }
  }

  #sql<Row>(text: string): Statement<unknown[], Row> {
    let statement = this.#statements.get(text);
    if (!statement) this.#statements.set(text, (statement = this.#database.prepare(text)));
    return statement as Statement<unknown[], Row>;
  }
}
