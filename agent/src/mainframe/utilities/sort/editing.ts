// How a number is shown: through an edit pattern or mask, or converted to another format.
import { BLANK } from '../../records/records.ts';
import type { Block } from '../../records/bytes.ts';
import { bare, choiceOf, expected, itemsOf } from '../control/operands.ts';
import { ControlError, unsupported } from '../control/problems.ts';
import type { Term } from '../control/terms.ts';
import {
  digitsOf,
  isNegative,
  type Numeric,
  writeBinary,
  writePacked,
  writeZoned,
  type ZonedSigns,
} from '../../records/numbers.ts';
import type { Cursor } from './cursor.ts';

export interface Presentation {
  length: number;
  write: (value: Numeric, target: Block, at: number) => void;
}

/** Leading plus, leading minus, trailing plus, trailing minus. */
type Signs = string;

interface Pattern {
  /** I is a digit that is blank while zeros lead, T a digit that always shows, and S at either end a sign. */
  text: string;
  signs: Signs;
}

const MINUS: Signs = ' - -';
const PLUS_MINUS: Signs = '+-+-';
const BRACKETS: Signs = ' ( )';
const TARGETS = ['ZD', 'ZDF', 'ZDC', 'PD', 'PDC', 'PDF', 'BI', 'FI', 'FS', 'CSF'] as const;
export type Target = (typeof TARGETS)[number];

/** M0 to M26, as: before, separator of thousands, decimal point, after, signs. A string is a pattern of fixed size. */
const MASKS: (string | [string, string, string, string, Signs?])[] = [
  ['', '', '', 'S'],
  ['', 'T', '', 'S'],
  ['', ',', '.', 'S'],
  ['', ',', '.', 'CR'],
  ['S', ',', '.', '', PLUS_MINUS],
  ['S', ',', '.', 'S', BRACKETS],
  'III-TTT-TTTT',
  'TTT-TT-TTTT',
  'IT:TT:TT',
  'IT/TT/TT',
  ['', '', '', ''],
  ['', 'T', '', ''],
  ['S', ',', '', ''],
  ['S', '.', '', ''],
  ['S', ' ', '', 'S', BRACKETS],
  ['', ' ', '', 'S'],
  ['S', ' ', '', ''],
  ['S', "'", '', ''],
  ['S', ',', '.', ''],
  ['S', '.', ',', ''],
  ['S', ' ', ',', 'S', BRACKETS],
  ['', ' ', ',', 'S'],
  ['S', ' ', ',', ''],
  ['S', "'", '.', ''],
  ['S', "'", ',', ''],
  ['S', '', '', ''],
  ['S', 'T', '', '', PLUS_MINUS],
];
/** In the place of a separator: no separator, and leading zeros show. */
const ALL_DIGITS = 'T';

/** Whether what comes next says how to show a number. */
export function isAtPresentation(cursor: Cursor): boolean {
  const { kind, text } = cursor.peek();
  if (kind === 'keyword') return /^(ED..|SIGN.|LENGTH|TO)$/.test(text);
  return kind === 'word' && (/^M\d\d?$/.test(text) || TARGETS.some((target) => target === text));
}

/** Reads whatever is said of a number of so many digits. With nothing said, it is shown through M0. */
export function readPresentation(cursor: Cursor, digits: number): Presentation {
  let form: Pattern | Target | undefined;
  let signs: Term | undefined;
  let length: number | undefined;
  while (isAtPresentation(cursor)) {
    const term = cursor.take();
    const value = term.kind === 'keyword' ? term.value : term;
    if (term.text === 'LENGTH') length = cursor.scope.count(value, 1, 44);
    else if (term.text === 'SIGNS') signs = value;
    else if (term.kind === 'keyword' && term.text !== 'EDIT' && term.text !== 'TO')
      throw unsupported(term.place, term.text);
    else if (form !== undefined) throw new ControlError(term.place, 'A number takes one mask, pattern or format.');
    else if (term.text === 'EDIT') form = patternOf(bare(value));
    else form = term.text.startsWith('M') ? maskOf(term, digits) : choiceOf(value, ...TARGETS);
  }
  if (typeof form === 'string') {
    if (signs !== undefined) throw new ControlError(signs.place, 'SIGNS goes with a mask or a pattern.');
    return conversion(form, length ?? convertedLength(form, digits), cursor.scope.context.options.zonedSigns);
  }
  const pattern = form ?? mask(0, digits);
  return edition({ ...pattern, signs: signs === undefined ? pattern.signs : signsOf(signs, pattern.signs) }, length);
}

