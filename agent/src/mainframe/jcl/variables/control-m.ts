// Control-M's AutoEdit: `%%` variables anywhere in a member, and control statements on lines of their own.
import { invalid } from '@estafet/shared/errors';
import type { JclPosition } from '../model.ts';
import { type Card, isComment, placeOn } from '../syntax/cards.ts';
import { readDataSetName } from '../syntax/names.ts';
import { quoted } from '../syntax/reporter.ts';
import { Terms } from './control-m-terms.ts';
import { suggestVariable, systemVariables } from './control-m-values.ts';
import { atCard, Fetcher, rewriteCard, type Tailoring, UNKNOWN_VALUE } from './tailoring.ts';

const CONTROL = /^(?:\/\/\**)?\s*%%(SET|IF|THEN|ELSE|ENDIF|GOTO|LABEL|RANGE|RESOLVE|GLOBAL|LIBSYM|INCLIB)(?:\s+(.*))?$/;
/** The name, operation and parameters of a statement, without its comment. */
const BEFORE_REMARK = /^\/\/\S*\s+(?:[A-Z]+\s+)?(?:'[^']*'?|\S)*/;

export class AutoEdit {
  readonly #tailoring: Tailoring;
  readonly #fetcher: Fetcher;
  readonly #terms: Terms;
  readonly #cards: Card[] = [];
  readonly #branches: { isTaken: boolean; isReached: boolean; place: JclPosition }[] = [];
  #skipping?: { label: string; place: JclPosition };
  #range: [from: number, to: number] = [0, Infinity];
  #resolve = 'YES';
  /** Without a sign that the member was written for Control-M, `%%` in its data is only data. */
  #isAutoEdited = false;

  constructor(tailoring: Tailoring) {
    const { environment } = tailoring;
    this.#tailoring = tailoring;
    this.#fetcher = new Fetcher(tailoring);
    this.#terms = new Terms(systemVariables(environment), environment.runInfo.workingDays);
  }

