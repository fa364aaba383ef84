// The one parser: cards in, statements out. It knows nothing of symbols or procedures, so what it gives serves for
// running and checking a member, and for rewriting it.
import { JCL_LIMITS } from '@estafet/shared/limits';
import { didYouMean } from '@estafet/shared/names';
import type { JclPosition } from '../model.ts';
import { type Card, isBlank, isComment, placeOn } from './cards.ts';
import { ContinuationReader, type Piece } from './continuation.ts';
import { Deck } from './deck.ts';
import { Field } from './field.ts';
import { checkJes2 } from './jes2.ts';
import { COMMANDS, GROUP_OPERATIONS, OPERATIONS, WITHOUT_PARAMETERS } from './keywords.ts';
import { templateIn, unfilledTemplate } from './names.ts';
import { splitOperands, unquote, withoutStrings, wordOf } from './operands.ts';
import { quoted, type Reporter } from './reporter.ts';

export interface Statement {
  /** In upper case, like the operation. Empty if there is none. */
  name: string;
  operation: string;
  parameters: Field;
  /** One for each of its cards. None for the DD that data implies when it has no DD before it. */
  pieces: Piece[];
  data?: Card[];
  /** It has been reported, and its parameters are not to be trusted. */
  isFaulty: boolean;
  place: JclPosition;
}

const HEAD = /^\/\/(\S*)(\s*)(\S*)\s*/;
const STARTS_JOB = /^\/\/[^\s*]\S*\s+JOB(GROUP)?(\s|$)/i;

export function readStatements(cards: readonly Card[], reporter: Reporter): Statement[] {
  return new StatementReader(cards, reporter).read();
}

/** Whether a file's text is JCL, whatever the file is called. */
export function looksLikeJcl(text: string): boolean {
  const first = /^\ufeff?(?!\/\*|%%)(\S.*)/m.exec(text.slice(0, 4096))?.[1] ?? '';
  return /^\/\/(\*|\S*\s+(JOB|JOBGROUP|PROC|EXEC|DD|SET)(\s|$))/i.test(first);
}

class StatementReader {
  readonly #deck: Deck;
  readonly #continuations: ContinuationReader;
  readonly #reporter: Reporter;
  readonly #statements: Statement[] = [];
  #hasLowerCase = false;

  constructor(cards: readonly Card[], reporter: Reporter) {
    this.#deck = new Deck(cards);
    this.#continuations = new ContinuationReader(this.#deck, reporter);
    this.#reporter = reporter;
  }

  read(): Statement[] {
    for (let card = this.#deck.take(); card; card = this.#deck.take()) {
      if (isComment(card) || isBlank(card)) continue;
      if (card.field.trimEnd() === '//') this.#skipToNextJob(card);
      else if (card.field.startsWith('//')) this.#readStatement(card);
      else if (/^\/\*XMIT\s/.test(card.field)) this.#readTransmission(card);
      else if (card.field.startsWith('/*')) checkJes2(card, this.#reporter);
      else this.#readImpliedData(card);
    }
    return this.#statements;
  }

  #readStatement(card: Card): void {
    const [head = '', name = '', gap = '', verb = ''] = HEAD.exec(card.field) ?? [];
    const verbOffset = 2 + name.length + gap.length;
    let operation = verb.toUpperCase();
    const errorsBefore = this.#reporter.errors;
    if (name === '' && COMMANDS.has(operation)) operation = 'COMMAND';
    if (!OPERATIONS.has(operation)) {
      const isParameters = /[=,(']/.test(verb);
      this.#reportOperation(card, name, verb, verbOffset);
      // What follows an EXEC that is misspelt, or has run into its name, is still that step's.
      const pieces = this.#continuations.parameters(card, isParameters ? verbOffset : head.length);
      const previous = this.#statements.at(-1);
      if (name !== '' && /\bPGM=/i.test(card.field)) this.#add(card, name, 'EXEC', pieces, true);
      else if (previous && name === '' && isParameters) previous.isFaulty = true;
      return;
    }
    const pieces = this.#readPieces(card, operation, head.length);
    const statement = this.#add(card, name, operation, pieces, this.#reporter.errors > errorsBefore);
    if (statement.parameters.text.length > JCL_LIMITS.statementCharacters) {
      this.#reporter.error(statement.place, 'too-long', tooLong());
      Object.assign(statement, { parameters: Field.at('', statement.place), isFaulty: true });
    }
    this.#noteLowerCase(statement, verb);
    if (operation === 'DD' || operation === 'XMIT') this.#readData(statement);
    if (operation === 'CNTL') this.#skipControl(statement);
  }

  #readPieces(card: Card, operation: string, offset: number): Piece[] {
    if (operation === 'IF') return this.#continuations.expression(card, offset);
    if (WITHOUT_PARAMETERS.has(operation)) return this.#continuations.remarkOnly(card, offset);
    if (!GROUP_OPERATIONS.has(operation) && operation !== 'NOTIFY') return this.#continuations.parameters(card, offset);
    // Their WHEN holds an expression, blanks and all, and nothing here reads it.
    this.#deck.takeUntil((next) => !/^\/\/\s/.test(next.field) || /^\/\/\s*([A-Z]+(\s|$)|$)/i.test(next.field));
    return this.#continuations.remarkOnly(card, offset);
  }

  #add(card: Card, name: string, operation: string, pieces: Piece[], isFaulty: boolean): Statement {
    const place = placeOn(card, name === '' ? 2 + card.field.slice(2).search(/\S/) : 2);
    const parameters = Field.join(
      pieces.map((piece) => piece.parameters).filter(({ text }) => text !== ''),
      place,
    );
    const statement = { name: name.toUpperCase(), operation, parameters, pieces, isFaulty, place };
    this.#statements.push(statement);
    return statement;
  }

