// Everything that the agent must not forget: the events that it owes the controller, and values under keys.
//
// Whatever is appended, put or removed before the caller next yields goes into one commit, all or nothing. So an event
// and the state that says it was sent need no more than to be written one after the other.
// Values stay on disk, and memory holds only their places. Space comes back as the oldest segment is dropped, once its
// events are acknowledged and its live values have been written again at the head.
import type { AgentEvent, NumberedEvent } from '@estafet/protocol/events';
import type { Clock } from '@estafet/shared/clock';
import { messageOf } from '@estafet/shared/errors';
import type { Logger } from '@estafet/shared/logging';
import type { Outbox } from '../link/host.ts';
import { Backlog } from './backlog.ts';
import type { Disk } from '../host/disk.ts';
import { Log, type LogOffset } from './log.ts';

export interface SpoolOptions {
  disk: Disk;
  clock: Clock;
  logger: Logger;
  newIdentity: () => string;
  segmentBytes?: number;
}

interface Head {
  identity: string;
  lastSeq: number;
  acknowledgedSeq: number;
}

/** A key without a value is a removal. */
type Entry = { head: Head } | NumberedEvent | { key: string; value?: unknown };

/** An entry on its way to the disk. */
interface PendingEntry {
  json: string;
  key?: string;
  numbered?: NumberedEvent;
}

interface Batch {
  entries: PendingEntry[];
  waiters: (() => void)[];
}

const SEGMENT_BYTES = 2 ** 20;
const RETRY_MS = 500;
const COMPACTION_PAUSE_MS = 50;

export class Spool implements Outbox {
  readonly #options: Required<SpoolOptions>;
  readonly #log: Log;
  readonly #backlog = new Backlog((segment) => this.#eventsOf(segment));
  readonly #values = new Map<string, LogOffset | PendingEntry>();
  readonly #listeners: (() => void)[] = [];
  /** One batch, or two while the first is being tried again. */
  readonly #batches: Batch[] = [];
  #head: Head = { identity: '', lastSeq: 0, acknowledgedSeq: 0 };
  #isHeadUnwritten = false;
  #appendedSeq = 0;
  #liveBytes = 0;
  #isStalled = false;
  #isClosed = false;
  #callOffRetry?: () => void;
  #callOffCompaction?: () => void;

  /** Reads what the disk holds. A damaged or newer spool is refused. */
  constructor(options: SpoolOptions) {
    this.#options = { segmentBytes: SEGMENT_BYTES, ...options };
    this.#log = new Log(options.disk);
    const tornBytes = this.#log.replay((json, place) => this.#replay(JSON.parse(json) as Entry, place));
    if (tornBytes > 0) options.logger.warn({ tornBytes }, 'Cut an unfinished write from the end of the spool');
    if (this.#log.newest === 0) {
      this.#head.identity = options.newIdentity();
      this.#log.beginSegment(this.#headJson());
    }
    this.#appendedSeq = this.lastSeq;
  }

  get identity(): string {
    return this.#head.identity;
  }

  get lastSeq(): number {
    return this.#head.lastSeq;
  }

  get acknowledgedSeq(): number {
    return this.#head.acknowledgedSeq;
  }

  /** The disk is refusing writes. They wait in memory, so write no more than must be written. */
  get isStalled(): boolean {
    return this.#isStalled;
  }

