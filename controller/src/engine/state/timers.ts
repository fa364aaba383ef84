// Timers are not stored. Each only puts something back on the agenda, and whoever looks at it then sets the next one.
import type { Instant } from '@estafet/shared/time/types';
import TinyQueue from 'tinyqueue';

interface Timer {
  at: Instant;
  list: Set<unknown>;
  item: unknown;
}

export class Timers {
  readonly #queue = new TinyQueue<Timer>([], (a, b) => a.at - b.at);
  readonly #earliest = new Map<Set<unknown>, Map<unknown, Instant>>();

  /** Adds the item to the list at that time, unless it is due there sooner anyway. */
  wake<Item>(list: Set<Item>, item: Item, at: Instant): void {
    const times = this.#earliest.get(list) ?? new Map<unknown, Instant>();
    if ((times.get(item) ?? Infinity) <= at) return;
    this.#earliest.set(list, times.set(item, at));
    this.#queue.push({ at, list, item });
  }

  cancel<Item>(list: Set<Item>, item: Item): void {
    this.#earliest.get(list)?.delete(item);
  }

  get next(): Instant | undefined {
    return this.#head()?.at;
  }

  ring(now: Instant): void {
    for (let timer = this.#head(); timer && timer.at <= now; timer = this.#head()) {
      this.cancel(timer.list, timer.item);
      timer.list.add(timer.item);
    }
  }

  /** Timers that were replaced or called off stay in the queue until they come to its head. */
  #head(): Timer | undefined {
    for (let timer = this.#queue.peek(); timer; timer = this.#queue.peek()) {
      if (this.#earliest.get(timer.list)?.get(timer.item) === timer.at) return timer;
      this.#queue.pop();
    }
    return undefined;
  }
}
