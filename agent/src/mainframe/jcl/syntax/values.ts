// Readers for the simple kinds of value. Each reports a bad one, and gives undefined for it as for one that is absent.
import { didYouMean } from '@estafet/shared/names';
import { itemsOf, spell, wordOf, type Operand } from './operands.ts';
import { quoted, type Reporter } from './reporter.ts';

export function readChoice<const Choice extends string>(
  operand: Operand | undefined,
  what: string,
  choices: readonly Choice[],
  reporter: Reporter,
): Choice | undefined {
  if (!operand || spell(operand) === '') return undefined;
  const word = operand.value.text.toUpperCase();
  const choice = choices.find((each) => each === word);
  if (choice !== undefined) return choice;
  const list = `${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}`;
  const message = `${what} must be ${list}, not ${quoted(operand.value.text)}.${didYouMean(word, choices)}`;
  reporter.error(operand.value.place, 'bad-value', message);
  return undefined;
}

export function readNumber(
  operand: Operand | undefined,
  what: string,
  highest: number,
  reporter: Reporter,
): number | undefined {
  if (!operand) return undefined;
  const { text, place } = operand.value;
  const digits = /^\((.*)\)$/.exec(text)?.[1] ?? text;
  if (/^\d+$/.test(digits) && Number(digits) <= highest) return Number(digits);
  reporter.error(place, 'bad-value', `${what} must be a number from 0 to ${highest}, not ${quoted(text)}.`);
  return undefined;
}

/** The subparameters, of which there may be only so many. */
export function readItems(operand: Operand | undefined, most: number, reporter: Reporter): Operand[] {
  const items = operand ? itemsOf(operand.value) : [];
  const extra = items.slice(most).find((item) => spell(item) !== '');
  if (extra) reporter.error(extra.place, 'bad-value', `${operand?.keyword} takes no more than ${most} subparameters.`);
  return items.slice(0, most);
}

const MOST_MINUTES = 357_912;

/** TIME in seconds. 1440, NOLIMIT and MAXIMUM are no limit, and 0 leaves it to the job's. */
export function readTime(operand: Operand | undefined, reporter: Reporter): number | undefined {
  const [minutes, seconds] = readItems(operand, 2, reporter).map((item) => (spell(item) === '' ? undefined : item));
  if (['1440', 'NOLIMIT', 'MAXIMUM'].includes(wordOf(minutes))) return undefined;
  const total =
    60 * (readNumber(minutes, 'The minutes of TIME', MOST_MINUTES, reporter) ?? 0) +
    (readNumber(seconds, 'The seconds of TIME', 59, reporter) ?? 0);
  return total === 0 ? undefined : total;
}

/** Without the keys whose value is undefined, so that it is the same before and after a trip through JSON. */
export function compact<Value extends object>(value: Value): Value {
  return Object.fromEntries(Object.entries(value).filter(([, each]) => each !== undefined)) as Value;
}