  /** Returns the event's number. */
  append(event: AgentEvent): number {
    const numbered = { seq: ++this.#appendedSeq, event };
    this.#add({ json: JSON.stringify(numbered), numbered });
    return numbered.seq;
  }

  /** The value is kept as JSON. Returns about how many bytes it takes. */
  put(key: string, value: NonNullable<unknown>): number {
    return this.#putJson(key, JSON.stringify({ key, value }));
  }

  remove(key: string): void {
    if (!this.#values.has(key)) return;
    this.#set(key, undefined);
    this.#add({ json: JSON.stringify({ key }) });
  }

  /** What was last put, even if it is not yet durable. */
  get<Value>(key: string): Value | undefined {
    const held = this.#values.get(key);
    if (held === undefined) return undefined;
    return (JSON.parse('json' in held ? held.json : this.#log.entryAt(held)) as { value: Value }).value;
  }

  keys(prefix: string): string[] {
    return [...this.#values.keys()].filter((key) => key.startsWith(prefix));
  }

  /** Resolves when all that was written before the call is on disk. It outwaits a full disk, and never rejects. */
  durable(): Promise<void> {
    const batch = this.#batches.at(-1);
    return batch ? new Promise((resolve) => batch.waiters.push(resolve)) : Promise.resolve();
  }

  read(seq: number, limit: number): NumberedEvent[] {
    return this.#backlog.read(Math.max(seq, this.acknowledgedSeq), limit);
  }

  /** Goes to disk with the next commit. If it is lost, the events are sent again and dropped as repeats. */
  acknowledge(seq: number): void {
    const through = Math.min(seq, this.lastSeq);
    if (through <= this.acknowledgedSeq) return;
    this.#head.acknowledgedSeq = through;
    this.#isHeadUnwritten = true;
    this.#backlog.dropThrough(through);
    this.#considerCompaction();
  }

  renewIdentity(): void {
    this.#head.identity = this.#options.newIdentity();
    this.#writeHead();
    this.#flush();
  }

  onAppend(listener: () => void): void {
    this.#listeners.push(listener);
  }

  /** Commits what is waiting, if it can. Nothing that is written afterwards becomes durable. */
  close(): void {
    if (this.#isHeadUnwritten) this.#writeHead();
    this.#flush();
    this.#isClosed = true;
    this.#callOffRetry?.();
    this.#callOffCompaction?.();
    this.#log.close();
  }

  #replay(entry: Entry, place: LogOffset): void {
    if ('head' in entry) {
      this.#head = { ...entry.head, lastSeq: Math.max(entry.head.lastSeq, this.lastSeq) };
      this.#backlog.dropThrough(this.acknowledgedSeq);
    } else if ('seq' in entry) {
      this.#head.lastSeq = entry.seq;
      this.#backlog.add(entry, place.segment);
    } else this.#set(entry.key, 'value' in entry ? place : undefined);
  }

  #eventsOf(segment: number): NumberedEvent[] {
    const events = this.#log.entriesOf(segment).filter((json) => json.startsWith('{"seq":'));
    return events.map((json) => JSON.parse(json) as NumberedEvent);
  }

  #putJson(key: string, json: string): number {
    const unwritten = { json, key };
    this.#set(key, unwritten);
    this.#add(unwritten);
    return json.length;
  }

  #set(key: string, held: LogOffset | PendingEntry | undefined): void {
    const before = this.#values.get(key);
    if (before && 'length' in before) this.#liveBytes -= before.length;
    if (held && 'length' in held) this.#liveBytes += held.length;
    if (held) this.#values.set(key, held);
    else this.#values.delete(key);
  }

  #headJson(): string {
    return JSON.stringify({ head: this.#head });
  }

  #writeHead(): void {
    this.#isHeadUnwritten = false;
    this.#add({ json: this.#headJson() });
  }

  #add(entry: PendingEntry): void {
    if (this.#batches.length === 0) this.#options.clock.soon(() => this.#flush());
    // A batch that failed may be partly on disk, and must be written again byte for byte.
    const batch = (this.#batches[this.#isStalled ? 1 : 0] ??= { entries: [], waiters: [] });
    batch.entries.push(entry);
  }

  #flush(): void {
    if (this.#isClosed || this.#batches.length === 0) return;
    this.#callOffRetry?.();
    if (this.#isHeadUnwritten) this.#writeHead();
    const { clock, logger } = this.#options;
    const seqBefore = this.lastSeq;
    const hasWaiters = this.#batches.some(({ waiters }) => waiters.length > 0);
    try {
      for (let batch; (batch = this.#batches[0]); this.#batches.shift()) this.#commit(batch);
      if (this.#isStalled) logger.info('The spool can be written again');
      this.#isStalled = false;
      this.#considerCompaction();
    } catch (error) {
      if (!this.#isStalled) logger.error(`Nothing new starts until the spool can be written: ${messageOf(error)}`);
      this.#isStalled = true;
      this.#callOffRetry = clock.after(RETRY_MS, () => this.#flush());
    }
    if (this.lastSeq === seqBefore) return;
    const announce = (): void => this.#listeners.forEach((listener) => listener());
    // Waiters go first: a step starts sooner if the news of its start is not being sent at the same time.
    if (hasWaiters) clock.soon(announce);
    else announce();
  }

  #commit({ entries, waiters }: Batch): void {
    if (this.#log.newestBytes >= this.#options.segmentBytes) this.#log.beginSegment(this.#headJson());
    for (const [index, place] of this.#log.commit(entries.map(({ json }) => json)).entries()) {
      const entry = entries[index];
      if (entry?.key !== undefined && this.#values.get(entry.key) === entry) this.#set(entry.key, place);
      if (entry?.numbered === undefined) continue;
      this.#head.lastSeq = entry.numbered.seq;
      this.#backlog.add(entry.numbered, place.segment);
    }
    for (const wake of waiters) wake();
  }

  /** Waiting until half of the log is dead bounds both the space and the copying. */
  #considerCompaction(): void {
    const { bytes, oldest, newest } = this.#log;
    if (this.#callOffCompaction || this.#isClosed || oldest === newest || this.#backlog.needs(oldest)) return;
    if (bytes < 2 * this.#liveBytes + 2 * this.#options.segmentBytes) return;
    this.#callOffCompaction = this.#options.clock.after(COMPACTION_PAUSE_MS, () => {
      this.#compact().catch((error) => this.#options.logger.error(`Cannot compact the spool: ${messageOf(error)}`));
    });
  }

  async #compact(): Promise<void> {
    try {
      for (const [key, held] of this.#values) {
        if ('segment' in held && held.segment === this.#log.oldest) this.#putJson(key, this.#log.entryAt(held));
      }
      this.#writeHead();
      await this.durable();
      if (!this.#isClosed) this.#log.removeOldest();
    } finally {
      this.#callOffCompaction = undefined;
    }
    this.#considerCompaction();
  }
}
