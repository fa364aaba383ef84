// Which job holds which data sets. A job asks for all of its own at once and in turn, so jobs cannot deadlock, and
// none is starved. A hold is a file, and so outlives a crash of the agent just as the job does.
//
// It is taken away only when nobody is left to give it back: its run's folder is gone, or its agent and its step have
// both been gone for a grace period and another job wants one of its data sets.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, readlinkSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errnoOf, Refusal } from '@estafet/shared/errors';
import { makeFolder } from '@estafet/shared/folders';
import { DATA_SET_LIMITS } from '@estafet/shared/limits';
import type { Catalogue } from './catalogue.ts';
import { isAlive, isChildAlive, ownIdentity } from './owner.ts';
import { listFolder, readStored, writeStored } from './stored.ts';
import { changeCatalogue } from './transaction.ts';

export type Access = 'shared' | 'exclusive';

/** By the name of a data set's family. */
export type Wants = Record<string, Access>;

export interface Holder {
  /** For people: `POST of nightly on ledger`. */
  title: string;
  /** Absent for a command, whose hold ends with its process. */
  runFolder?: string;
}

export interface HoldRecord extends Holder {
  id: string;
  process: string;
  wants: Wants;
  /** Its place in the queue, until it is granted. */
  ticket?: number;
  orphanedAt?: number;
}

const POLL_MS = { first: 20, longest: 250 };

export function holdIdOf(...parts: string[]): string {
  return createHash('sha256').update(parts.join('\0')).digest('hex').slice(0, 20);
}

export function listHolds(catalogue: Catalogue): HoldRecord[] {
  return listFolder(catalogue.ownPath('holds'))
    .filter((file) => file.endsWith('.json'))
    .flatMap((file) => readStored<HoldRecord>(catalogue.ownPath('holds', file)) ?? []);
}

export class Hold {
  readonly id: string;
  /** For the holder's work files, on the disk that the data sets are on. It goes when the hold does. */
  readonly workFolder: string;
  /** The process of the step under way writes its id here. */
  readonly stepPidPath: string;
  /** Has a link to a hold's id for each keyed data set that is being updated. */
  readonly writersFolder: string;
  readonly #catalogue: Catalogue;
  readonly #path: string;

  constructor(catalogue: Catalogue, id: string) {
    this.#catalogue = catalogue;
    this.id = id;
    this.#path = catalogue.ownPath('holds', `${id}.json`);
    this.workFolder = catalogue.ownPath('work', id);
    this.stepPidPath = join(this.workFolder, 'step.pid');
    this.writersFolder = catalogue.ownPath('writers');
  }

  /** `onWait` hears of each blocker, as `PAY.MASTER, which POST of nightly on ledger holds`, and may throw. */
  async acquire(holder: Holder, wants: Wants, onWait: (blocker: string) => void, signal?: AbortSignal): Promise<void> {
    let reported: string | undefined;
    for (let delayMs = POLL_MS.first; ; delayMs = Math.min(2 * delayMs, POLL_MS.longest)) {
      const blocker = await changeCatalogue(this.#catalogue, () => this.#ask(holder, wants));
      if (blocker === undefined) return;
      if (blocker !== reported) onWait((reported = blocker));
      await sleep(delayMs, undefined, { signal });
    }
  }

  /** Takes one more data set, at once or not at all: to wait while holding others could deadlock. */
  async add(name: string, access: Access): Promise<void> {
    const family = this.#catalogue.familyOf(name);
    await changeCatalogue(this.#catalogue, () => {
      const own = this.#read();
      if (own === undefined) throw new Refusal('conflict', 'This job no longer holds its data sets.');
      if (own.wants[family] === 'exclusive' || own.wants[family] === access) return;
      const wants = { [family]: access };
      const blocker = firstBlocker(wants, this.#rivals(wants).filter(isGranted));
      if (blocker !== undefined) throw new Refusal('conflict', `The step cannot have ${blocker}.`);
      this.#write({ ...own, wants: { ...own.wants, ...wants } });
    });
  }

  /** Lets go of what is not `needed`, if that is given, and makes the hold this process's. False if it was taken away. */
  async keep(needed?: Wants): Promise<boolean> {
    return changeCatalogue(this.#catalogue, () => {
      const own = this.#read();
      if (own === undefined) return false;
      const wants: Wants = {};
      for (const [family, held] of Object.entries(own.wants)) {
        const wanted = needed === undefined ? held : needed[family];
        if (wanted !== undefined) wants[family] = held === 'shared' ? held : wanted;
      }
      const renewed = { ...own, wants, process: ownIdentity(), orphanedAt: undefined };
      if (JSON.stringify(renewed) !== JSON.stringify(own)) this.#write(renewed);
      return true;
    });
  }

