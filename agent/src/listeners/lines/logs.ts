import { resolve } from 'node:path';
import { LISTENER_LIMITS } from '@estafet/shared/limits';
import type { ListenerServices } from '../common/services.ts';
import { idlePollMs } from '../common/poller.ts';
import { LOG_PREFIX, LogTail } from './log-tail.ts';
import { LineReporter } from './line-reporter.ts';
import { LineFilter, type MessageListener } from './line-filter.ts';

/** Follows each log that a listener names, once for all its listeners. */
export class Logs {
  readonly #services: ListenerServices;
  readonly #reporter: LineReporter;
  readonly #tails = new Map<string, LogTail>();

  constructor(services: ListenerServices) {
    this.#services = services;
    this.#reporter = new LineReporter(services.spool, LISTENER_LIMITS.logLinesUnderWay);
  }

  listenWith(listeners: readonly MessageListener[]): void {
    const { workdir, spool } = this.#services;
    const byPath = new Map<string, MessageListener[]>();
    for (const listener of listeners) {
      const path = resolve(workdir, listener.log ?? '');
      byPath.set(path, [...(byPath.get(path) ?? []), listener]);
    }
    for (const [path, tail] of this.#tails) {
      if (byPath.has(path)) continue;
      tail.stop();
      this.#tails.delete(path);
    }
    for (const key of spool.keys(LOG_PREFIX)) if (!byPath.has(key.slice(LOG_PREFIX.length))) spool.remove(key);

    const pollMs = (lookMs: number): number => idlePollMs(lookMs, this.#tails.size);
    for (const [path, own] of byPath) {
      const [tail, lineFilter] = [this.#tails.get(path), new LineFilter(own)];
      if (tail) tail.listenWith(lineFilter);
      else this.#tails.set(path, new LogTail({ path, lineFilter, reporter: this.#reporter, pollMs }, this.#services));
    }
  }

  stop(): void {
    for (const tail of this.#tails.values()) tail.stop();
  }
}
