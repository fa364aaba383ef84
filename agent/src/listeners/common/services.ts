import type { Listener } from '@estafet/protocol/events';
import type { Clock } from '@estafet/shared/clock';
import type { Masker } from '../../runner/output/masker.ts';
import type { Spool } from '../../spool/spool.ts';
import { errnoOf } from '@estafet/shared/errors';
import type { Logger } from '@estafet/shared/logging';

export type ListenerOf<Kind extends Listener['kind']> = Extract<Listener, { kind: Kind }>;

/**
 * What every kind of listener works with. Each writes an event and the state that says it was sent one right after the
 * other, so the two share a commit: that is all that "found once" rests on.
 */
export interface ListenerServices {
  clock: Clock;
  spool: Spool;
  problems: Problems;
  /** Relative paths count from here. */
  workdir: string;
  masker(): Masker;
  /** The name to report a file under. */
  nameOf(path: string): string;
  /** Whether the run has not ended. */
  isActive(runId: string): boolean;
}

/** For `catch`: a file that is not there is no fault. One that cannot be read must not pass for one that has gone. */
export function unlessAbsent(error: unknown): undefined {
  if (['ENOENT', 'ENOTDIR', 'ELOOP'].includes(errnoOf(error) ?? '')) return undefined;
  throw error;
}

/** What keeps a listener from listening. Each is logged when it arises, and shown by `status` while it lasts. */
export class Problems {
  readonly #logger: Logger;
  readonly #causes = new Map<string, string>();

  constructor(logger: Logger) {
    this.#logger = logger;
  }

  get all(): string[] {
    return [...this.#causes].map(([subject, cause]) => `${subject}: ${cause}`);
  }

  /** Without a cause, the subject has no problem any more. */
  set(subject: string, cause: string | undefined): void {
    if (cause === undefined) return void this.#causes.delete(subject);
    if (this.#causes.get(subject) !== cause) this.mention(subject, cause);
    this.#causes.set(subject, cause);
  }

  /** For what is over as soon as it has happened. */
  mention(subject: string, cause: string): void {
    this.#logger.warn(`${subject}: ${cause}`);
  }
}
