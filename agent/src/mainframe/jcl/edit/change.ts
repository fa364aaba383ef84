// Changes or deletes one keyword wherever it is coded, and touches as little else as it can.
import { invalid } from '@estafet/shared/errors';
import { matchesPattern } from '@estafet/shared/names';
import { LAST_COLUMN, padToColumn, widthOf } from '../syntax/cards.ts';
import { Field } from '../syntax/field.ts';
import { canonical } from '../syntax/keywords.ts';
import { isList, isString, itemsOf, spell, splitOperands, unquote } from '../syntax/operands.ts';
import type { Statement } from '../syntax/statements.ts';
import { layOut, type Item } from './layout.ts';
import { Source } from './source.ts';

export interface Change {
  keyword: string;
  /** Masks, with `*` and `?`, all of which must match. */
  value?: string;
  job?: string;
  program?: string;
  /** The new value, where each `*` is what one in `value` stood for. Without it, the keyword is deleted. */
  to?: string;
}

export function changeMember(file: string, text: string, change: Change): string {
  const source = new Source(file, text);
  let [job, program] = ['', ''];
  for (const statement of source.statements) {
    const { operation, name, place } = statement;
    if (operation === 'JOB') job = name;
    if (['JOB', 'EXEC', 'PROC', 'PEND'].includes(operation)) program = operation === 'EXEC' ? programOf(statement) : '';
    const own = ['EXEC', 'DD'].includes(operation) ? program : '';
    if (operation === 'IF' || !matchesPattern(change.job ?? '*', job) || !matchesPattern(change.program ?? '*', own))
      continue;

    const items = source.itemsOf(statement);
    const texts = items.map((item) => changed(Field.at(item.text, place), change));
    if (texts.every((each, index) => each === items[index]?.text)) continue;
    const parameters = texts.filter((each) => each !== undefined).join(',');
    const outline = { ...source.headOf(statement), items: remaining(items, texts), isOnePerLine: false };
    const isDone =
      source.replace(statement, inPlace(statement, source, items, texts), parameters) ||
      source.replace(statement, layOut({ ...outline, separator: ',' }), parameters);
    if (isDone) continue;
    const fix = 'Check the new value: blanks and commas in it need apostrophes or parentheses.';
    throw invalid(`${file}:${place.line}:${place.column}  The changed statement would not be JCL. ${fix}`);
  }
  return source.text();
}

function programOf({ parameters }: Statement): string {
  const operands = splitOperands(parameters);
  return (operands.find(({ keyword }) => keyword === 'PGM' || keyword === 'PROC') ?? operands[0])?.value.text ?? '';
}

/** One operand as it is to be, or undefined if it is to go. */
function changed(field: Field, change: Change): string | undefined {
  const [operand] = splitOperands(field);
  if (operand?.keyword === undefined) return field.text;
  const { keyword, value } = operand;
  const prefix = field.text.slice(0, keyword.length + 1);
  const wanted = canonical(change.keyword.toUpperCase());
  if ([keyword, keyword.split('.')[0] ?? ''].some((each) => canonical(each) === wanted)) {
    if (!matchesPattern(change.value ?? '*', unquote(value.text))) return field.text;
    return change.to === undefined ? undefined : prefix + newValue(value.text, change.value, change.to);
  }
  if (keyword !== 'DCB') return field.text;
  const before = itemsOf(value).map(spell);
  const after = before.map((item) => (/^DCB=/.test(item) ? item : changed(Field.at(item, field.place), change)));
  if (after.every((item, index) => item === before[index])) return field.text;
  const list = after.filter((item) => item !== undefined).join(',');
  return list === '' ? undefined : prefix + (isList(value) ? `(${list})` : list);
}

/** An asterisk that has none in the mask to answer to is itself, as in `SYSOUT=*`. */
function newValue(old: string, mask: string | undefined, to: string): string {
  const literal = (text: string): string => text.replace(/[$()+.[\\\]^{|}]/g, '\\$&').replaceAll('?', '.');
  const pattern = mask?.split(/\*+/).map(literal).join('(.*?)') ?? '.*';
  const [, ...parts] = new RegExp(`^${pattern}$`, 'isu').exec(unquote(old)) ?? [];
  const value = to.replaceAll('*', () => parts.shift() ?? '*');
  return isString(old) && !isString(value) ? `'${value.replaceAll("'", "''")}'` : value;
}

/** The comments of an operand that goes are kept, with the nearest one that stays. */
function remaining(items: readonly Item[], texts: readonly (string | undefined)[]): Item[] {
  const kept: Item[] = [];
  const orphans: Item = { text: '', remarks: [], comments: [] };
  for (const [index, { remarks, comments }] of items.entries()) {
    const text = texts[index];
    if (text !== undefined)
      kept.push({ text, remarks: orphans.remarks.splice(0), comments: orphans.comments.splice(0) });
    const heir = kept.at(-1) ?? orphans;
    heir.remarks.push(...remarks);
    heir.comments.push(...comments);
  }
  if (kept.length > 0) return kept;
  // With no parameters before it, a remark would be read as some.
  return [{ text: '', remarks: [], comments: [...orphans.comments, ...orphans.remarks.map((each) => `//* ${each}`)] }];
}

/** Edits the cards where they stand, keeping remarks and sequence numbers, if each change lies on one card and fits. */
function inPlace(
  statement: Statement,
  source: Source,
  items: readonly Item[],
  texts: readonly (string | undefined)[],
): string[] | undefined {
  let end = -1;
  const edits = items.flatMap(({ text }, index) => {
    const [start, to] = [end + 1, texts[index]];
    end = start + text.length;
    if (to !== undefined) return to === text ? [] : { start, end, to };
    if (index < items.length - 1) return { start, end: end + 1, to: '' };
    // The comma before the last operand may be on the card before.
    return [
      { start: Math.max(0, start - 1), end: start, to: '' },
      { start, end, to: '' },
    ];
  });
  const lines = new Map(source.cardsOf(statement).map((card) => [card, card.text]));
  let offset = 0;
  for (const { card, parameters, remark } of statement.pieces) {
    const [first, last] = [offset, (offset += parameters.text.length)];
    const own = edits.filter((edit) => edit.start >= first && edit.end <= last);
    if (own.length === 0) continue;
    const text = own.reduceRight(
      (rest, edit) => rest.slice(0, edit.start - first) + edit.to + rest.slice(edit.end - first),
      parameters.text,
    );
    const before = Array.from(card.field)
      .slice(0, parameters.place.column - 1)
      .join('');
    const remarkColumn = widthOf(card.field.trimEnd()) - widthOf(remark);
    const field = remark === '' ? before + text : padToColumn(`${before}${text} `, remarkColumn) + remark;
    if (widthOf(field) > LAST_COLUMN) return undefined;
    if (field.trim() === '//') lines.delete(card);
    else lines.set(card, card.margin === '' ? field : padToColumn(field, LAST_COLUMN) + card.margin);
  }
  return [...lines.values()];
}
