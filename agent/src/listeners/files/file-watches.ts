import { isDeepStrictEqual } from 'node:util';
import { fold, sameName } from '@estafet/shared/names';
import type { OutputObserver, StepOutput } from '../../runner/output/observer.ts';
import type { ListenerOf, ListenerServices } from '../common/services.ts';
import { idlePollMs } from '../common/poller.ts';
import { FILE_PREFIX, FileWatch, prefixOf } from './file-watch.ts';

/** A watch for each file listener. One that stays in the table keeps all that it knows. */
export class FileWatches implements OutputObserver {
  readonly #services: ListenerServices;
  /** By the prefix of their keys in the spool. */
  readonly #watches = new Map<string, FileWatch>();
  readonly #byJob = new Map<string, FileWatch[]>();
  readonly #running = new Set<StepOutput>();

  constructor(services: ListenerServices) {
    this.#services = services;
  }

  listenWith(listeners: readonly ListenerOf<'file'>[]): void {
    const wanted = new Map(listeners.map((listener) => [prefixOf(listener.key), listener]));
    for (const [prefix, watch] of this.#watches) {
      if (isDeepStrictEqual(watch.listener, wanted.get(prefix))) continue;
      watch.stop();
      this.#watches.delete(prefix);
    }
    const storedKeys = this.#keepStateOf([...wanted.keys()]);
    const pollMs = (lookMs: number): number => idlePollMs(lookMs, this.#watches.size);
    this.#byJob.clear();
    for (const [prefix, listener] of wanted) {
      const watch =
        this.#watches.get(prefix) ?? new FileWatch(listener, storedKeys.get(prefix) ?? [], pollMs, this.#services);
      this.#watches.set(prefix, watch);
      if (listener.job !== undefined) this.#byJob.set(fold(listener.job), [...this.#of(listener.job), watch]);
    }
    for (const step of this.#running) this.opened(step);
  }

  opened(step: StepOutput): void {
    this.#running.add(step);
    for (const watch of this.#following(step)) watch.stepBegan(step);
  }

  closing(step: StepOutput): void {
    this.#running.delete(step);
    for (const watch of this.#following(step)) watch.stepEnded(step);
  }

  reportAgain(): void {
    for (const watch of this.#watches.values()) watch.reportAgain();
  }

  stop(): void {
    for (const watch of this.#watches.values()) watch.stop();
  }

  #following({ order }: StepOutput): FileWatch[] {
    return this.#of(order.workload).filter(({ listener }) => sameName(listener.table ?? order.table, order.table));
  }

  #of(job: string): FileWatch[] {
    return this.#byJob.get(fold(job)) ?? [];
  }

  /** Gives the spool's keys under each of these prefixes, and removes those of other listeners. */
  #keepStateOf(prefixes: string[]): Map<string, string[]> {
    const { spool } = this.#services;
    const kept = new Map(prefixes.map((prefix): [string, string[]] => [prefix, []]));
    for (const key of spool.keys(FILE_PREFIX)) {
      const own = kept.get(key.slice(0, key.indexOf('\n') + 1));
      if (own) own.push(key);
      else spool.remove(key);
    }
    return kept;
  }
}
