// How AutoEdit's variables are written in a line, and the expressions of %%SET and %%IF.
import { invalid } from '@estafet/shared/errors';
import type { WorkingDays } from '@estafet/shared/time/types';
import { compareValues, isComparison } from '../syntax/expression.ts';
import { quoted } from '../syntax/reporter.ts';
import { callFunction, isFunction } from './control-m-values.ts';
import { bounded, UNKNOWN_VALUE } from './tailoring.ts';

const NAME = /^[\w@#$]*/;

export class Terms {
  readonly variables: Map<string, string>;
  readonly #days: WorkingDays;

  constructor(variables: Map<string, string>, days: WorkingDays) {
    this.variables = variables;
    this.#days = days;
  }

  /**
   * From the right, so that one variable's value can end another's name. One period joins two variables and two leave
   * one; `%%.` joins a variable to a constant. `missing` gives what is to stand for a name that has no value.
   */
  substitute(text: string, missing: (name: string) => string): string {
    const [head = '', ...segments] = bounded(text).split('%%');
    let [tail, follows] = ['', 'end' as 'end' | 'variable' | 'text'];
    for (const segment of segments.reverse()) {
      let name = NAME.exec(segment)?.[0] ?? '';
      let rest = segment.slice(name.length);
      const ending = rest === '' && follows === 'variable' ? (NAME.exec(tail)?.[0] ?? '') : '';
      if (name !== '' && this.#valueOf(name + ending) !== undefined)
        [name, tail] = [name + ending, tail.slice(ending.length)];
      const value = this.#valueOf(name);
      if (value !== undefined && (rest.startsWith('..') || (rest === '.' && follows === 'variable')))
        rest = rest.slice(1);
      if (name === '') tail = (segment.startsWith('.') ? segment.slice(1) : `%%${segment}`) + tail;
      else
        tail = bounded(
          (value ?? missing(name + ending)) + rest + (value === undefined ? tail.slice(ending.length) : tail),
        );
      follows = name === '' ? 'text' : 'variable';
    }
    return head + tail;
  }

  /** The right side of %%SET: a function with its arguments, a sum, or text. */
  evaluate(expression: string, missing: (name: string) => string): string {
    const [first = '', ...others] = expression.split(/\s+/);
    const isCall = first.startsWith('%%') && isFunction(first.slice(2));
    const isSum = others.some((word) => word === '%%PLUS' || word === '%%MINUS');
    if (!isCall && !isSum) return this.substitute(expression, missing);
    const words = (isCall ? others : [first, ...others]).map((word) =>
      /^%%(PLUS|MINUS)$/.test(word) ? word : this.substitute(word, missing),
    );
    if (words.some((word) => word.includes(UNKNOWN_VALUE))) return UNKNOWN_VALUE + expression;
    return callFunction(first.slice(2), words, this.#days) ?? sum(words);
  }

  holds(condition: string, missing: (name: string) => string): boolean {
    const [left = '', operator = '', right] = condition.split(/\s+/);
    if (!isComparison(operator) || right === undefined) {
      throw invalid(`${quoted(condition)} is not a comparison. Write one such as %%ODAY EQ 01.`);
    }
    return compareValues(this.substitute(left, missing).trim(), operator, this.substitute(right, missing).trim());
  }

  #valueOf(name: string): string | undefined {
    const blanks = /^\$?BLANK(\d\d?)?$/.exec(name);
    return this.variables.get(name) ?? (blanks ? ' '.repeat(Number(blanks[1] ?? 1)) : undefined);
  }
}

function sum(words: readonly string[]): string {
  const text = words.join(' ');
  if (!/^-?\d{1,15}( %%(PLUS|MINUS) -?\d{1,15})+$/.test(text))
    throw invalid(`${quoted(text)} does not add up: it needs a number on each side.`);
  const terms = [...text.matchAll(/(%%MINUS )?(-?\d+)/g)];
  return String(terms.reduce((total, [, minus, digits]) => total + (minus ? -1 : 1) * Number(digits), 0));
}
