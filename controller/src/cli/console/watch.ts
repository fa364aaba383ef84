// Follows a controller for the console: each message once and in order, through restarts and takeovers.
import { setTimeout as delay } from 'node:timers/promises';
import { Refusal } from '@estafet/shared/errors';
import type { HttpClient } from '../../contract/http-client.ts';
import type { MessageView, Status } from '../../contract/shapes/site.ts';

export interface Watcher {
  onMessage(message: MessageView): void;
  onStatus(status: Status): void;
  onLoss(cause: string): void;
  onReturn(): void;
}

const FIRST_MESSAGES = 10;
const MISSED_MESSAGES = 200;
const STATUS_MS = 300;
const RETRY_MS = 1000;

export class Watch {
  readonly #find: () => HttpClient;
  readonly #watcher: Watcher;
  readonly #stop = new AbortController();
  #serial?: number;
  #statusTimer?: NodeJS.Timeout;
  #isLost = false;

  constructor(find: () => HttpClient, watcher: Watcher) {
    this.#find = find;
    this.#watcher = watcher;
  }

  /** Resolves once it has been stopped. */
  async run(): Promise<void> {
    const { signal } = this.#stop;
    while (!signal.aborted) {
      const cause = await this.#follow().catch((error: unknown) => {
        if (error instanceof Refusal) return error.message;
        throw error;
      });
      if (!signal.aborted && !this.#isLost) this.#watcher.onLoss(cause);
      this.#isLost = true;
      await delay(RETRY_MS, undefined, { signal }).catch(() => undefined);
    }
    clearTimeout(this.#statusTimer);
  }

  stop(): void {
    this.#stop.abort();
  }

  /** Gives the cause of its end. */
  async #follow(): Promise<string> {
    const client = this.#find();
    // Live messages wait until those that were missed have been shown.
    let early: MessageView[] | undefined = [];
    const subscription = await client.subscribe((event) => {
      if (event.type === 'message' && early) early.push(event.message);
      else if (event.type === 'message') this.#show(event.message);
      this.#refreshSoon(client);
    });
    const leave = (): void => subscription.stop();
    this.#stop.signal.addEventListener('abort', leave);
    try {
      const { items } = await client.call('messages', {
        limit: this.#serial === undefined ? FIRST_MESSAGES : MISSED_MESSAGES,
      });
      if (this.#isLost) this.#watcher.onReturn();
      this.#isLost = false;
      for (const message of [...items.toReversed(), ...early]) this.#show(message);
      early = undefined;
      this.#refreshSoon(client);
      if (!this.#stop.signal.aborted) await subscription.ended;
      return 'The controller has gone.';
    } finally {
      this.#stop.signal.removeEventListener('abort', leave);
      leave();
    }
  }

  #show(message: MessageView): void {
    if (message.serial <= (this.#serial ?? -1)) return;
    this.#serial = message.serial;
    if (!message.suppressed) this.#watcher.onMessage(message);
  }

  #refreshSoon(client: HttpClient): void {
    this.#statusTimer ??= setTimeout(() => {
      this.#statusTimer = undefined;
      // A controller that does not answer ends the subscription too, and is reported there.
      client.call('status', {}).then(
        (status) => this.#isLost || this.#watcher.onStatus(status),
        () => undefined,
      );
    }, STATUS_MS);
  }
}
