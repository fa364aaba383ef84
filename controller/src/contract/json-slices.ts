// A huge answer as JSON in slices, between which the main thread can see to its agents.

const SLICE_CHARACTERS = 128 * 1024;

export interface Parts {
  /** The fields that are no lists. */
  head: object;
  lists: [key: string, items: unknown[]][];
}

export function partsOf(answer: object): Parts {
  const fields: [string, unknown][] = Object.entries(answer);
  return {
    head: Object.fromEntries(fields.filter(([, value]) => !Array.isArray(value))),
    lists: fields.filter((field): field is [string, unknown[]] => Array.isArray(field[1])),
  };
}

/** Each slice is some of the items, with commas between them and no brackets. */
export function* slicesOf(items: unknown[]): Generator<string> {
  let slice = '';
  for (const item of items) {
    slice += (slice === '' ? '' : ',') + JSON.stringify(item);
    if (slice.length < SLICE_CHARACTERS) continue;
    yield slice;
    slice = '';
  }
  if (slice !== '') yield slice;
}
