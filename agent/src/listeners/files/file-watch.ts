// One file listener. Each look compares the files that are there with what the controller has been told, so what
// happened while the agent was down needs no path of its own.
//
//   The file is             release reports        access reports
//   new, or changing        null, if it had been   its version, once for the whole burst of changes
//   settled and closed      its version            nothing
//   gone                    null                   null
import { messageOf } from '@estafet/shared/errors';
import { LISTENER_LIMITS } from '@estafet/shared/limits';
import type { StepOutput } from '../../runner/output/observer.ts';
import { isWithin } from '../../job/policy.ts';
import type { ListenerOf, ListenerServices } from '../common/services.ts';
import { LONGEST_REST_MS, Poller, type PollResult, REST_FACTOR } from '../common/poller.ts';
import { Claims } from './claims.ts';
import { walkGlob } from './glob.ts';
import { changeTimeOf, type FileState, inBatches, sight } from './file-state.ts';
import { type FileRef, findWriters } from './writers.ts';

/** What the controller has been told of a file. */
interface ReportedFile {
  /** The version at which the file came to rest, if it has. */
  rested?: string;
  /** The version that was reported, if that is not `rested`. */
  reported?: string;
  /** The name that it was reported under, if that is not its own. */
  alias?: string;
}

/** A file that has not come to rest, and since when it has been unchanged, on the monotonic clock. */
type UnsettledFile = FileState & FileRef & { since: number };

/** The kernel gives no notice that a file was closed. */
const OPEN_POLL_MS = 250;
const STALLED_POLL_MS = 500;
const TOO_MANY = `More than ${LISTENER_LIMITS.files} files match. New ones wait until old ones are moved away.`;
const ALIASED = "The file's name holds a secret or is not UTF-8. Only jobs of this system are given its true name.";

export const FILE_PREFIX = 'file:';

/** All that a listener keeps in the spool begins with this. */
export function prefixOf(listenerKey: string): string {
  return `${FILE_PREFIX}${JSON.stringify(listenerKey)}\n`;
}

export class FileWatch {
  readonly listener: ListenerOf<'file'>;
  readonly #services: ListenerServices;
  readonly #poller: Poller;
  readonly #prefix: string;
  readonly #claims: Claims | undefined;
  readonly #told = new Map<string, ReportedFile>();
  #unsettled = new Map<string, UnsettledFile>();

  /** `storedKeys` are those in the spool under its prefix. */
  constructor(
    listener: ListenerOf<'file'>,
    storedKeys: readonly string[],
    pollMs: (lookMs: number) => number,
    services: ListenerServices,
  ) {
    this.listener = listener;
    this.#services = services;
    this.#prefix = prefixOf(listener.key);
    const claimsKey = `${this.#prefix}claims`;
    this.#claims = listener.job === undefined ? undefined : new Claims(claimsKey, services);
    for (const key of storedKeys) {
      if (key !== claimsKey)
        this.#told.set(key.slice(this.#prefix.length), services.spool.get<ReportedFile>(key) ?? {});
    }
    this.#poller = new Poller(services, { subject: `Cannot watch ${listener.glob}`, look: () => this.#look(), pollMs });
    this.#poller.wake(0);
  }

  stepBegan(step: StepOutput): void {
    this.#claims?.open(step);
    this.#poller.wake(0);
  }

  stepEnded(step: StepOutput): void {
    this.#claims?.end(step);
    this.#poller.wake(0);
  }

  /** Repeats what the controller has been told. It does nothing about a version that it knows. */
  reportAgain(): void {
    const files = [...this.#told].flatMap(([path, { rested, reported = rested, alias = path }]) =>
      reported === undefined ? [] : [{ name: alias, version: reported }],
    );
    files.sort((a, b) => changeTimeOf(a.version) - changeTimeOf(b.version));
    for (const { name, version } of files) this.#report(name, version);
  }

  stop(): void {
    this.#poller.stop();
  }