  /** Jobs that share a keyed data set may all read it, but only one at a time may update it. */
  claimWriting(name: string): void {
    const link = join(this.writersFolder, name);
    makeFolder(this.writersFolder);
    try {
      symlinkSync(this.id, link);
    } catch (error) {
      if (errnoOf(error) !== 'EEXIST') throw error;
      if (writerOf(link) !== this.id) throw new Refusal('conflict', `Another job is updating ${name}.`);
    }
  }

  endWriting(): void {
    for (const name of listFolder(this.writersFolder)) {
      if (writerOf(join(this.writersFolder, name)) === this.id) rmSync(join(this.writersFolder, name), { force: true });
    }
  }

  async release(): Promise<void> {
    await rm(this.workFolder, { recursive: true, force: true });
    if (existsSync(this.#path)) await changeCatalogue(this.#catalogue, () => this.#erase());
  }

  #ask(holder: Holder, wants: Wants): string | undefined {
    const own = this.#read();
    const rivals = this.#rivals(wants);
    const ticket = own?.ticket ?? 1 + Math.max(0, ...rivals.map((rival) => rival.ticket ?? 0));
    const ahead = rivals.filter((rival) => (rival.ticket ?? 0) < ticket);
    const blocker = own !== undefined && isGranted(own) ? undefined : firstBlocker(wants, ahead);
    const record = { ...holder, id: this.id, process: ownIdentity(), wants, ...(blocker !== undefined && { ticket }) };
    if (JSON.stringify(record) !== JSON.stringify(own)) this.#write(record);
    if (blocker === undefined) makeFolder(this.workFolder);
    return blocker;
  }

  /** The other holds that have a data set in common with these, once those that were abandoned are cleared away. */
  #rivals(wants: Wants): HoldRecord[] {
    return listHolds(this.#catalogue).filter((other) => {
      if (other.id === this.id) return false;
      const isRival = Object.keys(other.wants).some((family) => family in wants);
      const hold = new Hold(this.#catalogue, other.id);
      if (!hold.#isAbandoned(other, isRival)) return isRival;
      hold.#erase();
      return false;
    });
  }

  #isAbandoned(record: HoldRecord, isWanted: boolean): boolean {
    if (isAlive(record.process) || this.#isStepAlive(record)) return false;
    if (!isGranted(record) || record.runFolder === undefined || isGone(record.runFolder)) return true;
    if (!isWanted) return false;
    if (record.orphanedAt === undefined) this.#write({ ...record, orphanedAt: Date.now() });
    return Date.now() - (record.orphanedAt ?? Infinity) > DATA_SET_LIMITS.orphanGraceMs;
  }

  #isStepAlive({ process }: HoldRecord): boolean {
    return existsSync(this.stepPidPath) && isChildAlive(parseInt(readFileSync(this.stepPidPath, 'utf8'), 10), process);
  }

  #erase(): void {
    this.endWriting();
    rmSync(this.workFolder, { recursive: true, force: true });
    rmSync(this.#path, { force: true });
  }

  #read(): HoldRecord | undefined {
    return readStored<HoldRecord>(this.#path);
  }

  #write(record: HoldRecord): void {
    writeStored(this.#path, record);
  }
}

export function isGranted(record: HoldRecord): boolean {
  return record.ticket === undefined;
}

function firstBlocker(wants: Wants, others: readonly HoldRecord[]): string | undefined {
  for (const other of others.toSorted((a, b) => (a.ticket ?? 0) - (b.ticket ?? 0))) {
    const family = Object.keys(wants).find(
      (name) => name in other.wants && (wants[name] === 'exclusive' || other.wants[name] === 'exclusive'),
    );
    if (family !== undefined)
      return `${family}, which ${other.title} ${isGranted(other) ? 'holds' : 'asked for first'}`;
  }
  return undefined;
}

/** A folder that this account may not look into is not gone. */
function isGone(folder: string): boolean {
  try {
    return statSync(folder, { throwIfNoEntry: false }) === undefined;
  } catch {
    return false;
  }
}

function writerOf(link: string): string | undefined {
  try {
    return readlinkSync(link);
  } catch {
    return undefined;
  }
}
