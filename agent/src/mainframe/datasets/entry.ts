// What the catalogue knows of each kind of data set. These are stored, so a change to them needs a migration.
import type { RecordLayout } from '../records/records.ts';

/** Where a key lies in a record's data, from 0. */
export interface Key {
  offset: number;
  length: number;
}

/** The step that made a data set, by which a restart tells its own work from another's. */
export interface Origin {
  orderId: string;
  step: number;
}

export interface SequentialEntry {
  kind: 'sequential';
  layout: Partial<RecordLayout>;
  /** Set for an entry-sequenced cluster, to which output is added. */
  cluster?: { isReusable: boolean };
  origin?: Origin;
}

export interface LibraryEntry {
  kind: 'library';
  layout: Partial<RecordLayout>;
  origin?: Origin;
}

/** Its file holds its records in the order of their keys. */
export interface KeyedEntry {
  kind: 'keyed';
  layout: RecordLayout;
  key: Key;
  cluster: { isReusable: boolean };
  /** The names of its alternate indexes and paths. */
  dependents: string[];
  origin?: Origin;
}

/** An alternate index has no file: it is built from its base whenever it is opened, and so is never out of date. */
export interface IndexEntry {
  kind: 'index';
  base: string;
  key: Key;
  isUnique: boolean;
}

/** The records of a keyed data set, in the order of an alternate index if it has one. */
export interface PathEntry {
  kind: 'path';
  base: string;
  index?: string;
}

export interface GroupEntry {
  kind: 'group';
  limit: number;
  /** A generation that rolls off is deleted. Otherwise it stays, under its full name. */
  isScratching: boolean;
  /** When the limit is passed, every earlier generation rolls off. Otherwise only the oldest does. */
  isEmptying: boolean;
  /** Full names, oldest first. */
  generations: string[];
}

export type StoredEntry = SequentialEntry | LibraryEntry | KeyedEntry;
export type Entry = StoredEntry | IndexEntry | PathEntry | GroupEntry;

/** An entry as it is found. Only a stored one has anything at its path. */
export type DataSet<Kind extends Entry = Entry> = Kind & { name: string; path: string };

export const KIND_NAMES: Record<Entry['kind'], string> = {
  sequential: 'sequential data set',
  library: 'library',
  keyed: 'keyed data set',
  index: 'alternate index',
  path: 'path',
  group: 'generation group',
};

export function isStored<Given extends Entry>(entry: Given): entry is Given & StoredEntry {
  return entry.kind === 'sequential' || entry.kind === 'library' || entry.kind === 'keyed';
}

/** `a library`, `an alternate index`. */
export function describeKind({ kind }: Pick<Entry, 'kind'>): string {
  return `${kind === 'index' ? 'an' : 'a'} ${KIND_NAMES[kind]}`;
}
