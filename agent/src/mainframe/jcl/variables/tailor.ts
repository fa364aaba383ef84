import type { Surroundings } from '../environment.ts';
import { placeOn, type Card } from '../syntax/cards.ts';
import type { Reporter } from '../syntax/reporter.ts';
import { AutoEdit } from './control-m.ts';
import { OpcTailor, type OpcResult } from './opc.ts';
import { UNKNOWN_VALUE } from './tailoring.ts';

/** Carries out a member's scheduler directives and fills in its variables. Procedures are not tailored. */
export function tailor(cards: Card[], surroundings: Surroundings, reporter: Reporter): OpcResult {
  const binary = cards.find(({ text }) => text.includes(UNKNOWN_VALUE));
  if (binary) reporter.error(placeOn(binary), 'not-jcl', 'This line holds a zero byte, and so is not text.');
  const tailoring = { surroundings, reporter };
  const result = new OpcTailor(tailoring).run(cards);
  return { ...result, cards: new AutoEdit(tailoring).run(result.cards) };
}
