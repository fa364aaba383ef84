// What the controller needs of a store: a fenced journal, a snapshot that stands for its beginning,
// and documents for what is looked up but not kept in memory. A store reads none of the text that it holds.

export const COLLECTIONS = [
  'site',
  'tables',
  'cycles',
  'history',
  'messages',
  'audit',
  'users',
  'credentials',
] as const;

export type Collection = (typeof COLLECTIONS)[number];

export interface StoredDocument {
  key: string;
  value: string;
}

/** A value of null deletes the document. */
export interface DocumentChange {
  collection: Collection;
  key: string;
  value: string | null;
}

/** Keys are ordered by their UTF-8 bytes. `after` and `before` are exclusive. */
export interface DocumentRange {
  prefix?: string;
  after?: string;
  before?: string;
  newestFirst?: boolean;
  limit: number;
}

/** The facts of one commit. Positions count from 1, without gaps. */
export interface JournalEntry {
  position: number;
  facts: string;
}

/** The state after the entry at `position`, in parts so that no one string has to hold it all. */
export interface Snapshot {
  position: number;
  parts: string[];
}

/** A piece of one of a snapshot's parts, short enough to be written between two commits. */
export interface Slice {
  text: string;
  endsPart: boolean;
}

/** What a store holds, piece by piece: the head, then the snapshot's slices, the journal and the documents. */
export type StoreRecord =
  | { kind: 'head'; epoch: number; position: number; snapshotPosition: number | null }
  | ({ kind: 'slice' } & Slice)
  | ({ kind: 'entry' } & JournalEntry)
  | ({ kind: 'document'; collection: Collection } & StoredDocument);

/**
 * The term is over: another controller has taken over, or the journal is not what the leader took it to be.
 * Nothing was written, and nothing more will be. Whoever leads next starts from what the store holds.
 */
export class Fenced extends Error {}

/** Entries that the reader has seen are gone, lost in a Redis failover or replaced by a restore. Read from the snapshot again. */
export class Rewound extends Error {}

/** The right to write. */
export interface Term {
  /** Above that of every earlier term, and at least the clock's milliseconds, so that a restored site outranks its past. */
  readonly epoch: number;
  /** Resolves when the term has ended by any cause but `resign`. */
  readonly lost: Promise<void>;
  /**
   * Writes the entry and the changes, all or nothing, and resolves once they are durable.
   * After any failure but `Fenced` the same call may be repeated: an entry that did arrive is not written twice.
   */
  commit(entry: JournalEntry, changes: readonly DocumentChange[]): Promise<void>;
  /**
   * Replaces the snapshot, and drops the entries that it covers. Commits go on meanwhile.
   * Its own entry must have been committed. That one stays, so that a reader who is behind always meets a gap.
   */
  saveSnapshot(snapshot: Snapshot): Promise<void>;
  resign(): Promise<void>;
}

/** A controller, as the others on its store see it. */
export interface Peer {
  id: string;
  /** `host:port` for agents. */
  address: string;
  url: string;
}

export interface Store {
  /** For people: `SQLite at …`, `Redis at …`. It holds no password. */
  readonly description: string;
  readSnapshot(): Promise<Snapshot | undefined>;
  /**
   * Up to `limit` entries after `position`. A gap before the first means that a newer snapshot has replaced them.
   * Throws `Rewound` if the store no longer has the history that led to `position`.
   */
  readJournal(position: number, limit: number): Promise<JournalEntry[]>;
  get(collection: Collection, key: string): Promise<string | undefined>;
  list(collection: Collection, range: DocumentRange): Promise<StoredDocument[]>;
  /** Stores the value unless there is one, and returns the one that stands. It needs no term. */
  establish(collection: Collection, key: string, value: string): Promise<string>;
  /** Makes `self` known, and takes the lead if nobody holds it. A standby calls this again and again. */
  tryLead(self: Peer): Promise<Term | undefined>;
  peers(): Promise<(Peer & { leader: boolean; alive: boolean })[]>;
  /** Everything, as it stood at one moment, while commits go on. A document may come twice. It needs no term. */
  dump(): AsyncIterable<StoreRecord>;
  /**
   * Takes in a dump, all or nothing; of two documents with one key the later stands. Refused while a controller leads,
   * and if the store holds anything, unless `replace`. Resolves to the file that keeps what was replaced, if there is one.
   */
  load(records: AsyncIterable<StoreRecord>, options: { replace: boolean }): Promise<string | undefined>;
  close(): Promise<void>;
}

/** The keys of a range as UTF-8 bytes: `from` is the first that is in it, `to` the first that is not. */
export function keyBounds({ prefix = '', after, before }: DocumentRange): { from: Buffer; to: Buffer } {
  let from = Buffer.from(prefix);
  // No UTF-8 text holds the byte FF.
  let to = Buffer.concat([from, Buffer.of(0xff)]);
  if (after !== undefined && from.compare(Buffer.from(after)) <= 0) from = Buffer.from(`${after}\0`);
  if (before !== undefined && to.compare(Buffer.from(before)) > 0) to = Buffer.from(before);
  return { from, to };
}
