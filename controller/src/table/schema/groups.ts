// The entries of `after`: one trigger, `any` of several, or `atLeast` so many.
import type { Path } from '@estafet/shared/documents/outline';
import { choice, converted, list, mapping } from '@estafet/shared/documents/shapes';
import { isMapping } from '@estafet/shared/documents/tree';
import { integer } from '@estafet/shared/documents/values';
import { DOCUMENT_LIMITS } from '@estafet/shared/limits';
import type { Trigger, TriggerQuorum, Workload } from '../definition.ts';
import { namesMany, TRIGGER_FORMS, triggerOf, UNREAD_TRIGGER } from './triggers.ts';

interface WrittenQuorum {
  /** The key of its list. A pattern that stands alone has none. */
  key?: 'any' | 'of';
  atLeast?: number;
  parts: (Trigger | WrittenQuorum)[];
}

/** A list is a plain `any`, which is what nearly all groups are. */
type WrittenGroup = Trigger[] | WrittenQuorum;

/** For a group with a quorum: the path from there to where each of its triggers was written. */
export const WRITTEN_AT = new WeakMap<Trigger[], Path[]>();

const trigger = triggerOf(TRIGGER_FORMS);

const single = converted(trigger, (only): WrittenGroup => (namesMany(only) ? { parts: [only] } : [only]));

const atLeast = mapping('a quorum', {
  atLeast: integer(1, DOCUMENT_LIMITS.patternTriggers).describe('How many must be met.'),
  of: list(trigger, { standIn: UNREAD_TRIGGER }).describe('Triggers. Each workload that a pattern matches is one.'),
}).transform(({ atLeast, of }): WrittenQuorum => ({ key: 'of', atLeast, parts: of }));

const isQuorum = (value: unknown): boolean => isMapping(value) && ('atLeast' in value || 'of' in value);

const alternative = choice<Trigger | WrittenQuorum>([trigger, atLeast], (value) =>
  isQuorum(value) ? atLeast : trigger,
);

const anyOf = mapping('a group', {
  any: list(alternative, { standIn: UNREAD_TRIGGER }).describe('One of these is enough.'),
}).transform(({ any }): WrittenGroup => {
  if (any.every((part): part is Trigger => !('parts' in part) && !namesMany(part))) return any;
  // Beside other alternatives, a pattern means what it means in `after`: all that match.
  const parts = any.map((part) => (any.length > 1 && !('parts' in part) && namesMany(part) ? { parts: [part] } : part));
  return { key: 'any', atLeast: 1, parts };
});

const group = choice<WrittenGroup>([single, anyOf, atLeast], (value) => {
  if (Array.isArray(value)) return 'A list inside "after" has no meaning.\nWrite { any: [A, B] } if one is enough.';
  return isMapping(value) && 'any' in value ? anyOf : isQuorum(value) ? atLeast : single;
});

export const after = list(group, { standIn: [UNREAD_TRIGGER], mayBeEmpty: true });

/** Patterns are still as they were written. */
export function groupsOf(written: WrittenGroup[]): Pick<Workload, 'after' | 'quorums'> {
  const quorums: Record<number, TriggerQuorum> = {};
  const after = written.map((each, place) => {
    if (!('parts' in each)) return each;
    const triggers: Trigger[] = [];
    WRITTEN_AT.set(triggers, []);
    quorums[place] = flatten(each, [], triggers);
    return triggers;
  });
  return after.some((_, place) => quorums[place]) ? { after, quorums } : { after };
}

function flatten({ key, atLeast, parts }: WrittenQuorum, path: Path, triggers: Trigger[]): TriggerQuorum {
  const of = parts.map((part, index) => {
    const place = key === undefined ? path : [...path, key, index];
    if ('parts' in part) return flatten(part, place, triggers);
    WRITTEN_AT.get(triggers)?.push(place);
    return triggers.push(part) - 1;
  });
  return { atLeast, of };
}
