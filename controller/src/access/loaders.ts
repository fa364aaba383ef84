// A table's console lines have the rights that its loader has when they are carried out.
import { fold } from '@estafet/shared/names';
import type { Documents } from '../service/documents.ts';
import type { VersionRecord } from '../service/shelves.ts';
import { type Caller, trusted } from './caller.ts';
import { type Loader, USERS } from './records.ts';

/** A version that a line loads, as by `table rollback`, has the loader of that line. */
export async function asLoader(documents: Documents, { name, via, loader }: Caller): Promise<Loader> {
  if (loader) return loader;
  if (via === 'local') return { name, isLocal: true };
  return { name, knownSince: (await documents.get(USERS, fold(name)))?.addedAt };
}

/** Release 1.0.0 kept only the name. No user's name has a colon. */
export function loaderOf({
  loader,
  loadedBy,
  loadedAt,
}: Pick<VersionRecord, 'loader' | 'loadedBy' | 'loadedAt'>): Loader {
  return loader ?? { name: loadedBy, isLocal: loadedBy.startsWith('local:'), knownSince: loadedAt };
}

/** The tables that a loader may change now: null for the whole site. Undefined if the loader is no longer an admin. */
export async function reachOf(documents: Documents, loader: Loader): Promise<string[] | null | undefined> {
  if (loader.isLocal) return null;
  const user = await documents.get(USERS, fold(loader.name));
  const isSamePerson = user !== undefined && user.addedAt <= (loader.knownSince ?? -Infinity);
  return isSamePerson && user.role === 'admin' ? user.tables : undefined;
}

/** A line may always act on its own table, so that a night does not fail because the table's author has left. */
export function callerOfLine(by: string, table: string, loader: Loader, reach: string[] | null | undefined): Caller {
  return { ...trusted(by, 'rule'), loader, tables: reach === null ? null : [...new Set([...(reach ?? []), table])] };
}
