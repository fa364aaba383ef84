const MOST_REMEMBERED = 10_000;

/** Remembers the results of a pure computation. It starts afresh when full, so a long-lived service stays small. */
export class Memo<Key, Value> {
  readonly #values = new Map<Key, Value>();

  get(key: Key, compute: (key: Key) => Value): Value {
    let value = this.#values.get(key);
    if (value === undefined) {
      if (this.#values.size >= MOST_REMEMBERED) this.#values.clear();
      value = compute(key);
      this.#values.set(key, value);
    }
    return value;
  }
}

/** A `Memo` for each owner, such as a calendar, which lasts as long as the owner does. */
export class OwnedMemo<Key, Value> {
  readonly #memos = new WeakMap<object, Memo<Key, Value>>();

  get(owner: object, key: Key, compute: (key: Key) => Value): Value {
    let memo = this.#memos.get(owner);
    if (memo === undefined) this.#memos.set(owner, (memo = new Memo()));
    return memo.get(key, compute);
  }
}
