// Date templates: {{ BASE [+-N(d|wd|w|mo|y)]… [| FORMAT] }}
import { invalid, Refusal } from '../errors.ts';
import { TIME_LIMITS } from '../limits.ts';
import { didYouMean } from '../names.ts';
import { addWorkdays } from './calendar.ts';
import { addDays, addMonths, dayOfYear, monthEnd, monthStart } from './dates.ts';
import type { IsoDate, WorkingDays } from './types.ts';

type Move = (date: IsoDate, days: WorkingDays) => IsoDate;

interface Template {
  moves: Move[];
  format: string;
}

const BASES = new Map<string, Move>([
  ['date', (date) => date],
  ['monthStart', monthStart],
  ['monthEnd', monthEnd],
  ['firstWorkday', (date, days) => addWorkdays(days, addDays(monthStart(date), -1), 1)],
  ['lastWorkday', (date, days) => addWorkdays(days, addDays(monthEnd(date), 1), -1)],
]);
const UNITS = new Map<string, (count: number) => Move>([
  ['d', (count) => (date) => addDays(date, count)],
  ['wd', (count) => (date, days) => addWorkdays(days, date, count)],
  ['w', (count) => (date) => addDays(date, 7 * count)],
  ['mo', (count) => (date) => addMonths(date, count)],
  ['y', (count) => (date) => addMonths(date, 12 * count)],
]);
const OFFSET = /([+-]) ?(\d+) ?([a-z]*) ?/gy;
const TOKEN = /YYYY|YY|MM|DDD|DD/g;
const OPENING = `\\{\\{\\s*(?:${[...BASES.keys()].join('|')})\\b`;
const DATE_OPENING = new RegExp(OPENING);
/** To its closing braces, or as far as it goes without them. */
const AMID_TEXT = new RegExp(`${OPENING}[^{}]*(?:\\}\\})?|\\{\\{\\s*(["'])\\{\\{\\1\\s*\\}\\}`, 'g');
const LITERAL_BRACES = /^(["'])\{\{\1$/;

export function fillTemplates(text: string, date: IsoDate, days: WorkingDays): string {
  const fill = ({ moves, format }: Template): string =>
    formatDate(
      moves.reduce((moved, move) => move(moved, days), date),
      format,
    );
  return partsOf(text)
    .map((part) => (typeof part === 'string' ? part : fill(part)))
    .join('');
}

/** Whether `{{ word }}` is a date template. */
export function isTemplateBase(word: string): boolean {
  return BASES.has(word);
}

/** The text as one in which nothing is filled in. */
export function escapeTemplates(text: string): string {
  return text.replaceAll('{{', '{{ "{{" }}');
}

export function checkTemplates(text: string): void {
  partsOf(text);
}

export function hasDateTemplate(text: string): boolean {
  return DATE_OPENING.test(text);
}

/**
 * For a path, a console line or a message. Unlike a variable, these have always been free to hold braces, so all that is
 * no date template stays as it is: `{{.Name}}_{{ date | YYYY }}` gives `{{.Name}}_2026`.
 */
export function fillDates(text: string, date: IsoDate, days: WorkingDays): string {
  // A table that an earlier release stored may hold one that cannot be read.
  return text.replace(AMID_TEXT, (template) => (isReadable(template) ? fillTemplates(template, date, days) : template));
}

/** Refuses a date template that `fillDates` could not read, and gives the text back. */
export function checkDates(text: string): string {
  for (const template of text.match(AMID_TEXT) ?? []) checkTemplates(template);
  return text;
}

/** The step, with the dates in its `inputs` and `outputs` filled in. */
export function withDatedFiles<Step extends { inputs?: string[]; outputs?: string[] }>(
  step: Step,
  date: IsoDate,
  days: WorkingDays,
): Step {
  const { inputs, outputs } = step;
  if (!inputs && !outputs) return step;
  const fill = (path: string): string => fillDates(path, date, days);
  return { ...step, ...(inputs && { inputs: inputs.map(fill) }), ...(outputs && { outputs: outputs.map(fill) }) };
}

function isReadable(template: string): boolean {
  try {
    checkTemplates(template);
    return true;
  } catch (error) {
    if (error instanceof Refusal) return false;
    throw error;
  }
}

function partsOf(text: string): (string | Template)[] {
  const parts: (string | Template)[] = [];
  let read = 0;
  for (let open = text.indexOf('{{'); open >= 0; open = text.indexOf('{{', read)) {
    // In {{{ date }}} the outer braces are text.
    while (text[open + 2] === '{') open++;
    const close = text.indexOf('}}', open);
    if (close < 0) throw mistake(text.slice(open, open + 40), 'is not closed. End it with }}.');
    const inside = text.slice(open + 2, close).trim();
    parts.push(text.slice(read, open), LITERAL_BRACES.test(inside) ? '{{' : parseTemplate(inside));
    read = close + 2;
  }
  return [...parts, text.slice(read)];
}

function parseTemplate(inside: string): Template {
  const shown = `{{ ${inside} }}`;
  const bar = inside.includes('|') ? inside.indexOf('|') : inside.length;
  const [, name = '', offsets = ''] = /^([^ +-]*) ?(.*)$/.exec(inside.slice(0, bar).replace(/\s+/g, ' ')) ?? [];
  const base = BASES.get(name);
  if (base === undefined) {
    const fix = didYouMean(name, BASES.keys()) || ' For the two braces themselves, write {{ "{{" }}.';
    throw mistake(shown, `must begin with one of ${[...BASES.keys()].join(', ')}.${fix}`);
  }
  const format = bar < inside.length ? inside.slice(bar + 1).trim() : 'YYYY-MM-DD';
  // MMM or dd would come out as letters in a file's name, and nobody would notice until the file was missed.
  const leftOver = format.replace(TOKEN, ' ');
  if (leftOver === format || /(?<![a-z])[ymd]+(?![a-z])/i.test(leftOver.replace(/(?<![a-z])[ymd](?![a-z])/g, ''))) {
    throw mistake(shown, `has the format "${format}". Build it from YYYY, YY, MM, DD and DDD, in capitals.`);
  }
  return { moves: [base, ...movesOf(offsets, shown)], format };
}

function movesOf(offsets: string, shown: string): Move[] {
  const moves: Move[] = [];
  let read = 0;
  for (const [offset, sign, count, unit = ''] of offsets.matchAll(OFFSET)) {
    const move = UNITS.get(unit);
    if (move === undefined) break;
    if (Number(count) > TIME_LIMITS.templateOffset) {
      throw mistake(shown, `moves too far. The most is ${TIME_LIMITS.templateOffset}${unit}.`);
    }
    moves.push(move(Number(`${sign}${count}`)));
    read += offset.length;
  }
  if (read === offsets.length) return moves;
  const fix = 'An offset is + or -, a number, and d, wd, w, mo or y, such as -1wd; a format follows a |.';
  throw mistake(shown, `cannot be read from "${offsets.slice(read).trim()}" on. ${fix}`);
}

function formatDate(date: IsoDate, format: string): string {
  return format.replace(TOKEN, (token) => {
    if (token === 'DDD') return String(dayOfYear(date)).padStart(3, '0');
    if (token === 'DD') return date.slice(8);
    return token === 'MM' ? date.slice(5, 7) : date.slice(4 - token.length, 4);
  });
}

function mistake(template: string, problem: string): Refusal {
  return invalid(`The date template ${template} ${problem}`);
}
