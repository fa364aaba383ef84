// Some files cannot be reported under their own names: one with a secret in it, and one that is not UTF-8. Such a file
// gets an alias, such as `in/pay-********.csv` or `in/M\xE4rz.csv`. When the alias comes back in an order, the job is
// given the true name.
import type { JobOrder } from '@estafet/protocol/jobs';
import type { Clock } from '@estafet/shared/clock';
import { LISTENER_LIMITS } from '@estafet/shared/limits';
import type { Spool } from '../spool/spool.ts';
import { TRIGGER_VARIABLES } from '../job/policy.ts';
import { escapeRawBytes } from '../host/raw-text.ts';
import type { Secrets } from './secrets.ts';

const PREFIX = 'alias:';

interface Stored {
  path: string;
  at: number;
}

export class FileAliases {
  readonly #spool: Spool;
  readonly #secrets: Secrets;
  readonly #clock: Clock;
  /** By alias, the oldest first. They outlast their files, which a job's first step may move away. */
  readonly #paths = new Map<string, string>();
  readonly #aliases = new Map<string, string>();

  constructor(spool: Spool, secrets: Secrets, clock: Clock) {
    this.#spool = spool;
    this.#secrets = secrets;
    this.#clock = clock;
    const stored = spool.keys(PREFIX).flatMap((key) => {
      const entry = spool.get<Stored>(key);
      return entry ? [{ ...entry, alias: key.slice(PREFIX.length) }] : [];
    });
    for (const { alias, path } of stored.sort((a, b) => a.at - b.at)) this.#add(alias, path);
  }

  /** The name to report a file under, which for most is their own. It stays the same when secrets change. */
  nameOf(path: string): string {
    const known = this.#aliases.get(path);
    if (known !== undefined) return known;
    const shown = this.#secrets.masker().maskText(escapeRawBytes(path));
    let alias = shown;
    for (let number = 2; this.#paths.has(alias); number++) alias = `${shown} (${number})`;
    if (alias === path) return path;
    this.#add(alias, path);
    this.#spool.put(PREFIX + alias, { path, at: this.#clock.now() } satisfies Stored);
    for (const [oldest, itsPath] of this.#paths) {
      if (this.#paths.size <= LISTENER_LIMITS.fileAliases) break;
      this.#paths.delete(oldest);
      this.#aliases.delete(itsPath);
      this.#spool.remove(PREFIX + oldest);
    }
    return alias;
  }

  withTrueNames(order: JobOrder): JobOrder {
    const alias = order.env.ESTAFET_FILE;
    const path = typeof alias === 'string' ? this.#paths.get(alias) : undefined;
    if (path === undefined) return order;
    const names = TRIGGER_VARIABLES.filter((name) => order.env[name] === alias);
    return { ...order, env: { ...order.env, ...Object.fromEntries(names.map((name) => [name, path])) } };
  }

  #add(alias: string, path: string): void {
    this.#paths.set(alias, path);
    this.#aliases.set(path, alias);
  }
}
