// The `//*%OPC` directives of IBM Workload Scheduler.
import { invalid } from '@estafet/shared/errors';
import { didYouMean } from '@estafet/shared/names';
import type { JclPosition } from '../model.ts';
import { symbolsIn } from '../syntax/symbols.ts';
import { type Card, isComment, placeOn } from '../syntax/cards.ts';
import { Deck } from '../syntax/deck.ts';
import { Field } from '../syntax/field.ts';
import { checkBalance, endOfOperands, type Operand, splitOperands } from '../syntax/operands.ts';
import { quoted } from '../syntax/reporter.ts';
import { holds, setVariable, substitute } from './opc-substitution.ts';
import { OpcVariables } from './opc-variables.ts';
import { atCard, bounded, Fetcher, rewriteCard, type Tailoring, UNKNOWN_VALUE } from './tailoring.ts';

export interface Directive {
  verb: string;
  operands: Operand[];
  place: JclPosition;
}

export interface OpcResult {
  cards: Card[];
  recover: Directive[];
  /** The job is not to run. */
  isNop: boolean;
}

const PREFIX = /^\/\/\*%OPC\s+/;
const VERBS = ['SCAN', 'SETVAR', 'SETFORM', 'BEGIN', 'END', 'FETCH', 'SEARCH', 'TABLE', 'NOP', 'RECOVER'];

export class OpcTailor {
  readonly #tailoring: Tailoring;
  readonly #fetcher: Fetcher;
  readonly #result: OpcResult = { cards: [], recover: [], isNop: false };
  readonly #blocks: { action: string; isKept: boolean; place: JclPosition }[] = [];
  /** Set from the first directive that asks for variables. */
  #variables?: OpcVariables;

  constructor(tailoring: Tailoring) {
    this.#tailoring = tailoring;
    this.#fetcher = new Fetcher(tailoring);
  }

  run(cards: readonly Card[]): OpcResult {
    this.#read(new Deck(cards), false);
    for (const { place } of this.#blocks)
      this.#tailoring.reporter.error(place, 'bad-directive', 'This BEGIN has no END.');
    return this.#result;
  }

  #read(deck: Deck, isFetched: boolean): void {
    for (let next = deck.take(); next; next = deck.take()) {
      const card = next;
      atCard(card, this.#tailoring.reporter, () => {
        if (PREFIX.test(card.field)) this.#obey(this.#directive(card, deck), isFetched);
        else if (this.#isKept()) this.#result.cards.push(this.#filled(card));
      });
    }
  }

  #isKept(): boolean {
    return this.#blocks.at(-1)?.isKept ?? true;
  }

  #isShielded(): boolean {
    return this.#blocks.at(-1)?.action === 'NOSCAN';
  }

  #filled(card: Card): Card {
    const variables = this.#variables;
    if (!variables || isComment(card) || this.#isShielded()) return card;
    return rewriteCard(card, (text) => substitute(text, variables));
  }

  #directive(first: Card, deck: Deck): Directive {
    const [head = '', verb = ''] = /^\S+\s+(\S*)\s*/.exec(first.field) ?? [];
    const parts = [operandsOn(first, head.length)];
    for (
      let next = deck.peek();
      next && PREFIX.test(next.field) && parts.at(-1)?.text.endsWith(',');
      next = deck.peek()
    ) {
      parts.push(operandsOn(next, PREFIX.exec(next.field)?.[0].length ?? 0));
      deck.take();
    }
    const place = placeOn(first);
    const field = Field.join(parts, place);
    bounded(field.text);
    const isSound = !VERBS.includes(verb) || verb === 'SCAN' || checkBalance(field, this.#tailoring.reporter);
    return { verb, operands: isSound ? splitOperands(field) : [], place };
  }

  #obey(directive: Directive, isFetched: boolean): void {
    const { verb, place } = directive;
    if (verb === 'END') return this.#end(directive);
    if (this.#isShielded()) return;
    if (verb === 'BEGIN') return this.#begin(directive);
    if (!this.#isKept()) return;
    if (verb === 'RECOVER') this.#result.recover.push(directive);
    else if (verb === 'NOP') this.#result.isNop = true;
    else if (verb === 'SETVAR' || verb === 'SETFORM') this.#assign(directive);
    else if (verb === 'FETCH') this.#fetch(directive, isFetched);
    else if (VERBS.includes(verb)) this.#scanning();
    else
      this.#tailoring.reporter.warn(
        place,
        'unknown-directive',
        `The directive ${quoted(verb)} is ignored.${didYouMean(verb, VERBS)}`,
      );
  }

  #scanning(): OpcVariables {
    return (this.#variables ??= new OpcVariables(this.#tailoring.environment));
  }

  #begin(directive: Directive): void {
    const action = valueOf(directive, 'ACTION')?.text ?? '';
    const block = { action, isKept: this.#isKept(), place: directive.place };
    this.#blocks.push(block);
    if (!['INCLUDE', 'EXCLUDE', 'NOSCAN'].includes(action))
      throw invalid('BEGIN needs ACTION=INCLUDE, EXCLUDE or NOSCAN.');
    if (block.isKept && action !== 'NOSCAN') block.isKept = this.#applies(directive) === (action === 'INCLUDE');
  }

  #end(directive: Directive): void {
    const action = valueOf(directive, 'ACTION')?.text;
    if (this.#isShielded() && action !== 'NOSCAN') return;
    const block = this.#blocks.pop();
    if (!block) throw invalid('This END has no BEGIN before it.');
    if (block.action !== action)
      throw invalid(`This END needs ACTION=${block.action}, as the BEGIN on line ${block.place.line} has.`);
  }

  #applies(directive: Directive): boolean {
    const variables = this.#scanning();
    const comp = valueOf(directive, 'COMP');
    if (!comp) return true;
    const text = substitute(comp.text, variables);
    for (const { name } of symbolsIn(text)) this.#reportUndefined(name, comp.place);
    return holds(Field.at(text, comp.place));
  }

  #assign({ verb, operands: [first] }: Directive): void {
    const variables = this.#scanning();
    if (first?.keyword === undefined) throw invalid(`${verb} needs NAME=(value).`);
    const { keyword, value } = first;
    if (verb === 'SETFORM') return variables.setFormat(keyword, value.text.replace(/^\((.*)\)$/, '$1'));
    const missing = setVariable(keyword, value.text, variables);
    if (missing === undefined) return;
    this.#reportUndefined(missing, value.place);
    variables.set(keyword, `${UNKNOWN_VALUE}${keyword}`);
  }

  #fetch(directive: Directive, isFetched: boolean): void {
    const member = valueOf(directive, 'MEMBER');
    if (!member) throw invalid('FETCH needs MEMBER= and a member of the job library. An exit cannot be called here.');
    if (isFetched) throw invalid('A member that is fetched cannot fetch another.');
    if (!this.#applies(directive)) return;
    this.#read(new Deck(this.#fetcher.cardsOf(substitute(member.text, this.#scanning()), [], directive.place)), true);
  }

  #reportUndefined(name: string, place: JclPosition): void {
    const message = `The variable ${quoted(name)} has no value.\nGive it one with SETVAR, or in the workload's env.`;
    this.#tailoring.reporter.add(this.#tailoring.environment.notAtHand, place, 'undefined-variable', message);
  }
}

function operandsOn(card: Card, start: number): Field {
  const rest = card.field.slice(start).trimEnd();
  return new Field(rest.slice(0, endOfOperands(rest)), (offset) => placeOn(card, start + offset));
}

function valueOf({ operands }: Directive, keyword: string): Field | undefined {
  return operands.find((operand) => operand.keyword === keyword)?.value;
}
