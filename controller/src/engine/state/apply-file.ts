// Each listener has its own record of a file, and an edited trigger is another listener. So all the records of one
// version share who has used it.
import type { IsoDate } from '@estafet/shared/time/types';
import type { SiteFact } from './facts.ts';
import { ensure } from './lookup.ts';
import type { FileRecord } from './site-records.ts';
import type { State } from './state.ts';

/** Stands in `usedBy` beside the workload, so that a date that is run again finds the files that it had. */
export function useOn(user: string, date: IsoDate): string {
  return `${user} for ${date}`;
}

export function applyToFile(state: State, fact: Extract<SiteFact, { listener: string }>): void {
  const { listener, path } = fact;
  const file = state.files.get(listener)?.get(path);
  if (fact.type === 'file-forgotten') {
    remove(state.files, listener, path);
    remove(state.filesByPath, path, listener);
  } else if (fact.type === 'file-used') {
    const users = fact.date === undefined ? [fact.by] : [fact.by, useOn(fact.by, fact.date)];
    for (const record of file ? recordsOf(state, file) : []) {
      record.usedBy = [...record.usedBy.filter((user) => !users.includes(user)), ...(fact.used ? users : [])];
      if (!fact.used) state.agenda.fileListeners.add(record.listener);
    }
  } else if (fact.version === null) {
    if (file) file.goneAt = fact.at;
  } else {
    const { version } = fact;
    const usedBy = new Set(recordsOf(state, { path, version }).flatMap((record) => record.usedBy));
    addFile(state, { listener, path, version, usedBy: [...usedBy].sort() });
    state.agenda.fileListeners.add(listener);
  }
}

export function addFile(state: State, file: FileRecord): void {
  ensure(state.files, file.listener, () => new Map<string, FileRecord>()).set(file.path, file);
  ensure(state.filesByPath, file.path, () => new Map<string, FileRecord>()).set(file.listener, file);
}

function recordsOf(state: State, { path, version }: Pick<FileRecord, 'path' | 'version'>): FileRecord[] {
  return [...(state.filesByPath.get(path)?.values() ?? [])].filter((record) => record.version === version);
}

function remove(index: State['files'], outer: string, inner: string): void {
  index.get(outer)?.delete(inner);
  if (index.get(outer)?.size === 0) index.delete(outer);
}
