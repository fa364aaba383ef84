// Keeps track of whose rights the console lines of each table have.
import { listNames, sameName } from '@estafet/shared/names';
import { loaderOf } from '../access/loaders.ts';
import type { Loader } from '../access/records.ts';
import { loadedTables } from '../engine/state/lookup.ts';
import { type VersionRecord, versionKey, VERSIONS } from '../service/shelves.ts';
import { hasConsoleLines } from '../table/reach.ts';
import type { Call } from './call.ts';

/** The loaded version of each table that has console lines, by the table's name. */
export async function versionsWithLines({ state, documents }: Call): Promise<Map<string, VersionRecord>> {
  const versions = new Map<string, VersionRecord>();
  // A table may be deleted while a version is being read.
  const withLines = loadedTables(state).flatMap(({ record, plan }) =>
    hasConsoleLines(plan.table) ? { ...record } : [],
  );
  for (const { name, version } of withLines) {
    const found = await documents.get(VERSIONS, versionKey(name, version));
    if (found) versions.set(name, found);
  }
  return versions;
}

/** For a table that is loaded again unchanged. Returns a warning if its lines had somebody else's rights. */
export function handOver(call: Call, table: string, standing: VersionRecord, loader: Loader, dryRun = false): string[] {
  if (!dryRun) call.documents.put(VERSIONS, versionKey(table, standing.version), { ...standing, loader });
  const { name } = loaderOf(standing);
  if (sameName(name, loader.name)) return [];
  return [`The console lines of ${table} now have the rights of ${loader.name}, and no longer those of ${name}.`];
}

/** Warns of the tables that a user has loaded, when that user loses rights. */
export async function linesOfUser(call: Call, user: string): Promise<string[]> {
  const versions = [...(await versionsWithLines(call))];
  const tables = versions.filter(([, version]) => sameName(loaderOf(version).name, user)).map(([table]) => table);
  if (tables.length === 0) return [];
  const remedy = 'To give them your own rights, load each table again: estafet table reload TABLE';
  return [`The console lines of ${listNames(tables)} have the rights of ${user}, and may now be refused. ${remedy}`];
}
