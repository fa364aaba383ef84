// Waits until a write is on the replicas, since a failover keeps only what the promoted one has.
//
// Sentinel may promote any replica, so a write waits for all that have been keeping up. One that falls silent is given
// some seconds, and then left out until it is back. Only the URL's `replicas` is a minimum below which commits fail.
//
// A replica that has commits and does not sync them still counts. It may have no append-only file, or have just joined
// and be writing its first, so it is asked again every few seconds.
import { Refusal } from '@estafet/shared/errors';
import type { Logger } from '@estafet/shared/logging';
import type { Connection } from './connection.ts';
import { isAtLeast, readSetting } from './settings.ts';

/** The lease cannot be renewed during these two, so their sum stays well below it. */
const RECEIPT_MS = 900;
const SYNC_MS = 100;
/** Together they outlast the second of "appendfsync everysec". */
const SYNC_TRIES = 11;
const COUNT_EVERY_MS = 1000;
const RETRY_SYNC_EVERY_MS = 2000;
/** Time for a replica that has joined to write its first append-only file. */
const WARN_UNSYNCED_AFTER_MS = 30_000;

/** A replica that has gone silent may have been promoted. This is how long Sentinel has to tell us so. */
const REPLICA_TIMEOUT_MS = 4000;

interface Abilities {
  /** WAITAOF: 7.2 or later, with an append-only file. */
  canAwaitSync: boolean;
  /** Known to sync before it replies. */
  syncsAlways: boolean;
}

interface SyncAnswer {
  /** Counts of replicas. */
  received: number;
  synced: number;
  isSyncedLocally: boolean;
}

/** Replicas that receive commits without syncing them. */
interface Unsynced {
  count: number;
  since: number;
  triedAt: number;
  isReported: boolean;
}

export class Replication {
  readonly #connection: Connection;
  readonly #log: Logger;
  readonly #now: () => number;
  #abilities: Abilities | undefined;
  #unsynced: Unsynced | undefined;
  #keepingUp = 0;
  #countedAt = -Infinity;

  constructor(connection: Connection, log: Logger, now = (): number => performance.now()) {
    this.#now = now;
    this.#connection = connection;
    this.#log = log;
    connection.onRedial(() => {
      this.#abilities = undefined;
      this.#unsynced = undefined;
      this.#keepingUp = 0;
      this.#countedAt = -Infinity;
    });
  }

  /** Call it as soon as the write has been answered: Redis waits only for writes made on the same connection. */
  async confirm(): Promise<void> {
    const { description, replicas: required } = this.#connection.target;
    const abilities = (this.#abilities ??= await this.#readAbilities());
    if (this.#now() - this.#countedAt > COUNT_EVERY_MS) await this.#count();
    const wanted = Math.max(required, this.#keepingUp);
    const deadline = this.#now() + REPLICA_TIMEOUT_MS;
    let confirmed: number;
    do confirmed = await this.#await(abilities, wanted);
    while (confirmed < this.#keepingUp && this.#now() < deadline);
    if (confirmed < this.#keepingUp) {
      this.#log.warn(`${description}: ${confirmed} of ${wanted} replicas keep up. A failover now may lose commits.`);
      this.#keepingUp = confirmed;
    }
    if (confirmed < required) {
      const shortfall = `has the commit on ${confirmed} replicas, and the URL asks for ${required}`;
      throw new Refusal('failed', `${description} ${shortfall}. Work goes on when a replica is back.`);
    }
  }

  /** Returns how many replicas have the write. */
  async #await({ canAwaitSync, syncsAlways }: Abilities, wanted: number): Promise<number> {
    if (!canAwaitSync || (syncsAlways && wanted === 0)) return this.#awaitReceipt(wanted);

    const excused = this.#unsynced?.count ?? 0;
    const isRetry = this.#unsynced !== undefined && this.#now() - this.#unsynced.triedAt >= RETRY_SYNC_EVERY_MS;
    let answer = await this.#awaitSync(wanted, isRetry ? wanted : wanted - excused);
    for (let tries = 1; tries < SYNC_TRIES; tries++) {
      const { received, synced, isSyncedLocally } = answer;
      if (isSyncedLocally && synced >= received - excused) break;
      answer = await this.#awaitSync(received, received - excused);
    }
    if (!answer.isSyncedLocally) {
      const { description } = this.#connection.target;
      throw new Refusal('failed', `${description} is slow to sync. Set "appendfsync always" there.`);
    }
    const unsynced = answer.received - answer.synced;
    if (isRetry || unsynced > excused) this.#noteUnsynced(unsynced);
    return answer.received;
  }

  async #awaitReceipt(wanted: number): Promise<number> {
    return wanted === 0 ? 0 : this.#connection.call<number>('wait', [wanted, RECEIPT_MS]);
  }

  /**
   * A replica answers each of the two commands once, at once, and then only at its next beat, up to a second later.
   * Asked along with the write, it has not synced yet; by the time its answer to WAIT leaves, it has.
   * Both are sent together, or a renewal of the lease could come between them and be the write that is waited for.
   */
  async #awaitSync(receiving: number, syncing: number): Promise<SyncAnswer> {
    const [received, [local, synced]] = await Promise.all([
      this.#awaitReceipt(receiving),
      this.#connection.call<[number, number]>('waitaof', [1, Math.max(0, syncing), SYNC_MS]),
    ]);
    return { received: Math.max(received, synced), synced, isSyncedLocally: local > 0 };
  }

  #noteUnsynced(count: number): void {
    const { description } = this.#connection.target;
    const now = this.#now();
    const { since = now, isReported = false } = this.#unsynced ?? {};
    if (count === 0) {
      if (isReported) this.#log.info(`${description}: every replica that keeps up syncs again.`);
      this.#unsynced = undefined;
      return;
    }
    const isLasting = now - since >= WARN_UNSYNCED_AFTER_MS;
    if (isLasting && !isReported) {
      this.#log.warn(`${description}: a replica does not sync. Set "appendonly yes" and "appendfsync always" there.`);
    }
    this.#unsynced = { count, since, triedAt: now, isReported: isLasting };
  }

  async #readAbilities(): Promise<Abilities> {
    const info = await this.#connection.info();
    return {
      canAwaitSync: info.get('aof_enabled') === '1' && isAtLeast(info, 7, 2),
      syncsAlways: this.#connection.target.unsafe || (await readSetting(this.#connection, 'appendfsync')) === 'always',
    };
  }

  /** A replica reports once a second, and `lag` is the whole seconds since. */
  async #count(): Promise<void> {
    const info = await this.#connection.info('replication');
    const replicas = [...info].filter(([name]) => /^slave\d+$/.test(name));
    const inStep = replicas.filter(([, state]) => /state=online,.*lag=[01]\b/.test(state));
    this.#keepingUp = Math.max(this.#keepingUp, inStep.length);
    this.#countedAt = this.#now();
  }
}