  #reportOperation(card: Card, name: string, verb: string, offset: number): void {
    const template = templateIn(card.field);
    const before = this.#statements.at(-1)?.pieces.at(-1)?.card.line;
    if (template && template.offset <= offset) {
      this.#reporter.error(placeOn(card, template.offset), 'unfilled-template', unfilledTemplate(template.text));
    } else if (name === '' && /[=,(']/.test(verb) && before !== undefined) {
      const message = `This line continues nothing. Is a comma missing at the end of line ${before}?`;
      this.#reporter.error(placeOn(card, offset), 'missing-comma', message);
    } else if (verb === '' || /[=,(']/.test(verb)) {
      const message = `No operation such as EXEC or DD follows ${quoted(name)}.\nA comment begins with //*, and a continuation with // and a blank.`;
      this.#reporter.error(placeOn(card, 2), 'unknown-operation', message);
    } else {
      const isIndented = name === '' && OPERATIONS.has(card.field.slice(offset).split(/\s+/)[1] ?? '');
      const fix = isIndented ? ' A name must begin in column 3.' : didYouMean(verb, OPERATIONS);
      this.#reporter.error(placeOn(card, offset), 'unknown-operation', `${quoted(verb)} is not a JCL statement.${fix}`);
    }
  }

  #noteLowerCase({ operation, parameters, pieces, place }: Statement, verb: string): void {
    const name = HEAD.exec(pieces[0]?.card.field ?? '')?.[1] ?? '';
    const coded = ['SET', 'PROC'].includes(operation) ? '' : withoutStrings(parameters.text);
    if (this.#hasLowerCase || !/[a-z]/.test(name + verb + coded.replace(/PARM[\w.]*=.*/, ''))) return;
    this.#hasLowerCase = true;
    const message = 'Lower case outside apostrophes is read as upper case here, but z/OS would refuse it.';
    this.#reporter.warn(place, 'lower-case', message);
  }

  #readData(statement: Statement): void {
    const operands = splitOperands(statement.parameters);
    const kind =
      statement.operation === 'XMIT' ? 'DATA' : operands.map(wordOf).find((word) => /^(\*|DATA)$/.test(word));
    if (kind === undefined) return;
    const coded = operands.find(({ keyword }) => keyword === 'DLM')?.value;
    let delimiter = coded && unquote(coded.text).replaceAll('&&', '&');
    if (coded && delimiter !== undefined && (delimiter.length < 2 || delimiter.length > 18)) {
      this.#reporter.error(coded.place, 'bad-value', 'DLM must have 2 to 18 characters.');
      delimiter = undefined;
    }
    statement.data = this.#takeData(kind === 'DATA', delimiter);
    if (coded && !this.#deck.peek() && kind === 'DATA') {
      const message = `No line begins with ${quoted(delimiter ?? '/*')}, so the data runs to the end of the member.`;
      this.#reporter.warn(coded.place, 'missing-delimiter', message);
    }
    if (this.#deck.peek()?.text.startsWith(delimiter ?? '/*')) this.#deck.take();
  }

  /** With `DD *,DLM=`, JES2 also stops at `//` and JES3 does not. Where the delimiter does come, it was meant to count. */
  #takeData(holdsJcl: boolean, delimiter?: string): Card[] {
    const isDelimiter = ({ text }: Card): boolean => text.startsWith(delimiter ?? '/*');
    const closing = delimiter && this.#deck.find((card) => isDelimiter(card) || /^\/\/.*[\s,]DLM=/i.test(card.field));
    const endsAtJcl = !holdsJcl && !(closing && isDelimiter(closing));
    return this.#deck.takeUntil((card) => isDelimiter(card) || (endsAtJcl && card.text.startsWith('//')));
  }

  #readImpliedData(first: Card): void {
    const place = placeOn(first);
    const data = [first, ...this.#takeData(false)];
    const parameters = Field.at('*', place);
    this.#statements.push({ name: 'SYSIN', operation: 'DD', parameters, pieces: [], data, isFaulty: false, place });
  }

  #readTransmission(card: Card): void {
    this.#add(card, '', 'XMIT', [], false).data = this.#takeData(true, /\sDLM=(\S\S)/.exec(card.field)?.[1]);
    this.#deck.take();
  }

  /** What stands between CNTL and ENDCNTL is for a printing subsystem. */
  #skipControl({ place }: Statement): void {
    this.#deck.takeUntil(({ field }) => /^\/\/(?!\*)\S*\s+ENDCNTL(\s|$)/i.test(field));
    if (!this.#deck.take()) this.#reporter.error(place, 'missing-endcntl', 'This CNTL has no ENDCNTL.');
  }

  #skipToNextJob(nullStatement: Card): void {
    const skipped = this.#deck.takeUntil(({ field }) => STARTS_JOB.test(field));
    const first = skipped.find((card) => /^\/\/(?!\*)\s*\S/.test(card.field));
    if (!first) return;
    const message = `This and what follows are ignored, because the // on line ${nullStatement.line} ends the job.`;
    this.#reporter.warn(placeOn(first), 'after-null-statement', message);
  }
}

export function tooLong(): string {
  return `This is longer than the limit of ${JCL_LIMITS.statementCharacters} characters.`;
}
