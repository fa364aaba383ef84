import { placeOn, rewriteData, type Card } from '../syntax/cards.ts';
import { Field } from '../syntax/field.ts';
import { itemsOf, wordOf } from '../syntax/operands.ts';
import type { Reporter } from '../syntax/reporter.ts';
import { tooLong } from '../syntax/statements.ts';
import type { CodedAllocation, Parameter } from './coded.ts';
import { symbolsIn, type SymbolTable } from '../syntax/symbols.ts';

/** A DD's data, with symbols replaced if its SYMBOLS parameter asks for that. */
export function inStreamData(
  cards: readonly Card[],
  request: Parameter | undefined,
  symbols: SymbolTable,
  reporter: Reporter,
): CodedAllocation['data'] {
  const places = cards.map((card) => placeOn(card));
  if (!request) return { lines: cards.map(({ text }) => text), places };
  const mode = wordOf(itemsOf(request.value)[0]);
  if (!['JCLONLY', 'EXECSYS', 'CNVTSYS'].includes(mode)) {
    reporter.error(request.value.place, 'bad-value', 'SYMBOLS must be JCLONLY, EXECSYS or CNVTSYS.');
  }
  const substitute = (card: Card, text: string): string => {
    const line = symbols.substituteInData(new Field(text, (offset) => placeOn(card, offset)), mode !== 'JCLONLY');
    if (!line) reporter.error(placeOn(card), 'too-long', `${tooLong()} Its symbols make it so.`);
    for (const { name, offset } of symbolsIn(line?.text ?? '').filter(({ name }) => symbols.isDefined(name))) {
      const message = `&${name} is left as it stands. Name it in an EXPORT SYMLIST= before it is given its value.`;
      reporter.warn(line?.placeAt(offset) ?? placeOn(card), 'symbol-not-exported', message);
    }
    return line?.text ?? text;
  };
  return { lines: cards.map((card) => rewriteData(card.text, (text) => substitute(card, text))), places };
}
