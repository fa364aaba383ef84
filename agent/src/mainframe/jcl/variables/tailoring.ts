// What both schedulers' dialects share. They rewrite a member card by card, before any of it is read as JCL.
import { invalid, Refusal } from '@estafet/shared/errors';
import { JCL_LIMITS } from '@estafet/shared/limits';
import type { JclPosition } from '../model.ts';
import type { JclEnvironment } from '../environment.ts';
import { type Card, placeOn, readCards, rewriteData } from '../syntax/cards.ts';
import { badName, isJclName } from '../syntax/names.ts';
import type { Reporter } from '../syntax/reporter.ts';

/** Left before a variable that was reported as having no value, so that what holds it is not judged a second time. */
export const UNKNOWN_VALUE = '\0';

export interface Tailoring {
  environment: JclEnvironment;
  reporter: Reporter;
}

/** A statement keeps its margin, so a value that pushes text past column 71 loses none of it. */
export function rewriteCard(card: Card, rewrite: (text: string) => string): Card {
  if (card.margin === '') {
    const text = rewrite(card.text);
    return { ...card, text, field: text + card.field.slice(card.text.length) };
  }
  return { ...card, text: rewriteData(card.text, rewrite), field: rewrite(card.field) };
}

export function bounded(text: string): string {
  if (text.length <= JCL_LIMITS.statementCharacters) return text;
  throw invalid(`Variables make this longer than the limit of ${JCL_LIMITS.statementCharacters} characters.`);
}

/** Does the work for one card, and reports a refusal there. */
export function atCard(card: Card, reporter: Reporter, work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    reporter.error(placeOn(card), 'bad-directive', error.message);
  }
}

/** Reads the members that a directive brings in, and keeps count of how much they add. */
export class Fetcher {
  readonly #tailoring: Tailoring;
  #lines = 0;

  constructor(tailoring: Tailoring) {
    this.#tailoring = tailoring;
  }

  cardsOf(name: string, libraries: readonly string[], place: JclPosition): Card[] {
    const { environment, reporter } = this.#tailoring;
    if (!isJclName(name)) throw invalid(badName(name, 'a member'));
    if (this.#lines > JCL_LIMITS.expandedLines) {
      throw invalid(`The job expands to more than the limit of ${JCL_LIMITS.expandedLines} lines.`);
    }
    const member = environment.findMember(name, libraries);
    const message = `The member ${name} is not in ${[...libraries, 'the job library'].join(' or ')}.`;
    if (!member) reporter.add(environment.notAtHand, place, 'missing-include', message);
    const cards = member ? readCards(member.file, member.text) : [];
    this.#lines += cards.length;
    return cards;
  }
}
