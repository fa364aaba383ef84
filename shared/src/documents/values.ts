// The single values that documents are made of. Each arrives as the text that was typed.
import * as z from 'zod';
import { parseCondition } from '../conditions.ts';
import { invalid } from '../errors.ts';
import { DOCUMENT_LIMITS } from '../limits.ts';
import { didYouMean, isName, isSystemName, NAME_RULE } from '../names.ts';
import { parseDuration } from '../time/durations.ts';
import { quoted } from './faults.ts';
import { ANY_SCALAR, scalar } from './shapes.ts';

export function reject(message: string): never {
  throw invalid(message);
}

export function checkName(typed: string): string {
  if (isName(typed)) return typed;
  const hint = typed.includes(',') ? ' Several names go in a list: [A, B].' : '';
  return reject(`${quoted(typed)} is not a name.\nA name is ${NAME_RULE}.${hint}`);
}

export const name = scalar({ wanted: 'a name', code: 'bad-name' }, checkName);

/** Systems, resources and conditions may have dots in their names, as no step's name ever follows one. */
export const dottedName = scalar({ wanted: 'a name', code: 'bad-name' }, (typed) =>
  isSystemName(typed) ? typed : checkName(typed),
);

export function checkNoNul(typed: string): string {
  return typed.includes('\0') ? reject('This text holds a NUL character, which no program can be given.') : typed;
}

function checkFilled(typed: string): string {
  return typed.trim() === '' ? reject('This text is blank.\nFill it in, or remove it.') : checkNoNul(typed);
}

export const anyText = scalar({ wanted: 'text', code: 'bad-text', mayBeEmpty: true }, checkNoNul);

export const text = scalar({ wanted: 'text', code: 'bad-text' }, checkFilled);

/** A block of YAML ends in a line break that nobody meant, so that one is dropped. */
export function checkLine(typed: string): string {
  const line = checkFilled(typed).replace(/\n$/, '');
  if (/[\r\n]/.test(line)) return reject(`${quoted(line)} has a line break in it.\nWrite it as one line.`);
  if (line.length <= DOCUMENT_LIMITS.lineCharacters) return line;
  return reject(`This text is longer than ${DOCUMENT_LIMITS.lineCharacters} characters, which is the limit.`);
}

export const line = scalar({ wanted: 'a line of text', code: 'bad-text' }, checkLine);

export function parseInteger(typed: string, least: number, most: number): number {
  const value = /^(\d+(\.0+)?|0x[\da-f]+)$/i.test(typed.trim()) ? Number(typed) : NaN;
  if (value >= least && value <= most) return value;
  return reject(`${quoted(typed)} is not a whole number from ${least} to ${most}.`);
}

export function integer(least: number, most: number): z.ZodType<number> {
  const shown = z.union([z.int().min(least).max(most), z.string()]);
  return scalar({ wanted: 'a whole number', code: 'bad-number', shown }, (typed) => parseInteger(typed, least, most));
}

export const boolean = scalar(
  { wanted: 'true or false', code: 'bad-boolean', shown: z.union([z.boolean(), z.enum(['yes', 'no', 'on', 'off'])]) },
  (typed) => {
    if (/^(true|yes|on)$/i.test(typed)) return true;
    return /^(false|no|off)$/i.test(typed) ? false : reject(`${quoted(typed)} is neither true nor false.`);
  },
);

/** One of a few words, in any case. `spellings` are other ways to write them. */
export function word<const Word extends string>(
  words: readonly Word[],
  spellings: Record<string, Word> = {},
): z.ZodType<Word> {
  const known = new Map([...words.map((each) => [each.toLowerCase(), each] as const), ...Object.entries(spellings)]);
  const wanted = words.length === 1 ? words.join() : `one of ${words.join(', ')}`;
  const shown = z.enum([...words, ...Object.keys(spellings)]);
  return scalar({ wanted, code: 'bad-word', shown }, (typed) => {
    const found = known.get(typed.toLowerCase());
    if (found !== undefined) return found;
    const isSeveral = typed
      .toLowerCase()
      .split(/\W+/)
      .every((part) => known.has(part));
    const hint = isSeveral ? '\nWhere several are allowed, name each in a list: [a, b].' : didYouMean(typed, words);
    return reject(`${quoted(typed)} is not ${wanted}.${hint}`);
  });
}

export const duration = scalar({ wanted: 'a duration such as 15m', code: 'bad-duration' }, parseDuration);

export const timeLimit = scalar({ wanted: 'a duration such as 15m', code: 'bad-duration' }, (typed) => {
  const ms = parseDuration(typed);
  return ms > 0 ? ms : reject(`${quoted(typed)} is no time at all.\nGive a longer duration, or remove the key.`);
});

export const condition = scalar(
  {
    wanted: 'a condition such as "<= 4"',
    code: 'bad-condition',
    shown: ANY_SCALAR.meta({ examples: ['ok', 'failed', 'abend', 'any', '<= 4', '4..8'] }),
  },
  parseCondition,
);

/** A stored value has no key without a value, so it is the same after a trip through JSON. */
export function withoutAbsent<T extends object>(value: T): T {
  const kept: Partial<T> = {};
  for (const key in value) if (value[key] !== undefined) kept[key] = value[key];
  return kept as T;
}