function patternOf(term: Term): Pattern {
  if (!/^[ -~]{1,44}$/.test(term.text) || !/[IT]/.test(term.text))
    throw expected('a pattern of up to 44 ASCII characters, with I or T for digits', term);
  return { text: term.text, signs: MINUS };
}

function maskOf(term: Term, digits: number): Pattern {
  const number = Number(term.text.slice(1));
  if (number >= MASKS.length) throw expected('a mask from M0 to M26', term);
  return mask(number, digits);
}

function mask(number: number, digits: number): Pattern {
  const entry = MASKS[number] ?? '';
  if (typeof entry === 'string') return { text: entry, signs: MINUS };
  const [before, separator, point, after, signs = MINUS] = entry;
  if (separator === ALL_DIGITS) return { text: before + 'T'.repeat(digits) + after, signs };
  const whole = 'T'.padStart(point === '' ? digits : digits - 2, 'I').replace(/\B(?=(...)+$)/g, separator);
  return { text: before + whole + (point && `${point}TT`) + after, signs };
}

function signsOf(list: Term, defaults: Signs): Signs {
  const given = itemsOf(list);
  const bad = given.find(
    ({ kind, text }, index) => index > 3 || (kind !== 'word' && kind !== 'string') || !/^[ -~]?$/.test(text),
  );
  if (bad !== undefined) throw expected('up to four signs of one character each', bad);
  return Array.from(defaults, (sign, index) => given[index]?.text || sign).join('');
}

/** What stands before the digits floats up to the first that shows. Digits that find no place are lost on the left. */
function edition({ text, signs }: Pattern, length = text.length): Presentation {
  const first = text.search(/[IT]|\.T/);
  const end = text.search(/[^IT]*$/);
  const body = text.slice(first, end);
  const count = body.replace(/[^IT]/g, '').length;
  const alwaysFrom = body.search(/\.?T|$/);
  const lead = (sign = ''): string => text.slice(0, first).replace(/^S/, () => sign);
  const trail = (sign = ''): string => text.slice(end).replace(/S$/, () => sign);
  const positive = { lead: lead(signs[0]), trail: trail(signs[2]).replace(/CR$/, '  ') };
  const negative = { lead: lead(signs[1]), trail: trail(signs[3]) };
  return {
    length,
    write(value, { bytes }, at) {
      const digits = digitsOf(value, count);
      let [shown, next] = ['', 0];
      for (let index = 0; index < body.length; index++) {
        const isPlace = body[index] === 'I' || body[index] === 'T';
        const character = isPlace ? digits.charAt(next++) : body.charAt(index);
        if (shown !== '' || index >= alwaysFrom || (isPlace && character !== '0')) shown += character;
      }
      const sides = isNegative(value) ? negative : positive;
      const edited = shown === '' ? '' : sides.lead + shown + sides.trail;
      for (let index = 1; index <= length; index++)
        bytes[at + length - index] = edited.charCodeAt(edited.length - index) || BLANK;
    },
  };
}

function convertedLength(target: Target, digits: number): number {
  if (target === 'BI' || target === 'FI') return digits <= 9 ? 4 : 8;
  if (target.startsWith('PD')) return (digits >> 1) + 1;
  return target.startsWith('ZD') ? digits : digits + 1;
}

export function conversion(target: Target, length: number, signs: ZonedSigns): Presentation {
  if (target === 'FS' || target === 'CSF') return edition(mask(25, 31), length);
  if (target.startsWith('ZD'))
    return { length, write: (value, { bytes }, at) => writeZoned(value, bytes, at, length, signs, target === 'ZDC') };
  if (target.startsWith('PD'))
    return {
      length,
      write: (value, { bytes }, at) => writePacked(value, bytes, at, length, target === 'PDF' ? 0xf : 0xc),
    };
  return {
    length,
    write: (value, { bytes }, at) => writeBinary(target === 'BI' && value < 0 ? -value : value, bytes, at, length),
  };
}

/** A count in so many columns, without leading zeros. */
export function plainCount(length: number): Presentation {
  return edition(mask(10, length));
}
