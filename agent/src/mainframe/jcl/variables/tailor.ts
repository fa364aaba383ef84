import type { JclEnvironment } from '../environment.ts';
import { type Card, placeOn } from '../syntax/cards.ts';
import type { Reporter } from '../syntax/reporter.ts';
import { AutoEdit } from './control-m.ts';
import { type OpcResult, OpcTailor } from './opc.ts';
import { UNKNOWN_VALUE } from './tailoring.ts';

/** Carries out a member's scheduler directives and fills in its variables. Procedures are not tailored. */
export function tailor(cards: Card[], environment: JclEnvironment, reporter: Reporter): OpcResult {
  const binary = cards.find(({ text }) => text.includes(UNKNOWN_VALUE));
  if (binary) reporter.error(placeOn(binary), 'not-jcl', 'This line holds a zero byte, and so is not text.');
  const tailoring = { environment, reporter };
  const result = new OpcTailor(tailoring).run(cards);
  return { ...result, cards: new AutoEdit(tailoring).run(result.cards) };
}
