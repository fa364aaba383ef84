// The one way to change the catalogue: under its lock, and whole or not at all.
import { randomBytes } from 'node:crypto';
import { existsSync, lstatSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { relative } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { Refusal } from '@estafet/shared/errors';
import { DATA_SET_LIMITS } from '@estafet/shared/limits';
import type { Catalogue } from './catalogue.ts';
import { type DataSet, type Entry, type GroupEntry, isStored } from './entry.ts';
import { baseOfGeneration, withGeneration } from './generations.ts';
import { commit, type Edit, finishPending, hasPending } from './journal.ts';
import { exclusively } from './mutex.ts';
import type { RecordLayout } from '../records/records.ts';
import { listFolder } from './stored.ts';

/** The folder to which a data set's file goes when it leaves the catalogue. Only what is `deleted` is gone at once. */
export type Retirement = 'deleted' | 'set-aside' | 'uncatalogued';

const RETIRED_AT = /\.(\d{4}-\d\d-\d\d)\.\w+$/;

/** `decide` reads the catalogue as it was before the transaction. If it throws, nothing changes. */
export async function changeCatalogue<Result>(
  catalogue: Catalogue,
  decide: (transaction: Transaction) => Result,
): Promise<Result> {
  const { result, expired } = await exclusively(catalogue.ownPath('lock'), () => {
    finishPending(catalogue);
    const transaction = new Transaction(catalogue);
    const result = decide(transaction);
    commit(catalogue, transaction.edits);
    return { result, expired: transaction.edits.length > 0 ? expiredFiles(catalogue) : [] };
  });
  // Removing a large file is slow, so it is done outside the lock. What cannot be removed now is tried again next time.
  await Promise.allSettled(expired.map((path) => rm(path, { recursive: true, force: true })));
  return result;
}

/** Finishes a change that a crash cut short, so that what is read next is whole. */
export async function recoverCatalogue(catalogue: Catalogue): Promise<void> {
  if (hasPending(catalogue)) await changeCatalogue(catalogue, () => undefined);
}

/** A name in one of the catalogue's folders that nothing else will ever have. */
function retiredPath(catalogue: Catalogue, retirement: Retirement, name: string): string {
  const today = new Date().toISOString().slice(0, 10);
  return catalogue.ownPath(retirement, `${name}.${today}.${randomBytes(4).toString('hex')}`);
}

function expiredFiles(catalogue: Catalogue): string[] {
  const inFolder = (retirement: Retirement): string[] =>
    listFolder(catalogue.ownPath(retirement)).map((file) => catalogue.ownPath(retirement, file));
  const isOld = (path: string): boolean =>
    Date.now() - Date.parse(RETIRED_AT.exec(path)?.[1] ?? '') > DATA_SET_LIMITS.setAsideMs;
  return [...inFolder('deleted'), ...inFolder('set-aside').filter(isOld)];
}

export class Transaction {
  readonly edits: Edit[] = [];
  readonly #catalogue: Catalogue;

  constructor(catalogue: Catalogue) {
    this.#catalogue = catalogue;
  }

  /** `contents` is a file or folder among the catalogue's own, which becomes the data set or replaces its file. */
  put(name: string, entry: Entry, contents?: string): void {
    const { name: _name, path: _path, ...content } = entry as DataSet;
    this.edits.push({ kind: 'write', path: this.#local(this.#catalogue.entryPathOf(name)), content });
    if (contents === undefined) return;
    const path = this.#catalogue.pathOf(name);
    // A rename replaces a file, but not a folder or with one.
    const isInTheWay = existsSync(path) && (lstatSync(path).isDirectory() || entry.kind === 'library');
    if (isInTheWay) this.#retire(name, 'set-aside');
    this.edits.push({ kind: 'install', from: this.#local(contents), path: this.#local(path) });
  }

  /** As `put`, for a name that must be free. An alternate index or a path is made known to its base. */
  define(name: string, entry: Entry, contents?: string): void {
    if (this.#catalogue.find(name) !== undefined) throw new Refusal('conflict', `${name} is already in the catalogue.`);
    this.put(name, entry, contents);
    const base = entry.kind === 'index' || entry.kind === 'path' ? this.#catalogue.findKeyed(entry.base) : undefined;
    if (base !== undefined) this.put(base.name, { ...base, dependents: [...base.dependents, name] });
  }

  /** Records how a data set's records now lie. A cluster keeps its definition, and a library its first layout. */
  noteLayout(name: string, layout: Partial<RecordLayout>): void {
    const dataSet = this.#catalogue.find(name);
    const isOpen = dataSet?.kind === 'library' && dataSet.layout.recordLength === undefined && layout.format !== 'text';
    if (!(isOpen || (dataSet?.kind === 'sequential' && dataSet.cluster === undefined))) return;
    if (!isDeepStrictEqual(dataSet.layout, layout)) this.put(name, { ...dataSet, layout });
  }

  /** Makes a generation part of its group, if the name is one, and gives those that roll off. */
  rollIn(name: string): string[] {
    const group = this.#groupOf(name);
    if (group === undefined || group.generations.includes(name)) return [];
    const { generations, rolledOff } = withGeneration(group, name);
    this.put(group.name, { ...group, generations });
    if (group.isScratching) for (const old of rolledOff) this.#drop(old, 'deleted');
    return rolledOff;
  }

  /** Takes with it what cannot be without it, and gives all the names that have gone. */
  remove(dataSet: DataSet, retirement: Retirement): string[] {
    const { name } = dataSet;
    const gone = [...this.#dependentsOf(dataSet), name];
    for (const each of gone) this.#drop(each, retirement);
    const base = isStored(dataSet) || dataSet.kind === 'group' ? undefined : this.#catalogue.findKeyed(dataSet.base);
    if (base !== undefined) {
      this.put(base.name, { ...base, dependents: base.dependents.filter((other) => !gone.includes(other)) });
    }
    const group = this.#groupOf(name);
    if (group?.generations.includes(name)) {
      this.put(group.name, { ...group, generations: group.generations.filter((other) => other !== name) });
    }
    return gone;
  }

  #dependentsOf(dataSet: DataSet): string[] {
    if (dataSet.kind === 'keyed') return dataSet.dependents;
    if (dataSet.kind === 'group') return dataSet.generations;
    if (dataSet.kind !== 'index') return [];
    return (this.#catalogue.findKeyed(dataSet.base)?.dependents ?? []).filter((name) => {
      const other = this.#catalogue.find(name);
      return other?.kind === 'path' && other.index === dataSet.name;
    });
  }

  #groupOf(name: string): DataSet<GroupEntry> | undefined {
    const base = baseOfGeneration(name);
    const group = base === undefined ? undefined : this.#catalogue.find(base);
    return group?.kind === 'group' ? group : undefined;
  }

  #drop(name: string, retirement: Retirement): void {
    this.#retire(name, retirement);
    this.edits.push({ kind: 'erase', path: this.#local(this.#catalogue.entryPathOf(name)) });
  }

  #retire(name: string, retirement: Retirement): void {
    const from = this.#local(this.#catalogue.pathOf(name));
    this.edits.push({ kind: 'retire', from, path: this.#local(retiredPath(this.#catalogue, retirement, name)) });
  }

  #local(path: string): string {
    return relative(this.#catalogue.folder, path);
  }
}
