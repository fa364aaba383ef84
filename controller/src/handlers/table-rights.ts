// Keeps track of whose rights each table has.
import { listNames, sameName } from '@estafet/shared/names';
import { loaderOf, loaderOfTable, reachAs } from '../access/loaders.ts';
import type { UserRecord } from '../access/records.ts';
import type { TableReach } from '../engine/commands/command.ts';
import { type LoadedTable, loadedTables } from '../engine/state/lookup.ts';
import type { State } from '../engine/state/state.ts';
import { type Loader, type VersionRecord, versionKey, VERSIONS } from '../documents/collections.ts';
import { needsRights } from '../table/reach.ts';
import type { Call } from './call.ts';
import { orderNow } from './orders.ts';

/** Copies, as a table may be deleted while a version is being read. */
function tablesNow(state: State): LoadedTable[] {
  return loadedTables(state).map((table) => ({ ...table, record: { ...table.record } }));
}

/** The loaded version of each table that needs rights, by the table's name. */
export async function versionsNeedingRights({ state, documents }: Call): Promise<Map<string, VersionRecord>> {
  const versions = new Map<string, VersionRecord>();
  for (const { record, plan } of tablesNow(state)) {
    const version = needsRights(plan.table) && (await documents.get(VERSIONS, versionKey(record.name, record.version)));
    if (version) versions.set(record.name, version);
  }
  return versions;
}

/** For a table that is loaded again unchanged. Returns a warning if it had somebody else's rights. */
export function handOver(call: Call, table: string, standing: VersionRecord, loader: Loader, dryRun = false): string[] {
  if (!dryRun) call.documents.put(VERSIONS, versionKey(table, standing.version), { ...standing, loader });
  const { name } = loaderOf(standing);
  if (sameName(name, loader.name)) return [];
  return [
    `The listeners and console lines of ${table} now have the rights of ${loader.name}, and no longer those of ${name}.`,
  ];
}

/** Prepares for a user to be changed, or removed. The function passes that on to their tables, and returns warnings. */
export async function rightsChanger(call: Call, name: string, user: UserRecord | undefined): Promise<() => string[]> {
  const reaches: TableReach[] = [];
  const limited: string[] = [];
  for (const table of tablesNow(call.wholeState)) {
    for (const { version } of table.record.dated ?? []) {
      const other = await loaderOfTable(call.documents, { ...table, record: { ...table.record, version } });
      const reach = other.isLocal || !sameName(other.name, name) ? undefined : reachAs(user, other);
      if (reach !== undefined && version !== table.record.version)
        reaches.push({ table: table.record.name, reach, version });
    }
    const loader = await loaderOfTable(call.documents, table);
    if (loader.isLocal || !sameName(loader.name, name)) continue;
    const reach = reachAs(user, loader);
    // The pages of a table must not stop because its author has left.
    if (reach !== undefined) reaches.push({ table: table.record.name, reach });
    if (reach !== null && needsRights(table.plan.table)) limited.push(table.record.name);
  }
  return () => {
    if (reaches.length > 0) orderNow(call, [{ verb: 'setReaches', reaches }]);
    if (limited.length === 0) return [];
    const effect = `Lines may now be refused${reaches.length > 0 ? ', and other tables may go unheard' : ''}.`;
    const remedy = 'To give them your own rights, load each table again: estafet table reload TABLE';
    return [`The listeners and console lines of ${listNames(limited)} have the rights of ${name}. ${effect} ${remedy}`];
  };
}