  run(cards: readonly Card[]): Card[] {
    const { reporter } = this.#tailoring;
    const namesOn = ({ text }: Card): string[] => text.match(/(?<=%%)[\w@#$]+/g) ?? [];
    this.#isAutoEdited = cards.some(
      (card) => controlOn(card) ?? namesOn(card).some((name) => this.#terms.variables.has(name)),
    );
    this.#read(cards, false);
    for (const { place } of this.#branches) reporter.error(place, 'bad-directive', 'This %%IF has no %%ENDIF.');
    if (this.#skipping)
      reporter.error(this.#skipping.place, 'bad-directive', `No %%LABEL ${this.#skipping.label} follows this.`);
    return this.#cards;
  }

  #read(cards: readonly Card[], isIncluded: boolean): void {
    for (const card of cards) {
      atCard(card, this.#tailoring.reporter, () => {
        const [, verb, rest = ''] = controlOn(card) ?? [];
        if (verb !== undefined && (this.#resolve !== 'OFF' || verb === 'RESOLVE'))
          this.#obey(verb, rest, card, isIncluded);
        else if (this.#isActive()) this.#cards.push(this.#filled(card));
      });
    }
  }

  #isActive(): boolean {
    const branch = this.#branches.at(-1);
    return !this.#skipping && (!branch || (branch.isReached && branch.isTaken));
  }

  #filled(card: Card): Card {
    if (this.#resolve === 'OFF' || isComment(card) || !card.text.includes('%%')) return card;
    const statement = BEFORE_REMARK.exec(card.field)?.[0];
    const missing = (name: string): string => {
      const isInRemark = statement !== undefined && !/^\S*\s+IF\s/.test(statement) && !statement.includes('%%');
      if (isInRemark || this.#resolve === 'NO') return `%%${name}`;
      return this.#reportMissing(name, card, statement !== undefined || this.#isAutoEdited);
    };
    const [from, to] = this.#range;
    return rewriteCard(
      card,
      (text) => text.slice(0, from) + this.#terms.substitute(text.slice(from, to), missing) + text.slice(to),
    );
  }

  #reportMissing(name: string, card: Card, isNeeded = true): string {
    const { reporter, environment } = this.#tailoring;
    const hint = reporter.isFull ? '' : suggestVariable(name, this.#terms.variables.keys());
    const cause = `The variable ${quoted(`%%${name}`)} has no value${isNeeded ? '' : ', so it is left as it stands'}.`;
    const place = placeOn(card, Math.max(0, card.text.indexOf(`%%${name}`)));
    const message = `${cause}\nGive it one with %%SET, or in the workload's env.${hint}`;
    reporter.add(isNeeded ? environment.notAtHand : 'warning', place, 'undefined-variable', message);
    return `${isNeeded ? UNKNOWN_VALUE : ''}%%${name}`;
  }

  #obey(verb: string, rest: string, card: Card, isIncluded: boolean): void {
    const missing = (name: string): string => this.#reportMissing(name, card);
    const [word = ''] = rest.split(/\s/);
    if (verb === 'IF') {
      const branch = { isTaken: true, isReached: this.#isActive(), place: placeOn(card) };
      this.#branches.push(branch);
      if (branch.isReached) branch.isTaken = this.#terms.holds(rest, missing);
    } else if (verb === 'ELSE' || verb === 'ENDIF') {
      const branch = this.#branches.pop();
      if (!branch) throw invalid(`This %%${verb} has no %%IF before it.`);
      if (verb === 'ELSE') this.#branches.push({ ...branch, isTaken: !branch.isTaken });
    } else if (verb === 'LABEL' && this.#skipping?.label === word) this.#skipping = undefined;

    if (!this.#isActive()) return;
    if (verb === 'SET') this.#assign(rest, card);
    else if (verb === 'GOTO') this.#skipping = { label: this.#terms.substitute(word, missing), place: placeOn(card) };
    else if (verb === 'RESOLVE') this.#resolve = word;
    else if (verb === 'RANGE') this.#range = rangeOf(rest);
    else if (verb === 'GLOBAL' || verb === 'LIBSYM') this.#loadVariables(this.#member(rest, card));
    else if (verb === 'INCLIB') {
      if (isIncluded) throw invalid('A member that %%INCLIB brings in cannot bring in another.');
      this.#read(this.#member(rest, card), true);
    }
  }

  #assign(text: string, card: Card): void {
    const missing = (name: string): string => this.#reportMissing(name, card);
    const [, target, expression = ''] = /^%%([^\s=]+)\s*=(.*)$/.exec(text) ?? [];
    if (target === undefined) throw invalid('%%SET needs %%NAME=value.');
    this.#terms.variables.set(
      this.#terms.substitute(target, missing),
      this.#terms.evaluate(expression.trim(), missing),
    );
  }

  /** `LIBRARY %%MEMSYM MEMBER`, `LIBRARY %%INCMEM MEMBER`, or a member alone. */
  #member(text: string, card: Card): Card[] {
    const words = text.split(/\s+/).filter((word) => !/^%%(MEMSYM|INCMEM)$/.test(word));
    const [member = '', library] = words
      .slice(0, 2)
      .map((word) => this.#terms.substitute(word, (name) => this.#reportMissing(name, card)))
      .reverse();
    if (`${member}${library}`.includes(UNKNOWN_VALUE)) return [];
    const name =
      library && !library.startsWith('DDNAME=')
        ? readDataSetName(library, placeOn(card), this.#tailoring.reporter)
        : undefined;
    return this.#fetcher.cardsOf(member, name === undefined ? [] : [name], placeOn(card));
  }

  #loadVariables(cards: readonly Card[]): void {
    for (const card of cards.filter(({ field }) => field.trimStart().startsWith('%%'))) {
      atCard(card, this.#tailoring.reporter, () => this.#assign(card.field.trim().replace(/^%%SET\s+/, ''), card));
    }
  }
}

function controlOn({ field }: Card): RegExpExecArray | null {
  return CONTROL.exec(field.trimEnd());
}

function rangeOf(text: string): [number, number] {
  const [from = 0, to = 0] = text.split(/\s+/).map(Number);
  if (Number.isInteger(from) && from >= 1 && to >= from) return [from - 1, to];
  throw invalid('%%RANGE needs the first and the last column, as in %%RANGE 12 70.');
}
