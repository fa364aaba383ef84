// Regular expressions. Their size is bounded before they are compiled, and with it the time that a line takes to match.
import { Refusal } from '@estafet/shared/errors';
import { DOCUMENT_LIMITS } from '@estafet/shared/limits';
import { patternMatcher } from '@estafet/shared/text/matching';
import { patternGrowth } from '@estafet/shared/text/pattern-growth';
import { type Draft, eachEvent } from './workload-index.ts';

const { patternGrowthCharacters: MOST_IN_ONE, tablePatternGrowthCharacters: MOST_IN_ALL } = DOCUMENT_LIMITS;
const FIX = 'Write * or + in place of a count such as {1000}.';

export function checkPatterns({ table, document }: Draft): void {
  const sound = new Set<string>();
  let total = 0;
  eachEvent(table, (event, path) => {
    if (event.kind !== 'message' || event.pattern === undefined) return;
    const { pattern } = event;
    if (sound.has(pattern) || total > MOST_IN_ALL || document.isFull) return;
    const refuse = (code: string, message: string): void => document.error([...path, 'pattern'], code, message);
    const tooLarge = (what: string, most: number): void =>
      refuse(
        'too-large',
        `Written out, the repeats of ${what} add more than ${most} characters, which is the limit.\n${FIX}`,
      );
    const growth = patternGrowth(pattern);
    if (!(growth <= MOST_IN_ONE)) return tooLarge('this pattern', MOST_IN_ONE);
    if ((total += growth) > MOST_IN_ALL) return tooLarge("this table's patterns", MOST_IN_ALL);
    try {
      patternMatcher(pattern);
      sound.add(pattern);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      refuse('bad-pattern', error.message);
    }
  });
}
