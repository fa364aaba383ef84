// A data set is the file or folder of its name in the data sets folder, so one that is simply put there counts, and
// one that is removed is gone. What a file cannot say of itself is in `.estafet/catalogue/NAME.json`.
//
// This class only reads. Changes go through transaction.ts.
import { existsSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { type DataSet, type Entry, isStored, type KeyedEntry } from './entry.ts';
import { baseOfGeneration } from './generations.ts';
import { checkedName, isDataSetName } from './names.ts';
import { listFolder, readStored } from './stored.ts';

export class Catalogue {
  readonly folder: string;

  constructor(folder: string) {
    this.folder = resolve(folder);
  }

  pathOf(name: string): string {
    return join(this.folder, checkedName(name));
  }

  entryPathOf(name: string): string {
    return this.ownPath('catalogue', `${checkedName(name)}.json`);
  }

  /** A place for the catalogue's own files, which no data set name can reach. */
  ownPath(...parts: string[]): string {
    return join(this.folder, '.estafet', ...parts);
  }

  find(name: string): DataSet | undefined {
    const path = this.pathOf(name);
    const entry = readStored<Entry>(this.entryPathOf(name));
    if (entry?.kind === 'group') {
      const generations = entry.generations.filter((generation) => existsSync(this.pathOf(generation)));
      return { ...entry, generations, name, path };
    }
    if (entry !== undefined && !isStored(entry)) {
      if (this.findKeyed(entry.base)?.dependents.includes(name)) return { ...entry, name, path };
    }
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats === undefined) return undefined;
    const fits = entry !== undefined && isStored(entry) && stats.isDirectory() === (entry.kind === 'library');
    if (fits) return { ...entry, name, path };
    return { kind: stats.isDirectory() ? 'library' : 'sequential', layout: {}, name, path };
  }

  findKeyed(name: string): DataSet<KeyedEntry> | undefined {
    const path = this.pathOf(name);
    const entry = readStored<Entry>(this.entryPathOf(name));
    return entry?.kind === 'keyed' && existsSync(path) ? { ...entry, name, path } : undefined;
  }

  /** In order. An entry whose file was removed by hand is among them. */
  names(): string[] {
    const entries = listFolder(this.ownPath('catalogue')).map((file) => file.replace(/\.json$/, ''));
    return [...new Set([...entries, ...listFolder(this.folder)])].filter(isDataSetName).sort();
  }

  list(isWanted: (name: string) => boolean): DataSet[] {
    return this.names()
      .filter(isWanted)
      .flatMap((name) => this.find(name) ?? []);
  }

  /** The name under which a job holds this one: a generation goes with its group, and a path with its base. */
  familyOf(name: string): string {
    const dataSet = this.find(name);
    if (dataSet?.kind === 'index' || dataSet?.kind === 'path') return dataSet.base;
    return baseOfGeneration(name) ?? name;
  }
}
