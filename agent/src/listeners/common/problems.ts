import type { Logger } from '@estafet/shared/logging';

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
