// A job must not take yesterday's file for today's. So what its last run has fetched is set aside, if it is still as it
// came, lies where one of this run's fetches would put it, and has not come this time.
import { join } from 'node:path';
import type { JobOrder } from '@estafet/protocol/jobs';
import { fold } from '@estafet/shared/names';
import { covers } from '@estafet/shared/paths';
import type { Spool } from '../spool/spool.ts';
import type { Destination } from './destination.ts';
import { type Move, replacedPath } from './landing.ts';
import type { Volume } from './volume.ts';

/** The versions of what the job's last run has fetched, by path. It is stored under `fetched:TABLE/WORKLOAD`. */
interface Fetched {
  version: 1;
  files: [path: string, version: string][];
}

interface Arrival {
  order: JobOrder;
  destinations: readonly Destination[];
  /** By path, all that has come this time. */
  claimed: ReadonlyMap<string, unknown>;
  moves: readonly Move[];
}

/** It also records this run's files, for the next run. */
export async function staleMoves(
  { order, destinations, claimed, moves }: Arrival,
  volume: Volume,
  spool: Spool,
): Promise<Move[]> {
  const key = `fetched:${fold(`${order.table}/${order.workload}`)}`;
  const places = new Set(destinations.map(({ path, glob = '' }) => join(path, glob)));
  const stale: Move[] = [];
  const files: Fetched['files'] = [];
  for (const [path, version] of spool.get<Fetched>(key)?.files ?? []) {
    if (!places.has(path) && ![...places].some((place) => covers(place, path))) continue;
    if ((await volume.look(path))?.version !== version) continue;
    // It stays on record, as this run may yet end before it has moved anything.
    files.push([path, version]);
    if (!claimed.has(path)) stale.push({ from: path, to: replacedPath(path) });
  }
  for (const move of moves) {
    if ('to' in move) files.push([move.to, (await volume.look(move.from))?.version ?? '']);
  }
  spool.put(key, { version: 1, files } satisfies Fetched);
  return stale;
}
