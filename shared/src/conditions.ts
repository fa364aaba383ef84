import { invalid } from './errors.ts';

/** How a step or job ended. It has a cc or an abend, and a job that abended is judged by that alone. */
export interface Outcome {
  cc: number | null;
  abend: string | null;
  failed: boolean;
}

/** A test of an outcome, in the one spelling that `parseCondition` gives: `<= 4`, `4..8`, `abend S0C4`, `ok`. */
export type Condition = string;

/** The highest cc that is a success, or each one that is. */
export type OkCodes = number | number[];

export function lowestOk(ok: OkCodes): number {
  return typeof ok === 'number' ? 0 : Math.min(...ok);
}

export function isOk(cc: number, ok: OkCodes): boolean {
  return typeof ok === 'number' ? cc <= ok : ok.includes(cc);
}

export const ABEND = {
  timeLimit: 'S322',
  cancelled: 'S222',
  notFound: 'S806',
  /** The job could not be set up: a bad member, a missing folder, a restart that is not safe. */
  cannotStart: 'S013',
  /** The agent's settings do not allow it. */
  notAllowed: 'S913',
  jclError: 'JCL',
} as const;

const OPERATOR_WORDS: Record<string, string> = { EQ: '=', NE: '!=', LE: '<=', LT: '<', GE: '>=', GT: '>' };
const NUMBER = String.raw`(0X[0-9A-F]{1,8}|\d{1,9})`;
const COMPARISON = new RegExp(String.raw`^(<=|>=|!=|<|>|=|EQ|NE|LE|LT|GE|GT)? ?${NUMBER}$`);
const RANGE = new RegExp(String.raw`^${NUMBER} ?\.\. ?${NUMBER}$`);
const ABEND_CODE = /^(S[0-9A-F]{3}|U\d{4}|JCL)$/;

export function isAbendCode(text: string): boolean {
  return ABEND_CODE.test(text);
}

export function parseCondition(typed: string): Condition {
  const text = typed.trim().replace(/\s+/g, ' ').toUpperCase();
  if (text === 'NC') return 'any';
  if (['OK', 'FAILED', 'ABEND', 'ANY'].includes(text)) return text.toLowerCase();
  if (text.startsWith('ABEND ') && isAbendCode(text.slice(6))) return `abend ${text.slice(6)}`;

  const [, from, to] = RANGE.exec(text) ?? [];
  if (from !== undefined) {
    if (Number(from) <= Number(to)) return `${Number(from)}..${Number(to)}`;
    throw invalid(`The range "${typed}" runs backwards. Write "${Number(to)}..${Number(from)}".`);
  }
  const [, written = '=', value] = COMPARISON.exec(text) ?? [];
  if (value !== undefined) {
    const operator = OPERATOR_WORDS[written] ?? written;
    return operator === '=' ? String(Number(value)) : `${operator} ${Number(value)}`;
  }
  const fix = isAbendCode(text) ? `"abend ${text}"` : '8, "<= 4", "4..8", ok, failed, abend, "abend S0C4" or any';
  throw invalid(`"${typed}" is not a condition. Write ${fix}.`);
}

export function meets(condition: Condition, { cc, abend, failed }: Outcome): boolean {
  if (condition === 'any') return true;
  if (condition.startsWith('abend ')) return abend === condition.slice(6);
  // A cancel is a person's decision: it sets off nothing that does not name it.
  if (abend === ABEND.cancelled) return false;
  if (condition === 'ok') return !failed;
  if (condition === 'failed') return failed;
  if (condition === 'abend') return abend !== null;
  return compares(condition, abend === null ? (cc ?? 0) : Infinity);
}

function compares(condition: Condition, rank: number): boolean {
  const [operator = '', operand] = condition.split(' ');
  const value = Number(operand);
  if (operator === '<') return rank < value;
  if (operator === '<=') return rank <= value;
  if (operator === '>') return rank > value;
  if (operator === '>=') return rank >= value;
  if (operator === '!=') return rank !== value;
  const [from, to = from] = operator.split('..');
  return rank >= Number(from) && rank <= Number(to);
}

/** The outcome of several steps taken together: the highest cc, the first abend, failed if any did. */
export function combine(outcomes: Iterable<Outcome>): Outcome {
  const whole: Outcome = { cc: null, abend: null, failed: false };
  for (const { cc, abend, failed } of outcomes) {
    if (cc !== null) whole.cc = Math.max(cc, whole.cc ?? cc);
    whole.abend ??= abend;
    whole.failed ||= failed;
  }
  return whole;
}

/** `cc 4` or `abend S0C4`. */
export function describeOutcome({ cc, abend }: Pick<Outcome, 'cc' | 'abend'>): string {
  if (abend !== null) return `abend ${abend}`;
  return cc === null ? 'no code' : `cc ${cc}`;
}
