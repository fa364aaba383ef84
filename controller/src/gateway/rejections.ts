// Refused logins. An agent dials again and again, so each is counted, and logged only when it is news.
import { parseAddress } from '@estafet/protocol/address';
import type { Fault } from '@estafet/protocol/fault';
import type { ErrorName } from '@estafet/protocol/keys';
import type { Clock } from '@estafet/shared/clock';
import type { Logger } from '@estafet/shared/logging';
import { printableLine } from '@estafet/shared/text/printable';

export interface Rejection {
  /** The name that it gave, or null if it gave none. */
  system: string | null;
  address: string;
  code: ErrorName;
  cause: string;
  firstAt: number;
  lastAt: number;
  count: number;
}

const KEPT = 4096;
const SHOWN = 100;
const NEWS_AGAIN_MS = 10 * 60 * 1000;

/** Text from the other end, made fit for a log line or a cell. */
export function quoted(text: string, mostLength = 500): string {
  return printableLine(text.slice(0, mostLength));
}

export class Rejections {
  readonly #clock: Clock;
  readonly #log: Logger;
  /** The most recent last. */
  readonly #recent = new Map<string, Rejection>();

  constructor(clock: Clock, log: Logger) {
    this.#clock = clock;
    this.#log = log;
  }

  record(system: string | null, address: string, { code, message: cause }: Fault): void {
    const now = this.#clock.now();
    const key = JSON.stringify([system, parseAddress(address)?.host, code]);
    const known = this.#recent.get(key);
    const earlier = known && now - known.lastAt < NEWS_AGAIN_MS ? known : undefined;
    const [firstAt, count] = [earlier?.firstAt ?? now, (earlier?.count ?? 0) + 1];
    this.#recent.delete(key);
    this.#recent.set(key, { system, address, code, cause, firstAt, lastAt: now, count });
    for (const oldest of this.#recent.keys()) {
      if (this.#recent.size <= KEPT) break;
      this.#recent.delete(oldest);
    }
    if (earlier) return;
    if (system === null) this.#log.info({ address, code }, `A connection ended without a login. ${cause}`);
    else this.#log.warn({ system, address, code }, `Rejected agent ${system}. ${cause}`);
  }

  /** The most recent first. */
  list(): Rejection[] {
    return [...this.#recent.values()].slice(-SHOWN).reverse();
  }
}
