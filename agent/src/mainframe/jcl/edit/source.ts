// A member that is being rewritten, one statement at a time. Every other line stays exactly as it was.
import { invalid } from '@estafet/shared/errors';
import { formatFinding } from '@estafet/shared/findings';
import { readCards, splitLines, type Card } from '../syntax/cards.ts';
import { spell, splitOperands } from '../syntax/operands.ts';
import { Reporter } from '../syntax/reporter.ts';
import { readStatements, type Statement } from '../syntax/statements.ts';
import type { Item } from './layout.ts';

export class Source {
  readonly statements: Statement[];
  readonly #file: string;
  readonly #cards: Card[];
  /** What each line has become. */
  readonly #lines: string[][];
  readonly #ending: string;

  /** Refuses a member whose statements cannot be told apart. */
  constructor(file: string, text: string) {
    const reporter = new Reporter();
    this.#file = file;
    this.#cards = readCards(file, text);
    this.statements = readStatements(this.#cards, reporter).filter(({ pieces }) => pieces.length > 0);
    this.#lines = splitLines(text).map((line) => [line]);
    this.#ending = text.endsWith('\n') ? '\n' : '';
    const errors = reporter.findings(file).filter(({ severity }) => severity === 'error');
    if (errors.length > 0) throw invalid(errors.map(formatFinding).join('\n'));
  }

  text(): string {
    return this.#lines.flat().join('\n') + this.#ending;
  }

  /** With the comment lines between them. */
  cardsOf({ pieces }: Statement): Card[] {
    return this.#cards.slice((pieces[0]?.card.line ?? 1) - 1, pieces.at(-1)?.card.line);
  }

  /** The name and the operation, in the case that they were written in. */
  headOf(statement: Statement): { name: string; operation: string } {
    const [, name = '', operation = ''] = /^\/\/(\S*)\s+(\S*)/.exec(this.cardsOf(statement)[0]?.field ?? '') ?? [];
    return { name, operation };
  }

  /** Its operands as they were written, each with the comments that follow it. */
  itemsOf(statement: Statement): Item[] {
    const { parameters, pieces } = statement;
    let end = -1;
    const items = splitOperands(parameters).map((operand) => {
      const start = end + 1;
      end = start + spell(operand).length;
      return { text: parameters.text.slice(start, end), remarks: [] as string[], comments: [] as string[], start };
    });
    if (items.length === 0) items.push({ text: '', remarks: [], comments: [], start: 0 });
    let written = 0;
    for (const [index, { parameters: own, remark, card }] of pieces.entries()) {
      written += own.text.length;
      const item = items.findLast(({ start }) => start < written) ?? items[0];
      const between = this.#cards.slice(card.line, (pieces[index + 1]?.card.line ?? 1) - 1);
      if (remark !== '') item?.remarks.push(remark);
      item?.comments.push(...between.map(({ text }) => text));
    }
    return items;
  }

  /** Takes the new lines only if they read back as one statement with these parameters. */
  replace(statement: Statement, lines: string[] | undefined, parameters: string): boolean {
    if (!lines) return false;
    const reporter = new Reporter();
    const [read, extra] = readStatements(readCards(this.#file, lines.join('\n')), reporter);
    const isSame =
      statement.operation === 'IF'
        ? wordsOf(read?.parameters.text) === wordsOf(parameters)
        : read?.parameters.text === parameters;
    if (reporter.errors > 0 || extra || !isSame) return false;
    for (const [index, { line }] of this.cardsOf(statement).entries()) this.#lines[line - 1] = index === 0 ? lines : [];
    return true;
  }
}

function wordsOf(text = ''): string {
  return text.trim().split(/\s+/).join(' ');
}
