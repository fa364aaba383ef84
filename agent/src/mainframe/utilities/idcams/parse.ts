// The order of commands: IF, THEN, ELSE, DO and END. Every bad command is reported, and then none is carried out.
import { isUtf8 } from 'node:buffer';
import { DATA_SET_LIMITS, UTILITY_LIMITS } from '@estafet/shared/limits';
import type { Comparison } from '../control/operands.ts';
import { ControlError, type DdPosition, Problems } from '../control/problems.ts';
import type { ControlProblem } from '../step/utility.ts';
import type { Code, Command } from './commands.ts';
import { numberOf, type Parameter, spellings } from './parameters.ts';
import { readTask } from './read-task.ts';
import { type Token, tokenize } from './tokens.ts';
import { readRecords, type RecordFile } from '../../records/records.ts';

export interface ParsedCommands {
  commands: Command[];
  problems: ControlProblem[];
}

const OPERATORS = spellings('EQ/= NE/¬=/^=/!= GT/> GE/>= LT/< LE/<=');
const HIGHEST_CODE = 16;

/** `encoding` is how the lines were decoded, and so how a key becomes bytes again. */
export function parseIdcams(lines: readonly string[], encoding: BufferEncoding = 'utf8'): ParsedCommands {
  const problems = new Problems();
  const tokens = problems.attempt(() => tokenize('SYSIN', lines)) ?? [];
  return { commands: new Parser(tokens, problems, encoding).sequence(0), problems: problems.list };
}

class Parser {
  readonly #tokens: readonly Token[];
  readonly #problems: Problems;
  readonly #encoding: BufferEncoding;
  #at = 0;

  constructor(tokens: readonly Token[], problems: Problems, encoding: BufferEncoding) {
    this.#tokens = tokens;
    this.#problems = problems;
    this.#encoding = encoding;
  }

  /** To the last line, or inside an IF to the END of its DO. */
  sequence(depth: number): Command[] {
    const commands: Command[] = [];
    while (this.#at < this.#tokens.length && !(depth > 0 && this.#isWord('END'))) {
      const command = this.#problems.attempt(() => this.#command(depth));
      if (command !== undefined) commands.push(command);
      else while (this.#peek().kind !== 'end') this.#at++;
      if (this.#peek().kind === 'end') this.#at++;
    }
    return commands;
  }

  #command(depth: number): Command {
    const verb = this.#take();
    const { place } = verb;
    if (verb.text === 'IF') return this.#conditional(place, depth + 1);
    if (verb.text === 'CANCEL') return { verb: 'CANCEL', place };
    if (verb.text === 'SET') {
      const code = this.#code();
      if (OPERATORS.get(this.#take().text) !== 'EQ') throw new ControlError(place, `Write SET ${code} = 0.`);
      return { verb: 'SET', place, code, value: Math.min(numberOf(this.#take()), HIGHEST_CODE) };
    }
    if (['THEN', 'ELSE', 'DO', 'END'].includes(verb.text)) {
      throw new ControlError(place, `This ${verb.text} belongs to no IF. Is a hyphen missing on a line above?`);
    }
    return { ...readTask(verb, this.#parameters(0), this.#encoding), place };
  }

  #conditional(place: DdPosition, depth: number): Command {
    if (depth > DATA_SET_LIMITS.idcamsDepth) {
      throw new ControlError(place, `IF may be nested ${DATA_SET_LIMITS.idcamsDepth} deep.`);
    }
    const isBracketed = this.#skip('open');
    const code = this.#code();
    const written = this.#take();
    const operator = OPERATORS.get(written.text) as Comparison | undefined;
    if (operator === undefined)
      throw new ControlError(written.place, 'Compare with =, ¬=, >, <, >=, <= or EQ, NE, GT, LT, GE, LE.');
    const value = Math.min(numberOf(this.#take()), HIGHEST_CODE);
    if (isBracketed) this.#skip('close');
    if (!this.#isWord('THEN')) {
      throw new ControlError(
        this.#peek().place,
        'THEN is needed here. If it is on the next line, end this one with a hyphen.',
      );
    }
    const then = this.#clause(depth);
    if (this.#isWord('ELSE', 1)) this.#skip('end');
    return {
      verb: 'IF',
      place,
      code,
      operator,
      value,
      then,
      otherwise: this.#isWord('ELSE') ? this.#clause(depth) : [],
    };
  }

  #clause(depth: number): Command[] {
    const { text, place } = this.#take();
    if (this.#isWord('DO', 1)) this.#skip('end');
    if (this.#isWord('ELSE')) return [];
    if (this.#peek().kind === 'end') {
      const isMeant = text === 'ELSE' || this.#isWord('ELSE', 1);
      if (!isMeant)
        this.#problems.warn(place, 'Nothing follows THEN, so the next line always runs. Is a hyphen missing?');
      return [];
    }
    if (!this.#isWord('DO')) return [this.#command(depth)];
    const opening = this.#take();
    this.#skip('end');
    const commands = this.sequence(depth);
    if (!this.#isWord('END')) throw new ControlError(opening.place, 'This DO has no END.');
    this.#at++;
    return commands;
  }

  /** As on z/OS, the end of a command closes its open parentheses. */
  #parameters(depth: number): Parameter[] {
    const list: Parameter[] = [];
    while (this.#peek().kind !== 'end' && !(depth === 0 && (this.#isWord('ELSE') || this.#isWord('END')))) {
      const token = this.#take();
      if (token.kind === 'close' && depth > 0) return list;
      if (token.kind === 'close' || token.kind === 'operator') {
        const advice = token.text === '=' ? ' A value goes in parentheses.' : '';
        throw new ControlError(token.place, `"${token.text}" cannot stand here.${advice}`);
      }
      if (depth > DATA_SET_LIMITS.idcamsDepth)
        throw new ControlError(token.place, 'The parentheses are nested too deeply.');
      if (token.kind === 'open') list.push({ ...token, text: '', list: this.#parameters(depth + 1) });
      else list.push(this.#skip('open') ? { ...token, list: this.#parameters(depth + 1) } : token);
    }
    return list;
  }

  #code(): Code {
    const { text, place } = this.#take();
    if (text === 'LASTCC' || text === 'MAXCC') return text;
    throw new ControlError(place, 'LASTCC or MAXCC is needed here.');
  }

  #peek(ahead = 0): Token {
    const place = this.#tokens.at(-1)?.place ?? { dd: 'SYSIN', line: 1, column: 1 };
    return this.#tokens[this.#at + ahead] ?? { kind: 'end', text: '', place };
  }

  /** It never passes the end of a command. */
  #take(): Token {
    const token = this.#peek();
    if (token.kind !== 'end') this.#at++;
    return token;
  }

  #skip(kind: Token['kind']): boolean {
    const isThere = this.#peek().kind === kind;
    if (isThere) this.#at++;
    return isThere;
  }

  #isWord(text: string, ahead = 0): boolean {
    const token = this.#peek(ahead);
    return token.kind === 'word' && token.text === text;
  }
}

/** The lines of a DD of statements, as far as one past the limit, and how they were decoded. */
export function readCards(files: readonly RecordFile[]): { lines: string[]; encoding: BufferEncoding } {
  const unbounded = files.map((file) => (file.format === 'text' ? { ...file, recordLength: undefined } : file));
  const cards: Buffer[] = [];
  for (const card of readRecords(unbounded)) if (cards.push(card) > UTILITY_LIMITS.controlLines) break;
  const encoding = cards.every((card) => isUtf8(card)) ? 'utf8' : 'latin1';
  return { lines: cards.map((card) => card.toString(encoding)), encoding };
}
