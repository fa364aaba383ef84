// Which steps were at work on this host at the same time. A file that two of them were to write may hold the work of
// either, and nothing in the file says which.
import { resolve } from 'node:path';
import type { JobOrder } from '@estafet/protocol/jobs';
import { covers, mayOverlap } from '@estafet/shared/paths';

/** A step that declares files, from before its launch until the agent has looked at them. */
export class Writer {
  readonly order: JobOrder;
  readonly #outputs: string[];
  readonly #offers: string[];
  /** Cleared for a step that turns out to be skipped. */
  hasRun = true;

  constructor(order: JobOrder, dir: string, outputs: string[]) {
    this.order = order;
    this.#outputs = outputs;
    this.#offers = (order.offers ?? []).map((offer) => resolve(dir, offer));
  }

  /** Jobs may well share a folder. A file in it is this step's only if its run is to hand that file out. */
  claims(path: string): boolean {
    const isIn = (patterns: string[]): boolean => patterns.some((pattern) => covers(pattern, path));
    return this.hasRun && (this.#outputs.includes(path) || (isIn(this.#offers) && isIn(this.#outputs)));
  }

  mayShare(other: Writer): boolean {
    return this.#outputs.some((output) => other.#outputs.some((each) => mayOverlap(output, each)));
  }
}

export class Writers {
  /** Each that is at work, with those that have been at work beside it. */
  readonly #rivals = new Map<Writer, Writer[]>();

  begin(writer: Writer): void {
    const own: Writer[] = [];
    for (const [other, rivals] of this.#rivals) {
      if (!writer.mayShare(other)) continue;
      if (other.order.offers) rivals.push(writer);
      own.push(other);
    }
    this.#rivals.set(writer, own);
  }

  rivalsOf(writer: Writer): readonly Writer[] {
    return this.#rivals.get(writer) ?? [];
  }

  end(writer: Writer): void {
    this.#rivals.delete(writer);
  }
}
