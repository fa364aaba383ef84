// {ONLY|EVERY}[(n,…)] [LAST[(n,…)]] DAY(kind,…) [WEEK[(1-53,…)]] [MONTH[(name,…)]] [YEAR] [PERIOD(name,…)] [ORIGINSHIFT(n)]
import { invalid, Refusal } from '@estafet/shared/errors';
import { TIME_LIMITS } from '@estafet/shared/limits';
import { didYouMean } from '@estafet/shared/names';
import { MONTH_NAMES, WEEKDAY_NAMES } from '@estafet/shared/time/days';

/** A weekday is its index, with Monday as 0. */
export type DayKind = 'DAY' | 'WORKDAY' | 'FREEDAY' | number;

/** The intervals in which a rule counts days. An empty list of `numbers` means all of them. */
export type Frame = { unit: 'WEEK' | 'MONTH' | 'YEAR'; numbers: number[] } | { unit: 'PERIOD'; name: string };

export interface DayRule {
  /** EVERY takes each n-th day, beginning with the first; ONLY takes the n-th alone. */
  repeats: boolean;
  fromStart: number[];
  fromEnd: number[];
  kinds: DayKind[];
  frames: Frame[];
  /** Days by which counting begins later, or from the end earlier. */
  originShift: number;
}

const KEYWORDS = ['ONLY', 'EVERY', 'LAST', 'DAY', 'WEEK', 'MONTH', 'YEAR', 'PERIOD', 'ORIGINSHIFT'] as const;
type Keyword = (typeof KEYWORDS)[number];
type Clauses = Map<Keyword, string[]>;

const CLAUSE = /([a-z]+) ?(?:\(([^()]*)\))? ?/giy;
const GENERAL_KINDS = ['DAY', 'WORKDAY', 'FREEDAY'] as const;
const EXAMPLE = 'A rule reads like ONLY(3) DAY(WORKDAY) MONTH or EVERY DAY(FRIDAY) YEAR.';

export function parseRule(text: string): DayRule {
  try {
    return ruleOf(clausesOf(text.trim().replace(/\s+/g, ' ')));
  } catch (error) {
    throw error instanceof Refusal ? invalid(`The rule "${text}" ${error.message}`) : error;
  }
}

function clausesOf(text: string): Clauses {
  const clauses: Clauses = new Map();
  let read = 0;
  for (const [clause, word = '', list] of text.matchAll(CLAUSE)) {
    const keyword = KEYWORDS.find((known) => known === word.toUpperCase());
    if (word.toUpperCase() === 'ADRULE') throw invalid('needs no ADRULE. Leave that word out.');
    if (keyword === undefined)
      throw invalid(`has the unknown word "${word}".${didYouMean(word, KEYWORDS)}\n${EXAMPLE}`);
    if (clauses.has(keyword)) throw invalid(`has ${keyword} twice. List its values in one pair of brackets.`);
    const values = list?.split(/[ ,]+/).filter(Boolean);
    if (values?.length === 0) throw invalid(`has empty brackets after ${keyword}. Fill them in or leave them out.`);
    clauses.set(keyword, [...new Set(values)]);
    read += clause.length;
  }
  if (read < text.length) throw invalid(`cannot be read from "${text.slice(read)}" on.\n${EXAMPLE}`);
  return clauses;
}

function ruleOf(clauses: Clauses): DayRule {
  const repeats = clauses.has('EVERY');
  if (repeats === clauses.has('ONLY')) throw invalid(`needs either ONLY or EVERY.\n${EXAMPLE}`);
  const fromStart = numbersOf(clauses, repeats ? 'EVERY' : 'ONLY');
  const fromEnd = numbersOf(clauses, 'LAST');
  if (clauses.has('LAST') && fromEnd.length === 0) fromEnd.push(1);
  if (fromStart.length + fromEnd.length === 0) fromStart.push(1);

  const kinds = (clauses.get('DAY') ?? []).map(kindOf);
  if (kinds.length === 0) throw invalid('does not say which days to count. Add DAY(DAY), DAY(WORKDAY) or DAY(FRIDAY).');

  const [originShift = 0, ...extra] = numbersOf(clauses, 'ORIGINSHIFT', 0);
  if (clauses.has('ORIGINSHIFT') && (!repeats || extra.length > 0 || clauses.get('ORIGINSHIFT')?.length === 0)) {
    throw invalid('misuses ORIGINSHIFT, which takes one number and goes with EVERY. To move dates, use "shift".');
  }

  const frames = framesOf(clauses);
  if (frames.length === 0) {
    const takesAll = repeats && originShift === 0 && [...fromStart, ...fromEnd].every((n) => n === 1);
    if (!takesAll) throw invalid('does not say in what to count. Add WEEK, MONTH, YEAR or PERIOD(name).');
    frames.push({ unit: 'YEAR', numbers: [] });
  }
  return { repeats, fromStart, fromEnd, kinds, frames, originShift };
}

function framesOf(clauses: Clauses): Frame[] {
  if (clauses.get('PERIOD')?.length === 0)
    throw invalid("names no period. Write PERIOD(name), with one of the calendar's.");
  if (clauses.get('YEAR')?.length)
    throw invalid('has a value after YEAR, which takes none. Limit the years with "dates".');
  const frames: Frame[] = (clauses.get('PERIOD') ?? []).map((name) => ({ unit: 'PERIOD', name }));
  const months = clauses.get('MONTH')?.map((word) => indexAmong(MONTH_NAMES, word, 'MONTH') + 1);
  if (clauses.has('WEEK')) frames.push({ unit: 'WEEK', numbers: numbersOf(clauses, 'WEEK', 1, 53) });
  if (months) frames.push({ unit: 'MONTH', numbers: months });
  if (clauses.has('YEAR')) frames.push({ unit: 'YEAR', numbers: [] });
  return frames;
}

function numbersOf(clauses: Clauses, keyword: Keyword, least = 1, most: number = TIME_LIMITS.ruleNumber): number[] {
  return (clauses.get(keyword) ?? []).map((value) => {
    if (/^\d+$/.test(value) && Number(value) >= least && Number(value) <= most) return Number(value);
    throw invalid(`has "${value}" in ${keyword}, which takes numbers from ${least} to ${most}, with commas between.`);
  });
}

function kindOf(word: string): DayKind {
  const spellings = [word.toUpperCase(), `${word.toUpperCase()}DAY`];
  return GENERAL_KINDS.find((kind) => spellings.includes(kind)) ?? indexAmong(WEEKDAY_NAMES, word, 'DAY');
}

/** A name is given whole, or by its first three letters. */
function indexAmong(names: string[], word: string, keyword: 'DAY' | 'MONTH'): number {
  const upper = names.map((name) => name.toUpperCase());
  const index = upper.findIndex((name) => [name, name.slice(0, 3)].includes(word.toUpperCase()));
  if (index >= 0) return index;
  const general = keyword === 'DAY' ? GENERAL_KINDS : [];
  const allowed = [...general, `${upper[0]} to ${upper.at(-1)}`].join(', ');
  throw invalid(`has "${word}" in ${keyword}, which takes ${allowed}.${didYouMean(word, [...general, ...upper])}`);
}
