// The questions that `estafet-agent ask` puts. The asker names its question and repeats it after each restart of the
// agent, so it is put to the operators once, and an answer that comes between two connections waits in the spool.
import { Refusal } from '@estafet/shared/errors';
import { LISTENER_LIMITS } from '@estafet/shared/limits';
import type { ListenerServices } from './common/services.ts';

export interface Question {
  id: string;
  text: string;
  job?: string;
  runId?: string;
}

/** Release 1.0.0 stored neither `runId` nor `keys`. */
type Stored = Omit<Question, 'id'> & { keys?: string[]; answer?: string };

const PREFIX = 'question:';

export class Questions {
  readonly #services: ListenerServices;
  /** Each open question, with the way to its asker while that is connected. */
  readonly #askers = new Map<string, ((answer: string) => void) | undefined>();

  constructor(services: ListenerServices) {
    this.#services = services;
    for (const key of services.spool.keys(PREFIX)) this.#askers.set(key.slice(PREFIX.length), undefined);
    services.clock.after(LISTENER_LIMITS.askerGraceMs, () => {
      for (const [id, asker] of this.#askers) if (!asker) this.#forget(id);
    });
  }

  get unanswered(): Pick<Question, 'text' | 'job'>[] {
    const all = [...this.#askers.keys()].flatMap((id) => this.#stored(id) ?? []);
    return all.filter(({ answer }) => answer === undefined).map(({ text, job }) => ({ text, job }));
  }

  /** Resolves with the answer. `gone` is aborted when the asker has it, or has stopped waiting. */
  ask({ id, text, job, runId }: Question, keys: string[], gone: AbortSignal): Promise<string> {
    const { spool } = this.#services;
    const stored = this.#stored(id);
    if (stored === undefined) {
      if (this.#askers.size >= LISTENER_LIMITS.questions) {
        throw new Refusal('conflict', `This agent has ${LISTENER_LIMITS.questions} open questions. Answer some first.`);
      }
      this.#announce(id, { text, runId, keys });
      spool.put(PREFIX + id, { text, job, runId, keys });
    }
    return new Promise((resolve) => {
      const deliver = (answer: string): void => void spool.durable().then(() => resolve(answer));
      this.#askers.set(id, deliver);
      gone.addEventListener('abort', () => this.#askers.get(id) === deliver && this.#forget(id));
      if (stored?.answer !== undefined) deliver(stored.answer);
    });
  }

  /** The first answer stands. The controller repeats one until it hears that the question is closed. */
  answer(id: string, answer: string): void {
    const { spool } = this.#services;
    const stored = this.#stored(id);
    if (stored?.answer !== undefined || (stored === undefined && spool.isStalled)) return;
    this.#close(id);
    if (stored) spool.put(PREFIX + id, { ...stored, answer });
    this.#askers.get(id)?.(answer);
  }

  /** Says again how each question stands, as the store may have lost that. A controller that knows it changes nothing. */
  repeat(): void {
    for (const id of this.#askers.keys()) {
      const stored = this.#stored(id);
      if (stored && stored.answer === undefined) this.#announce(id, stored);
      else this.#close(id);
    }
  }

  #announce(questionId: string, { text, runId, keys = [] }: Stored): void {
    const { spool, clock } = this.#services;
    spool.append({ type: 'question', at: clock.now(), questionId, text, keys, runId });
  }

  #forget(id: string): void {
    if (this.#stored(id)?.answer === undefined) this.#close(id);
    this.#askers.delete(id);
    this.#services.spool.remove(PREFIX + id);
  }

  #close(questionId: string): void {
    const { spool, clock } = this.#services;
    spool.append({ type: 'question-closed', at: clock.now(), questionId });
  }

  #stored(id: string): Stored | undefined {
    return this.#services.spool.get<Stored>(PREFIX + id);
  }
}
