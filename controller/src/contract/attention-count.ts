import type { Attention } from './shapes/site.ts';

/** How many things need a person, with those that a long list leaves out. */
export function attentionCount(items: Pick<Attention, 'omitted'>[]): number {
  return items.reduce((sum, { omitted = 1 }) => sum + omitted, 0);
}