  async #look(): Promise<PollResult> {
    const { clock, spool } = this.#services;
    if (spool.isStalled) return { withinMs: STALLED_POLL_MS };
    const endedClaims = this.#claims?.ended ?? [];
    const began = clock.monotonic();
    const { present, unseen, problem } = await this.#survey();
    const surveyMs = clock.monotonic() - began;
    if (this.#poller.isStopped) return {};
    const toldBefore = this.#told.size;
    for (const path of this.#told.keys()) {
      if (!present.has(path) && !unseen.some((folder) => isWithin(folder, path))) this.#tell(path, null);
    }
    if (problem === TOO_MANY && this.#told.size < toldBefore) this.#poller.wake();
    this.#noteChanges(present);
    await this.#noteRest();
    if (this.#poller.isStopped) return {};
    if (unseen.length === 0) this.#claims?.retire(endedClaims, [...this.#unsettled.keys()]);

    let withinMs = Infinity;
    for (const { path, since, writer } of this.#unsettled.values()) {
      if (this.#claims?.hold(path)) continue;
      const leftMs = since + this.listener.settleMs - clock.monotonic();
      withinMs = Math.min(withinMs, writer === undefined ? Math.max(leftMs, 1) : OPEN_POLL_MS);
    }
    return { withinMs: Math.max(withinMs, Math.min(REST_FACTOR * surveyMs, LONGEST_REST_MS)), problem };
  }

  /** `unseen` are the paths that could not be read. What is under them is neither there nor gone. */
  async #survey(): Promise<{ present: Map<string, FileState>; unseen: string[]; problem?: string }> {
    const [present, unseen] = [new Map<string, FileState>(), [] as string[]];
    let problem: string | undefined;
    let newcomers = 0;
    const fail = (path: string, error: unknown): void => {
      unseen.push(path);
      problem ??= messageOf(error);
    };
    const walker = { enter: (folder: string) => this.#poller.watch(folder), fail };
    const paths = await walkGlob(this.listener.glob, this.#services.workdir, walker);
    await inBatches(paths, async (path) => {
      const isKnown = this.#told.has(path);
      if (!isKnown && this.#claims?.cover(path) === false) return;
      const isTooMany = (): boolean => !isKnown && this.#told.size + newcomers >= LISTENER_LIMITS.files;
      const fileState = isTooMany() ? undefined : await sight(path).catch((error: unknown) => void fail(path, error));
      if (isTooMany()) problem = TOO_MANY;
      else if (fileState) present.set(path, fileState);
      if (fileState && !isKnown) newcomers++;
    });
    return { present, unseen, problem };
  }

  #noteChanges(present: Map<string, FileState>): void {
    const now = this.#services.clock.monotonic();
    const before = this.#unsettled;
    this.#unsettled = new Map();
    const changed = [...present].filter(([path, { version }]) => this.#told.get(path)?.rested !== version);
    // Files that are found together are reported in the order of their writing.
    for (const [path, fileState] of changed.sort(([, a], [, b]) => a.changedAt - b.changedAt)) {
      const told = this.#told.get(path);
      const counts = this.#claims?.cover(path) ?? true;
      if (this.listener.on === 'access' && counts) {
        if (told === undefined || told.rested !== undefined) this.#tell(path, fileState.version);
      } else if (told) this.#tell(path, null);
      if (!counts) continue;
      const earlier = before.get(path);
      this.#unsettled.set(path, earlier?.stamp === fileState.stamp ? earlier : { ...fileState, path, since: now });
    }
  }

  async #noteRest(): Promise<void> {
    const settledBy = this.#services.clock.monotonic() - this.listener.settleMs;
    const settled = [...this.#unsettled.values()].filter(({ since }) => since <= settledBy);
    const free = settled.filter(({ path }) => !this.#claims?.hold(path));
    await findWriters(free);
    const closed = free.filter(({ writer }) => writer === undefined);
    // A writer may have written its last and closed the file while writers were being sought.
    const unchanged = await inBatches(closed, async ({ path, stamp }) => (await sight(path))?.stamp === stamp);
    if (this.#poller.isStopped) return;
    for (const [index, { path, version }] of closed.entries()) {
      if (!unchanged[index] || this.#claims?.hold(path)) continue;
      if (this.listener.on === 'release') this.#tell(path, version);
      const { reported, alias } = this.#told.get(path) ?? {};
      this.#remember(path, { rested: version, reported: reported === version ? undefined : reported, alias });
      this.#unsettled.delete(path);
    }
  }

  #tell(path: string, version: string | null): void {
    const told = this.#told.get(path);
    const name = told ? (told.alias ?? path) : this.#services.nameOf(path);
    this.#report(name, version);
    if (version === null) {
      this.#told.delete(path);
      return this.#services.spool.remove(this.#prefix + path);
    }
    const alias = name === path ? undefined : name;
    if (alias !== undefined && !told) this.#services.problems.mention(alias, ALIASED);
    this.#remember(path, { reported: version, alias });
  }

  #report(path: string, version: string | null): void {
    const { spool, clock } = this.#services;
    spool.append({ type: 'file', at: clock.now(), key: this.listener.key, path, version });
  }

  #remember(path: string, told: ReportedFile): void {
    this.#told.set(path, told);
    this.#services.spool.put(this.#prefix + path, told);
  }
}
