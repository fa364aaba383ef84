// `&arg` and `&text`: where a rule's action takes the text of its event. `&value(JOB.NAME)`: where it takes a value.
export interface EventText {
  arg: string;
  text: string;
  /** By what stands in the brackets of `&value`. */
  values?: Record<string, string>;
}

const PLACEHOLDER = /&(arg|text)\b/g;
const VALUE = /&value\(([^()\s]{1,200})\)/g;
const EITHER = new RegExp(`${PLACEHOLDER.source}|${VALUE.source}`, 'g');

/** Without a `job`, a value is that of the event's own. */
export function valuesNamedIn(template: string): { key: string; job?: string; name: string }[] {
  return [...template.matchAll(VALUE)].map(([, key = '']) => {
    const dot = key.indexOf('.');
    return { key, job: dot < 0 ? undefined : key.slice(0, dot), name: key.slice(dot + 1) };
  });
}

export function hasPlaceholder(template: string): boolean {
  return template.search(PLACEHOLDER) >= 0;
}

/** In one pass, so that an `&text` inside the argument stays as it is. */
export function fillIn(template: string, { arg, text, values = {} }: EventText): string {
  return template.replace(EITHER, (whole, word: string | undefined, key: string) => {
    if (word !== undefined) return word === 'arg' ? arg : text;
    return Object.hasOwn(values, key) ? (values[key] ?? '') : whole;
  });
}
