// How far a job may expand. A few lines can ask for endless or exponential work, and are refused quickly.
import { JCL_LIMITS } from '@estafet/shared/limits';
import type { JclPosition } from '../model.ts';
import { CARD_COLUMNS } from '../syntax/cards.ts';

/** Ends the reading of a job: past a limit, nothing more that could be said of it would be of use. */
export class LimitReached extends Error {
  readonly place: JclPosition;

  constructor(place: JclPosition, message: string) {
    super(message);
    this.place = place;
  }
}

export class Budget {
  readonly #open = { procedure: [] as string[], 'INCLUDE member': [] as string[] };
  #lines = 0;
  #execs = 0;

  get isNested(): boolean {
    return Object.values(this.#open).some((names) => names.length > 0);
  }

  spend(text: string, place: JclPosition): void {
    this.#lines += Math.max(1, Math.ceil(text.length / CARD_COLUMNS));
    if (this.#lines <= JCL_LIMITS.expandedLines) return;
    throw new LimitReached(place, `The job expands to more than the limit of ${JCL_LIMITS.expandedLines} lines.`);
  }

  /** A call of a procedure that is not at hand adds no step, so calls are counted too. */
  countExec(stepsSoFar: number, place: JclPosition): void {
    this.#execs += 1;
    if (stepsSoFar < JCL_LIMITS.steps && this.#execs <= JCL_LIMITS.steps * (JCL_LIMITS.nesting + 1)) return;
    throw new LimitReached(place, `The job has more than the limit of ${JCL_LIMITS.steps} steps. Split it in two.`);
  }

  within(kind: 'procedure' | 'INCLUDE member', name: string, place: JclPosition, read: () => void): void {
    const open = this.#open[kind];
    if (open.includes(name)) {
      throw new LimitReached(place, `The ${kind} ${name} leads back to itself: ${[...open, name].join(' > ')}.`);
    }
    if (open.push(name) > JCL_LIMITS.nesting) {
      throw new LimitReached(place, `${name} is nested deeper than the limit of ${JCL_LIMITS.nesting} ${kind}s.`);
    }
    read();
    open.pop();
  }
}
