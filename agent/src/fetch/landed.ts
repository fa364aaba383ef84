// What a job's fetches have landed on this host, so that yesterday's file is not taken for today's.
import { join } from 'node:path';
import type { FetchOrder } from '@estafet/protocol/fetches';
import type { JobOrder } from '@estafet/protocol/jobs';
import { fold } from '@estafet/shared/names';
import { covers } from '@estafet/shared/paths';
import type { Spool } from '../spool/spool.ts';
import type { Destination } from './destination.ts';
import { type Move, replacedPath } from './landing.ts';
import type { Volume } from './volume.ts';

interface LandedFile {
  path: string;
  version: string;
  table: string;
  /** The same for all the runs of a job in one cycle. */
  orderId: string;
}

/** Stored under `landed:WORKLOAD`, the oldest first. The key names no table, as that may be renamed. */
interface Stored {
  version: 1;
  files: LandedFile[];
}

/** All that a fetch may land, as a pattern. */
export function placeOf({ path, glob = '' }: Destination): string {
  return join(path, glob);
}

/** The same for every job that its pattern may have matched, also in an earlier version of the table. */
export function widePlaceOf({ job, pattern = job }: FetchOrder, destination: Destination): string {
  return placeOf(destination).replaceAll(job, () => pattern);
}

export class Landed {
  readonly #spool: Spool;
  readonly #volume: Volume;
  readonly #order: JobOrder;
  readonly #key: string;
  readonly #files: LandedFile[];

  constructor(spool: Spool, volume: Volume, order: JobOrder) {
    this.#spool = spool;
    this.#volume = volume;
    this.#order = order;
    this.#key = `landed:${fold(order.workload)}`;
    this.#files = spool.get<Stored>(this.#key)?.files ?? [];
  }

  /** Whether something is at this place that was last fetched for another cycle. */
  async holdsAnotherCycle(place: string): Promise<boolean> {
    for (const [path, orderId] of new Map(this.#files.map((file) => [file.path, file.orderId]))) {
      if (orderId !== this.#order.orderId && covers(place, path) && (await this.#volume.look(path))) return true;
    }
    return false;
  }

  /**
   * Notes what the moves will land, and gives those that set aside what has not come this time: an earlier run has fetched
   * it to one of the places, and it is still as it came. A restart from a later step keeps what its own cycle has.
   */
  async renew(
    moves: readonly Move[],
    run: { places: Set<string>; isRestart: boolean; hasCome(path: string): boolean },
  ): Promise<Move[]> {
    const { table, orderId } = this.#order;
    const places = [...run.places];
    const stale: Move[] = [];
    const files: LandedFile[] = [];
    for (const file of this.#files) {
      const { path } = file;
      const isOwn = run.isRestart && file.orderId === orderId;
      if (isOwn || !(run.places.has(path) || places.some((place) => covers(place, path)))) {
        if (run.isRestart || file.table !== table) files.push(file);
      } else if ((await this.#volume.look(path))?.version === file.version) {
        // It stays on record, as this run may yet end before it has moved anything.
        files.push({ ...file, table, orderId });
        if (!run.hasCome(path)) stale.push({ from: path, to: replacedPath(path) });
      }
    }
    for (const move of moves) {
      if (!('to' in move) || move.isKept) continue;
      files.push({ path: move.to, version: (await this.#volume.look(move.from))?.version ?? '', table, orderId });
    }
    this.#spool.put(this.#key, { version: 1, files } satisfies Stored);
    return stale;
  }
}
