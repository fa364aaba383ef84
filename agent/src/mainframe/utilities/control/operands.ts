import { RECORD_LIMITS } from '@estafet/shared/limits';
import { ControlError, type DdPosition, unknown, unsupported } from './problems.ts';
import { describe, type Term } from './terms.ts';

export interface Vocabulary {
  /** Operands written NAME=value. */
  keywords: readonly string[];
  /** Operands that are a name alone. */
  flags?: readonly string[];
  /** Keywords that may come more than once. */
  repeatable?: readonly string[];
  unsupported?: readonly string[];
}

/** The named operands of a statement or a bracket, in any order. */
export class Operands {
  readonly place: DdPosition;
  readonly owner: string;
  readonly #terms = new Map<string, Term[]>();

  constructor(owner: string, place: DdPosition, terms: readonly Term[], vocabulary: Vocabulary) {
    this.owner = owner;
    this.place = place;
    for (const term of terms) {
      admit(owner, term, vocabulary);
      const earlier = this.#terms.get(term.text) ?? [];
      if (earlier.length > 0 && vocabulary.repeatable?.includes(term.text) !== true) {
        throw new ControlError(term.place, `${term.text} is given twice.`);
      }
      earlier.push(term.kind === 'keyword' ? term.value : term);
      this.#terms.set(term.text, earlier);
    }
  }

  has(name: string): boolean {
    return this.#terms.has(name);
  }

  get(name: string): Term | undefined {
    return this.#terms.get(name)?.[0];
  }

  all(name: string): Term[] {
    return this.#terms.get(name) ?? [];
  }

  require(name: string): Term {
    const value = this.get(name);
    if (value === undefined) throw new ControlError(this.place, `${this.owner} needs ${name}.`);
    return value;
  }

  /** The one that is given of several that exclude each other. */
  oneOf<Name extends string>(...names: Name[]): Name | undefined {
    const [first, second] = names.filter((name) => this.has(name));
    if (second !== undefined)
      throw new ControlError(this.require(second).place, `${first} and ${second} cannot go together.`);
    return first;
  }

  choice<Choice extends string>(name: string, ...choices: Choice[]): Choice | undefined {
    const value = this.get(name);
    return value && choiceOf(value, ...choices);
  }
}

function admit(owner: string, term: Term, { keywords, flags = [], unsupported: refused = [] }: Vocabulary): void {
  const { kind, text, place } = term;
  if ((kind !== 'word' && kind !== 'keyword') || text === '') throw expected(`an operand of ${owner}`, term);
  if ((kind === 'word' ? flags : keywords).includes(text)) return;
  if (refused.includes(text)) throw unsupported(place, `${text} on ${owner}`);
  if (keywords.includes(text)) throw new ControlError(place, `${text} needs a value, as in ${text}=...`);
  if (flags.includes(text)) throw new ControlError(place, `${text} takes no value.`);
  throw unknown(place, text, `an operand of ${owner}`, [...keywords, ...flags]);
}

export function expected(what: string, found: Term): ControlError {
  return new ControlError(found.place, `Expected ${what}, and found ${describe(found)}.`);
}

/** Brackets around a single value are optional. */
export function itemsOf(term: Term): Term[] {
  return term.kind === 'list' ? term.items : [term];
}

export function bare(term: Term): Term {
  const [only, another] = itemsOf(term);
  return only !== undefined && another === undefined ? only : term;
}

export function choiceOf<Choice extends string>(term: Term, ...choices: Choice[]): Choice {
  const { kind, text } = bare(term);
  const choice = choices.find((candidate) => kind === 'word' && candidate === text);
  if (choice === undefined) throw expected(choices.join(' or '), bare(term));
  return choice;
}

export function integerOf(term: Term, what: string, least = 1, most: number = RECORD_LIMITS.recordBytes): number {
  const { kind, text, place } = bare(term);
  if (kind !== 'word' || !/^\d+$/.test(text)) throw expected(what, bare(term));
  const value = Number(text);
  if (value < least || value > most)
    throw new ControlError(place, `Expected ${what} from ${least} to ${most}, and found ${text}.`);
  return value;
}

export type Comparison = 'EQ' | 'NE' | 'GT' | 'GE' | 'LT' | 'LE';

export function compare(left: number, operator: Comparison, right: number): boolean {
  const holds = {
    EQ: left === right,
    NE: left !== right,
    GT: left > right,
    GE: left >= right,
    LT: left < right,
    LE: left <= right,
  };
  return holds[operator];
}
