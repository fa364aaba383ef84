// The parameter field: a list of operands, each of which may be a list in parentheses. Lists are split one level at
// a time, when they are needed, so no depth of parentheses costs any stack.
import type { JclPosition } from '../model.ts';
import type { Field } from './field.ts';
import type { Reporter } from './reporter.ts';

export interface Operand {
  /** In upper case. Absent from a positional operand. */
  keyword?: string;
  /** As written, with its apostrophes or parentheses. */
  value: Field;
  place: JclPosition;
}

const KEYWORD = /^([A-Z@#$][\w@#$.]*)=/i;

/** Each character outside apostrophes, with the number of parentheses open after it. */
function* structureOf(text: string): Generator<[character: string, offset: number, depth: number]> {
  let [depth, isQuoted] = [0, false];
  for (let offset = 0; offset < text.length; offset += 1) {
    const character = text.charAt(offset);
    if (character === "'") isQuoted = !isQuoted;
    if (isQuoted) continue;
    if (character === '(') depth += 1;
    if (character === ')') depth -= 1;
    yield [character, offset, depth];
  }
}

export function firstBlankOutsideApostrophes(text: string): number | undefined {
  for (const [character, offset] of structureOf(text)) if (/\s/.test(character)) return offset;
  return undefined;
}

/** For a scheduler's directive, which may have blanks inside its parentheses. */
export function endOfOperands(text: string): number {
  for (const [character, offset, depth] of structureOf(text)) if (depth <= 0 && /\s/.test(character)) return offset;
  return text.length;
}

export function withoutStrings(text: string): string {
  return text.replace(/'[^']*'/g, (string) => ' '.repeat(string.length));
}

export function checkBalance(field: Field, reporter: Reporter): boolean {
  const fail = (offset: number, code: string, message: string): false => {
    reporter.error(field.placeAt(offset), code, message);
    return false;
  };
  const unclosed = withoutStrings(field.text).indexOf("'");
  if (unclosed >= 0) return fail(unclosed, 'unclosed-apostrophe', 'This apostrophe is never closed.');
  const open: number[] = [];
  for (const [character, offset] of structureOf(field.text)) {
    if (character === '(') open.push(offset);
    if (character === ')' && open.pop() === undefined) {
      return fail(offset, 'unbalanced-parentheses', 'This parenthesis closes nothing.');
    }
  }
  if (open[0] === undefined) return true;
  const message = 'This parenthesis is never closed.\nA blank ends the parameters: what follows one is a comment.';
  return fail(open[0], 'unbalanced-parentheses', message);
}

export function splitOperands(field: Field): Operand[] {
  if (field.text === '') return [];
  const operands: Operand[] = [];
  let start = 0;
  for (const [character, offset, depth] of structureOf(field.text)) {
    if (character !== ',' || depth !== 0) continue;
    operands.push(operandOf(field.slice(start, offset)));
    start = offset + 1;
  }
  return [...operands, operandOf(field.slice(start))];
}

function operandOf(field: Field): Operand {
  const keyword = KEYWORD.exec(field.text)?.[1];
  if (keyword === undefined) return { value: field, place: field.place };
  return { keyword: keyword.toUpperCase(), value: field.slice(keyword.length + 1), place: field.place };
}

export function isList({ text }: Field): boolean {
  if (!text.startsWith('(')) return false;
  for (const [, offset, depth] of structureOf(text)) if (depth === 0) return offset === text.length - 1;
  return false;
}

/** The subparameters of a value. One alone needs no parentheses. */
export function itemsOf(value: Field): Operand[] {
  return splitOperands(isList(value) ? value.slice(1, value.text.length - 1) : value);
}

export function isString(text: string): boolean {
  return text.length >= 2 && text.startsWith("'") && withoutStrings(text).trim() === '';
}

export function unquote(text: string): string {
  return isString(text) ? text.slice(1, -1).replaceAll("''", "'") : text;
}

export function spell({ keyword, value }: Operand): string {
  return keyword === undefined ? value.text : `${keyword}=${value.text}`;
}

/** An operand that is one word, such as `SHR`, in the form to compare. */
export function wordOf(operand: Operand | undefined): string {
  return operand === undefined ? '' : spell(operand).toUpperCase();
}
