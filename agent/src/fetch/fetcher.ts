// The receiving side: brings all that one run fetches. It asks for every list, then for the files, and lands them only
// when all have arrived. So a fetch that is refused, cancelled or cut short leaves the job's files as they were.
import { hash } from 'node:crypto';
import { join } from 'node:path';
import { decodeFileList } from '@estafet/protocol/codec/fetches';
import {
  cannotFetch,
  describeNoSource,
  type FetchOrder,
  type FileList,
  type FilePosition,
} from '@estafet/protocol/fetches';
import type { JobOrder } from '@estafet/protocol/jobs';
import { StreamFailure } from '@estafet/protocol/streams';
import type { Clock } from '@estafet/shared/clock';
import { ABEND } from '@estafet/shared/conditions';
import { errnoOf, messageOf } from '@estafet/shared/errors';
import { FETCH_LIMITS } from '@estafet/shared/limits';
import { mayOverlap, Places } from '@estafet/shared/paths';
import { formatBytes } from '@estafet/shared/text/bytes';
import { JobError } from '../job/job.ts';
import type { ControllerPeer } from '../link/host.ts';
import { mainframe } from '../mainframe/index.ts';
import type { Spool } from '../spool/spool.ts';
import {
  checkNames,
  checkPlace,
  type Destination,
  destinationOf,
  isSingleFile,
  type Receiver,
  targetsOf,
} from './destination.ts';
import { BadChecksum, Download } from './download.ts';
import { Landed, placeOf, widePlaceOf } from './landed.ts';
import { land, type Move } from './landing.ts';
import { isPassing } from './reading.ts';
import type { Volume, Volumes } from './volume.ts';

export interface FetchServices {
  system: string;
  settings: Receiver['settings'];
  clock: Clock;
  spool: Spool;
  volumes: Volumes;
  /** Absent until the agent has logged in. */
  controller(): ControllerPeer | undefined;
  mask: (text: string) => string;
}

export interface FetchingRun extends Pick<Receiver, 'order' | 'job'> {
  signal: AbortSignal;
  fetchersBefore(): JobOrder[];
  /** Waits a little. */
  pause(cause: string): Promise<void>;
}

interface Transfer {
  index: number;
  source: number;
  list: FileList;
  destination: Destination;
  download: Download;
}

class NoSource extends Error {}

const REPORT_MS = 500;

export class Fetcher {
  readonly #services: FetchServices;
  readonly #run: FetchingRun;
  readonly #receiver: Receiver;
  readonly #fetches: FetchOrder[];
  readonly #transfers: Transfer[] = [];
  /** Each path that a list has, with the job that it comes from. */
  readonly #claimed = new Places<string>();
  #index = 0;
  #totals = { files: 0, bytes: 0 };
  #wait?: { wait: string; needsPerson: boolean };

  constructor(run: FetchingRun, services: FetchServices) {
    this.#services = services;
    this.#run = run;
    this.#receiver = { order: run.order, job: run.job, settings: services.settings };
    this.#fetches = run.order.fetches ?? [];
  }

