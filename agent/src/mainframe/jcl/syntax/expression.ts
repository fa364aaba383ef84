// The relational expression of an IF. NOT binds first, then comparisons, and then AND and OR alike, from the left.
import { JCL_LIMITS } from '@estafet/shared/limits';
import type { Expression, JclPosition } from '../model.ts';
import { unescapeData } from './escapes.ts';
import type { Field } from './field.ts';
import { quoted, type Reporter } from './reporter.ts';
import type { Comparison } from '../../utilities/control/operands.ts';

/** The numbers of the steps that a name such as `STEP.PROCSTEP` stands for. */
export type StepFinder = (name: string, place: JclPosition) => number[];

interface Token {
  /** In upper case, with signs spelled as their words. */
  word: string;
  text: string;
  place: JclPosition;
}

/** The not sign, and what it turns into on its way through other code pages. */
const NOT_SIGN = /Â¬|[¬^!~\ufffd]/g;
const TOKEN = /[\w@#$.]+|'[^']*'|(?:Â¬|[¬^!~\ufffd])[=<>]?|[<>]=|<>|\S/gu;

const SPELLINGS = new Map(
  Object.entries({
    ...{ '=': 'EQ', '¬=': 'NE', '<>': 'NE', '>': 'GT', '<': 'LT', '>=': 'GE', '<=': 'LE' },
    ...{ '¬>': 'LE', NG: 'LE', '¬<': 'GE', NL: 'GE', '¬': 'NOT', '&': 'AND', '|': 'OR', '¦': 'OR' },
  }),
);

const COMPARISONS: Record<Comparison, (order: number) => boolean> = {
  EQ: (order) => order === 0,
  NE: (order) => order !== 0,
  GT: (order) => order > 0,
  GE: (order) => order >= 0,
  LT: (order) => order < 0,
  LE: (order) => order <= 0,
};

export function isComparison(word: string): word is Comparison {
  return Object.hasOwn(COMPARISONS, word);
}

/** Numbers compare as numbers, and anything else as text. */
export function compareValues(left: string, operator: Comparison, right: string): boolean {
  const areNumbers = /^-?\d+$/.test(left) && /^-?\d+$/.test(right);
  return areNumbers ? COMPARISONS[operator](Number(left) - Number(right)) : compareText(left, operator, right);
}

export function compareText(left: string, operator: Comparison, right: string): boolean {
  const [a, b] = [unescapeData(left), unescapeData(right)];
  return COMPARISONS[operator](Number(a > b) - Number(a < b));
}

class Fault extends Error {
  readonly place: JclPosition;

  constructor(place: JclPosition, message: string) {
    super(message);
    this.place = place;
  }
}

export function readExpression(field: Field, findSteps: StepFinder, reporter: Reporter): Expression | undefined {
  try {
    return new ExpressionReader(field, findSteps).whole();
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    reporter.error(error.place, 'bad-expression', error.message);
    return undefined;
  }
}

class ExpressionReader {
  readonly #tokens: Token[];
  readonly #end: Token;
  readonly #findSteps: StepFinder;
  #next = 0;

  constructor(field: Field, findSteps: StepFinder) {
    this.#tokens = [...field.text.matchAll(TOKEN)].map(({ 0: text, index }) => {
      const word = text.replace(NOT_SIGN, '¬').toUpperCase();
      return { word: SPELLINGS.get(word) ?? word, text, place: field.placeAt(index) };
    });
    this.#end = { word: '', text: 'THEN', place: field.placeAt(field.text.length) };
    this.#findSteps = findSteps;
  }

  whole(): Expression {
    const expression = this.#series(0);
    if (this.#peek() !== this.#end) throw this.#expected('AND, OR or THEN');
    return expression;
  }

  #series(depth: number): Expression {
    let left = this.#term(depth);
    for (let word = this.#peek().word; word === 'AND' || word === 'OR' || word === 'NOT'; word = this.#peek().word) {
      // In some national code pages the bar comes out as an exclamation mark.
      if (word === 'NOT' && this.#peek().text !== '!') break;
      this.#take();
      left = { kind: word === 'AND' ? 'and' : 'or', left, right: this.#term(depth) };
    }
    return left;
  }

  #term(depth: number): Expression {
    let isNegated = false;
    while (this.#takeIf('NOT')) isNegated = !isNegated;
    const operand = this.#peek().word === '(' ? this.#group(depth) : this.#test();
    return isNegated ? { kind: 'not', operand } : operand;
  }

  #group(depth: number): Expression {
    const { place } = this.#take();
    if (depth >= JCL_LIMITS.nesting) throw new Fault(place, `Parentheses nest more than ${JCL_LIMITS.nesting} deep.`);
    const inner = this.#series(depth + 1);
    if (!this.#takeIf(')')) throw this.#expected('AND, OR or a closing parenthesis');
    return inner;
  }

  #test(): Expression {
    if (!/^[\w@#$']/.test(this.#peek().word)) throw this.#expected('a test such as RC > 4');
    const subject = this.#take();
    const [, name, keyword] = /^(?:(.+?)\.)?(RC|ABENDCC|ABEND|RUN)$/.exec(subject.word) ?? [];
    if (subject.word.endsWith('.') && this.#peek().word === 'NOT') return this.#negatedAfterName(subject);
    if (keyword === undefined) return this.#constant(subject);
    const scope = name === undefined ? {} : { steps: this.#findSteps(name, subject.place) };
    if (keyword === 'RC') return { kind: 'rc', ...scope, operator: this.#comparison(), value: this.#returnCode() };
    if (keyword === 'ABEND') return this.#truth({ kind: 'abend', ...scope });
    if (keyword === 'ABENDCC') return this.#abendCode(scope);
    if (!scope.steps) throw new Fault(subject.place, 'RUN needs a step, as in STEP1.RUN.');
    return this.#truth({ kind: 'run', steps: scope.steps });
  }

  /** `STEP1.¬RUN` */
  #negatedAfterName({ word, place }: Token): Expression {
    this.#take();
    const kind = this.#takeIf('RUN') ? 'run' : this.#takeIf('ABEND') && 'abend';
    if (!kind) throw this.#expected('RUN or ABEND');
    return { kind: 'not', operand: { kind, steps: this.#findSteps(word.slice(0, -1), place) } };
  }

  /** What symbols leave behind, as in `IF (&FLAG EQ 1)`. */
  #constant(left: Token): Expression {
    if (/^(TRUE|FALSE)$/.test(left.word) && !isComparison(this.#peek().word)) {
      return { kind: 'constant', value: left.word === 'TRUE' };
    }
    const operator = this.#peek().word;
    const right = this.#tokens[this.#next + 1]?.word ?? '';
    const isNumber = (word: string): boolean => /^\d+$/.test(word);
    if (
      !isComparison(operator) ||
      !/^[\w@#$']/.test(right) ||
      isNumber(left.word) !== isNumber(right) ||
      /\./.test(left.word + right)
    ) {
      throw new Fault(
        left.place,
        `${quoted(left.text)} is not RC, ABEND, ABENDCC or RUN, alone or after a step's name.`,
      );
    }
    this.#next += 2;
    return {
      kind: 'constant',
      value: compareValues(left.word.replaceAll("'", ''), operator, right.replaceAll("'", '')),
    };
  }

  #truth(test: Expression): Expression {
    if (!isComparison(this.#peek().word)) return test;
    const isEqual = this.#equality();
    if (!/^(TRUE|FALSE)$/.test(this.#peek().word)) throw this.#expected('TRUE or FALSE');
    return isEqual === (this.#take().word === 'TRUE') ? test : { kind: 'not', operand: test };
  }

  #abendCode(scope: { steps?: number[] }): Expression {
    const isEqual = this.#equality();
    const [, system, user] = /^(?:(S[\dA-F]{3})|U(\d{1,4}))$/.exec(this.#peek().word) ?? [];
    if (system === undefined && user === undefined) throw this.#expected('an abend code such as S0C4 or U0100');
    this.#take();
    const test: Expression = { kind: 'abendcc', ...scope, code: system ?? `U${user?.padStart(4, '0')}` };
    return isEqual ? test : { kind: 'not', operand: test };
  }

  #equality(): boolean {
    if (!/^(EQ|NE)$/.test(this.#peek().word)) throw this.#expected('= or ¬=');
    return this.#take().word === 'EQ';
  }

  #comparison(): Comparison {
    const { word } = this.#peek();
    if (!isComparison(word)) throw this.#expected('a comparison such as =, > or LE');
    this.#take();
    return word;
  }

  #returnCode(): number {
    const { word } = this.#peek();
    if (!/^\d+$/.test(word) || Number(word) > 4095) throw this.#expected('a return code from 0 to 4095');
    return Number(this.#take().word);
  }

  #expected(what: string): Fault {
    return new Fault(this.#peek().place, `Expected ${what}, but found ${quoted(this.#peek().text)}.`);
  }

  #peek(): Token {
    return this.#tokens[this.#next] ?? this.#end;
  }

  #take(): Token {
    return this.#tokens[this.#next++] ?? this.#end;
  }

  #takeIf(word: string): boolean {
    if (this.#peek().word !== word) return false;
    this.#next += 1;
    return true;
  }
}
