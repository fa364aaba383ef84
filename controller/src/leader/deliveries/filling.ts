// `&arg` and `&text`, put in as data.
import type { Occurrence } from '../../engine/state/site-records.ts';
import { fillIn } from '../../table/placeholders.ts';

export function fill(template: string, occurrence?: Occurrence, escape = (value: string) => value): string {
  const { arg = '', text = '' } = occurrence ?? {};
  return fillIn(template, { arg: escape(arg), text: escape(text) });
}

/** Only the strings among its values are filled in: never a key. */
export function fillJson(template: unknown, occurrence?: Occurrence): unknown {
  if (typeof template === 'string') return fill(template, occurrence);
  if (Array.isArray(template)) return template.map((item) => fillJson(item, occurrence));
  if (typeof template !== 'object' || template === null) return template;
  return Object.fromEntries(Object.entries(template).map(([key, value]) => [key, fillJson(value, occurrence)]));
}
