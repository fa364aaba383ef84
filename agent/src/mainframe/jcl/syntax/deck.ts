import { isBlank, isComment, type Card } from './cards.ts';

/** The cards of a member, and how far they have been read. */
export class Deck {
  readonly #cards: readonly Card[];
  #next = 0;

  constructor(cards: readonly Card[]) {
    this.#cards = cards;
  }

  peek(): Card | undefined {
    return this.#cards[this.#next];
  }

  take(): Card | undefined {
    return this.#cards[this.#next++];
  }

  /** Takes cards up to, and not including, the first that ends the run. */
  takeUntil(isEnd: (card: Card) => boolean): Card[] {
    const taken: Card[] = [];
    for (let card = this.peek(); card && !isEnd(card); card = this.peek()) {
      taken.push(card);
      this.#next += 1;
    }
    return taken;
  }

  find(isWanted: (card: Card) => boolean): Card | undefined {
    for (let index = this.#next; index < this.#cards.length; index += 1) {
      const card = this.#cards[index];
      if (card && isWanted(card)) return card;
    }
    return undefined;
  }

  /** The next card that is not a comment, if it has the form of a continuation. */
  peekContinuation(): Card | undefined {
    const card = this.find((each) => !isComment(each) && !isBlank(each));
    return card && /^\/\/\s+\S/.test(card.field) ? card : undefined;
  }

  takeThrough(last: Card): void {
    this.takeUntil((card) => card === last);
    this.take();
  }
}
