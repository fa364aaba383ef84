// The durations that `estafet run --data` has learned. They are read as a standby would, which sets nothing going.
import { systemClock } from '@estafet/shared/clock';
import { findTable } from '../../engine/commands/address.ts';
import type { Durations } from '../../contract/shapes/tables.ts';
import { Replica } from '../../leader/replica.ts';
import { SqliteStore } from '../../store/sqlite/sqlite-store.ts';
import { durationsOf } from '../../views/site.ts';

export async function learnedIn(folder: string, table: string): Promise<Durations> {
  const store = new SqliteStore(folder);
  try {
    const replica = new Replica(store, systemClock);
    await replica.catchUp();
    return durationsOf(findTable(replica.state, table));
  } finally {
    await store.close();
  }
}
