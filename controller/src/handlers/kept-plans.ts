// The latest simulations and advice. An open page asks again after every commit, and few commits change what
// they are made from. They are kept under a digest of all of that, so none can be out of date.
import { createHash } from 'node:crypto';
import { SERVICE_LIMITS } from '@estafet/shared/limits';

export class KeptPlans {
  /** The one that was used last comes last. */
  readonly #kept = new Map<string, { answer: unknown; workloads: number }>();

  /** `workloads` stands for the answer's size. */
  async answer<Answer>(madeFrom: unknown, workloads: number, make: () => Promise<Answer>): Promise<Answer> {
    const text = JSON.stringify(madeFrom, (_, value: unknown) =>
      value instanceof Map || value instanceof Set ? Array.from<unknown>(value) : value,
    );
    const key = createHash('sha256').update(text).digest('hex');
    const entry = this.#kept.get(key) ?? { answer: await make(), workloads };
    this.#kept.delete(key);
    if (workloads <= SERVICE_LIMITS.keptPlanWorkloads) this.#kept.set(key, entry);
    this.#dropOldest();
    return entry.answer as Answer;
  }

  #dropOldest(): void {
    let total = [...this.#kept.values()].reduce((sum, { workloads }) => sum + workloads, 0);
    for (const [key, { workloads }] of this.#kept) {
      if (this.#kept.size <= SERVICE_LIMITS.keptPlans && total <= SERVICE_LIMITS.keptPlanWorkloads) return;
      this.#kept.delete(key);
      total -= workloads;
    }
  }
}