  get #volume(): Volume {
    return this.#services.volumes(this.#run.order.user);
  }

  /**
   * Gives the moves that would land it all. A run that begins at a later step keeps what its job has, which the earlier
   * steps have worked from, and gets what is missing if that is still to be had. What another cycle has fetched will not do.
   */
  stage(isRestart: boolean): Promise<Move[]> {
    return this.#reporting(async () => {
      for (const index of this.#fetches.keys()) await this.#persist(index, () => this.#checkFree(index));
      const landed = new Landed(this.#services.spool, this.#volume, this.#run.order);
      const places = new Set<string>();
      for (const [index, fetch] of this.#fetches.entries()) {
        await this.#persist(index, async () => {
          const destination = destinationOf(fetch, this.#receiver);
          places.add(widePlaceOf(fetch, destination));
          await this.#ask(index, destination, isRestart && !(await landed.holdsAnotherCycle(placeOf(destination))));
        });
      }
      await this.#downloadAll();
      const moves = this.#transfers.flatMap(movesOf);
      const stale = await landed.renew(moves, { places, isRestart, hasCome: (path) => this.#claimed.has(path) });
      return [...stale, ...moves];
    });
  }

  land(moves: readonly Move[]): Promise<void> {
    const { order, signal } = this.#run;
    const { system, settings } = this.#services;
    const holder = { title: `${order.workload} of ${order.table} on ${system}`, id: order.runId };
    const onWait = (wait: string): void => void (this.#wait = { wait, needsPerson: false });
    const place = { volume: this.#volume, datasets: settings.datasets, holder, onWait, signal };
    return this.#reporting(() => this.#persist(this.#index, () => land(moves, place)));
  }

  /** Removes the staging folders. One that cannot be removed is no reason to fail. */
  async clear(): Promise<void> {
    const cleared = new Set<string>();
    for (const fetch of this.#fetches) {
      try {
        const { staging } = destinationOf(fetch, this.#receiver);
        if (!cleared.has(staging)) await this.#volume.remove(staging);
        cleared.add(staging);
      } catch {
        // It is hidden, and in nobody's way.
      }
    }
  }

  /** Two cycles at once must not work from one another's files. */
  #checkFree(index: number): void {
    const { settings } = this.#services;
    const placeFor = (order: JobOrder, fetch: FetchOrder): string =>
      placeOf(destinationOf(fetch, { order, settings, job: undefined }));
    const fetch = this.#fetchAt(index);
    const place = placeFor(this.#run.order, fetch);
    for (const other of this.#run.fetchersBefore()) {
      if (!other.fetches?.some((each) => mayOverlap(place, placeFor(other, each)))) continue;
      throw new StreamFailure('conflict', `${other.workload} of ${other.date} is still using ${fetch.to}`);
    }
  }

  async #ask(index: number, destination: Destination, isRestart: boolean): Promise<void> {
    const fetch = this.#fetchAt(index);
    if (isRestart && (await this.#isThere(destination))) return;
    let absence: StreamFailure | undefined;
    for (const source of fetch.systems.keys()) {
      try {
        return await this.#accept({ index, source, destination, list: await this.#listOf(index, source) });
      } catch (error) {
        if (!(error instanceof StreamFailure) || error.isPassing || !(isRestart || error.kind === 'not-found'))
          throw error;
        absence = error;
      }
    }
    if (!fetch.isOptional && !isRestart) throw absence ?? new NoSource();
  }

  /** A folder that several fetches add to was filled by them all at once. */
  async #isThere({ path, glob }: Destination): Promise<boolean> {
    if ((await this.#volume.look(path)) === undefined) return false;
    return glob === undefined || (await this.#volume.list(path)).some((name) => !name.startsWith('.'));
  }

  async #listOf(fetch: number, source: number): Promise<FileList> {
    const chunks: Uint8Array[] = [];
    let bytes = 0;
    for await (const chunk of this.#open({ fetch, source })) {
      if ((bytes += chunk.length) > FETCH_LIMITS.listBytes)
        throw new Error(`the names of its files take more than ${formatBytes(FETCH_LIMITS.listBytes)}`);
      chunks.push(chunk);
    }
    return decodeFileList(Buffer.concat(chunks));
  }

  async #accept(transfer: Omit<Transfer, 'download'>): Promise<void> {
    const { index, list, destination } = transfer;
    const { settings } = this.#services;
    const files = this.#totals.files + list.files.length;
    const bytes = list.files.reduce((sum, { size }) => sum + size, this.#totals.bytes);
    if (files > FETCH_LIMITS.files || bytes > FETCH_LIMITS.totalBytes) {
      const limit = `${FETCH_LIMITS.files} files and ${formatBytes(FETCH_LIMITS.totalBytes)}`;
      throw new Error(`one run may fetch at most ${limit}, and this makes ${files} and ${formatBytes(bytes)}`);
    }
    checkNames(list, destination);
    const isInPlace = await this.#isInPlace(list, destination);
    if (!isInPlace) await checkPlace(list, destination, this.#receiver, this.#volume);
    if (!isInPlace && destination.dataSet !== undefined)
      (await mainframe.fetchedDataSets()).checkFetched(
        settings.datasets,
        destination.dataSet,
        list.dataSet,
        isSingleFile(list),
      );
    this.#claim(this.#fetchAt(index).job, list, destination);
    if (isInPlace) return;

    // Its owner may always read and write it. With `membersOnly`, nobody may run it.
    const allowed = settings.isMembersOnly ? 0o666 : 0o777;
    const listed = list.files.map((file) => ({ ...file, mode: (file.mode & allowed) | 0o600 }));
    // What an earlier attempt has left counts only for the very same list.
    const folder = join(destination.staging, `${index}-${hash('sha256', JSON.stringify(list)).slice(0, 16)}`);
    this.#transfers.push({ ...transfer, download: new Download(this.#volume, folder, listed) });
    this.#totals = { files, bytes };
  }

  /** Both jobs use one folder. To replace the file would change it for every other job that fetches it. */
  async #isInPlace({ files }: FileList, { path, dataSet }: Destination): Promise<boolean> {
    const { datasets } = this.#services.settings;
    const root = dataSet === undefined ? path : (await mainframe.fetchedDataSets()).presentPath(datasets, dataSet);
    const plain = files.filter(({ isFolder }) => !isFolder);
    for (const { name, stamp } of plain) if ((await this.#volume.look(join(root, name)))?.stamp !== stamp) return false;
    return plain.length > 0;
  }

  #claim(job: string, list: FileList, destination: Destination): void {
    const files = destination.glob === undefined ? list.files : list.files.filter(({ isFolder }) => !isFolder);
    const targets = destination.dataSet === undefined ? targetsOf({ files }, destination) : [destination.dataSet];
    for (const target of targets) {
      const rival = this.#claimed.rivalOf(target);
      if (rival === undefined) continue;
      const clash = rival.path === target ? 'would also come' : `would clash with ${rival.path}, which comes`;
      throw new Error(`${target} ${clash} from ${rival.owner}. Give each its own "to"`);
    }
    for (const target of targets) this.#claimed.add(target, job);
  }

  async #downloadAll(): Promise<void> {
    let lacking = this.#transfers;
    for (let attempts = 1; ; attempts++) {
      for (const transfer of lacking) await this.#persist(transfer.index, () => this.#download(transfer));
      lacking = [];
      for (const transfer of this.#transfers) if (!(await transfer.download.isWhole())) lacking.push(transfer);
      if (lacking[0] === undefined) return;
      this.#index = lacking[0].index;
      if (attempts >= FETCH_LIMITS.attempts)
        throw this.#failure(new Error(`something keeps removing what arrives in ${lacking[0].destination.staging}`));
    }
  }

  #download({ index: fetch, source, download }: Transfer): Promise<void> {
    return download.attempt((from) => this.#open({ fetch, source, from }));
  }

  async *#open(what: { fetch: number; source: number; from?: FilePosition }): AsyncGenerator<Uint8Array, void> {
    const controller = this.#services.controller();
    if (!controller) throw new StreamFailure('unreachable', 'the agent is not connected to a controller');
    for await (const chunk of controller.read(
      { kind: 'fetch', runId: this.#run.order.runId, ...what },
      this.#run.signal,
    )) {
      this.#wait = undefined;
      yield chunk;
    }
  }

  /** Tries until it succeeds, for as long as the cause is one that can pass. */
  async #persist(index: number, attempt: () => Promise<void> | void): Promise<void> {
    this.#index = index;
    for (let mismatches = 0; ;) {
      this.#run.signal.throwIfAborted();
      try {
        return await attempt();
      } catch (error) {
        if (error instanceof BadChecksum && ++mismatches < FETCH_LIMITS.attempts) continue;
        const wait = this.#waitFor(error);
        if (wait === undefined) throw this.#failure(error);
        const isNews = wait.wait !== this.#wait?.wait;
        this.#wait = wait;
        if (isNews) this.#report();
        await this.#run.pause(wait.wait);
      }
    }
  }

  #waitFor(error: unknown): { wait: string; needsPerson: boolean } | undefined {
    if (errnoOf(error) === 'ENOSPC' || errnoOf(error) === 'EDQUOT') {
      const { path } = destinationOf(this.#fetchAt(this.#index), this.#receiver);
      return { wait: `the disk of ${this.#services.system} that holds ${path} is too full`, needsPerson: true };
    }
    const willPass = error instanceof StreamFailure ? error.isPassing : isPassing(error);
    return willPass ? { wait: messageOf(error), needsPerson: false } : undefined;
  }

  #failure(error: unknown): JobError {
    const fetch = this.#fetchAt(this.#index);
    if (error instanceof NoSource) return new JobError(ABEND.cannotStart, describeNoSource(fetch));
    const abend = error instanceof JobError ? error.abend : ABEND.cannotStart;
    return new JobError(abend, `${cannotFetch(fetch)} ${messageOf(error).replace(/\.$/, '')}.`);
  }

  /** Reports are repeated, so that a controller which has only just taken the lead soon knows too. */
  async #reporting<Result>(work: () => Promise<Result>): Promise<Result> {
    const { clock } = this.#services;
    const report = (): void => {
      this.#report();
      callOff = clock.after(REPORT_MS, report);
    };
    let callOff = clock.after(REPORT_MS, report);
    return work().finally(() => callOff());
  }

  #report(): void {
    const wait = this.#wait && this.#services.mask(this.#wait.wait);
    this.#services.controller()?.tell({
      runId: this.#run.order.runId,
      fetch: this.#index,
      doneBytes: this.#transfers.reduce((sum, { download }) => sum + download.doneBytes, 0),
      totalBytes: this.#totals.bytes,
      needsPerson: this.#wait?.needsPerson ?? false,
      wait,
    });
  }

  #fetchAt(index: number): FetchOrder {
    const fetch = this.#fetches[index];
    if (fetch === undefined) throw new Error(`The order has no fetch ${index}.`);
    return fetch;
  }
}

function movesOf({ list, destination: { path, glob, dataSet }, download: { wholePath } }: Transfer): Move[] {
  if (dataSet !== undefined) return [{ from: wholePath, dataSet, entry: list.dataSet }];
  if (glob === undefined) return [{ from: wholePath, to: path }];
  return list.files
    .filter(({ name }) => name !== '')
    .map(({ name, isFolder }) => ({
      from: join(wholePath, name),
      to: join(path, name),
      ...(isFolder && { isKept: true }),
    }));
}
