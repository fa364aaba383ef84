// A command's parameters: words, each with or without a list in parentheses, under any of their abbreviations.
import { Refusal } from '@estafet/shared/errors';
import { checkedMember, checkedName, type Reference } from '../../datasets/names.ts';
import { ControlError, type DdPosition, unknown, unsupported } from '../control/problems.ts';
import type { Token } from './tokens.ts';

/** A list that follows no word has no text. */
export interface Parameter extends Token {
  list?: Parameter[];
}

/** Each a list of spellings, divided by blanks. One spelling is `NAME/ABBREVIATION/…`. */
export interface Vocabulary {
  used: string;
  /** Valid, and without meaning here. */
  ignored?: string;
  unsupported?: string;
}

/** The full name for each way to write one. */
export function spellings(names = ''): Map<string, string> {
  const families = names.split(/\s+/).filter((family) => family !== '');
  return new Map(families.flatMap((family) => family.split('/').map((name) => [name, family.replace(/\/.*/, '')])));
}

/** Members have keywords in the singular and the plural alike. */
function formsOf(word: string): string[] {
  return [word, word.endsWith('S') ? word.slice(0, -1) : `${word}S`];
}

export class Keywords {
  readonly place: DdPosition;
  readonly #command: string;
  readonly #given = new Map<string, Parameter>();

  constructor(command: string, place: DdPosition, parameters: readonly Parameter[], vocabulary: Vocabulary) {
    this.#command = command;
    this.place = place;
    const [used, ignored] = [spellings(vocabulary.used), spellings(vocabulary.ignored)];
    const others = spellings(vocabulary.unsupported);
    for (const parameter of parameters) {
      const text =
        formsOf(parameter.text).find((form) => [used, ignored, others].some((known) => known.has(form))) ?? '';
      const refused = others.get(text);
      if (refused !== undefined) throw unsupported(parameter.place, `${refused} of ${command}`);
      if (ignored.has(text)) continue;
      const name = parameter.kind === 'word' ? used.get(text) : undefined;
      if (name === undefined) {
        throw unknown(parameter.place, parameter.text, `a parameter of ${command}`, [
          ...used.keys(),
          ...ignored.keys(),
        ]);
      }
      if (this.#given.has(name)) throw new ControlError(parameter.place, `${name} is given twice.`);
      this.#given.set(name, parameter);
    }
  }

  has(name: string): boolean {
    return this.#given.has(name);
  }

  /** Whichever of these was given. They exclude one another. */
  oneOf<Name extends string>(...names: Name[]): Name | undefined {
    const [first, second] = names.filter((name) => this.has(name));
    if (second === undefined) return first;
    throw new ControlError(this.#given.get(second)?.place ?? this.place, `${first} and ${second} exclude each other.`);
  }

  list(name: string): Parameter[] | undefined {
    const parameter = this.#given.get(name);
    if (parameter === undefined || (parameter.list?.length ?? 0) > 0) return parameter?.list;
    throw new ControlError(parameter.place, `${name} needs a value, as ${name}(…).`);
  }

  value(name: string): Parameter | undefined {
    const [value, extra] = this.list(name) ?? [];
    if (extra !== undefined) throw new ControlError(extra.place, `${name} takes one value.`);
    return value;
  }

  required(name: string): Parameter {
    const value = this.value(name);
    if (value === undefined) throw new ControlError(this.place, `${this.#command} needs ${name}(…).`);
    return value;
  }

  number(name: string): number | undefined {
    const value = this.value(name);
    return value && numberOf(value);
  }

  pair(name: string, meaning: string): [number, number] | undefined {
    const list = this.list(name);
    if (list === undefined) return undefined;
    const [first, second] = list.map(numberOf);
    if (first !== undefined && second !== undefined && list.length === 2) return [first, second];
    throw new ControlError(list[0]?.place ?? this.place, `${name} takes two numbers: ${name}(${meaning}).`);
  }
}

export function numberOf({ kind, text, place }: Token): number {
  if (kind === 'word' && /^\d{1,10}$/.test(text)) return Number(text);
  if (kind === 'hex' && /^[0-9A-F]{1,8}$/i.test(text)) return parseInt(text, 16);
  throw new ControlError(place, `"${text}" is not a number.`);
}

export function nameOf({ text, list, place }: Parameter): string {
  if (list !== undefined) throw new ControlError(place, 'A data set name is needed here, with no member.');
  return placed(place, () => checkedName(text));
}

/** A name, with or without a member. */
export function referenceOf(parameter: Parameter): Reference {
  const [, name = parameter.text, quotedMember] = /^(.*)\((.*)\)$/.exec(parameter.text) ?? [];
  const member = quotedMember ?? parameter.list?.map(({ text }) => text).join(' ');
  if (member !== undefined && /^[+-]?\d+$/.test(member)) {
    throw new ControlError(parameter.place, 'IDCAMS takes no relative generation. Name it on a DD, or in full.');
  }
  return placed(parameter.place, () => ({ name: checkedName(name), member: member && checkedMember(member) }));
}

function placed<Value>(place: DdPosition, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw error instanceof Refusal ? new ControlError(place, error.message) : error;
  }
}
