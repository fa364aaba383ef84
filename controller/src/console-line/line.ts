// A line of the console language, taken apart: what it says once its prefix is gone, and its words.
import { invalid } from '@estafet/shared/errors';
import { CONSOLE_LIMITS } from '@estafet/shared/limits';
import { type EventText, fillIn, hasPlaceholder } from './placeholders.ts';

export interface Line {
  /** Without its prefix: what a rule or a trigger may be listening for. */
  text: string;
  /** In lower case, with a short form spelled out. */
  verb: string;
  /** What follows the verb. Lazy, as the text of an event need not close its quotes. */
  operands: () => string[];
  /** For a rule's line: what `&arg` and `&text` stand for. They are still in `text` and in the operands. */
  event?: EventText;
}

const PREFIX = /^(?:estafet\s+|(?:f|modify)\s+xdi\s*,\s*|xdi\s+|\.\s*)/i;
const SHORT_FORMS = new Map([
  ['rc', 'rcmd'],
  ['msg', 'wto'],
  ['?', 'help'],
]);
/** Verbs that end in free text, with the number of words before it. */
const FREE_TEXT = new Map([
  ['wto', 0],
  ['rcmd', 1],
  ['reply', 1],
]);
const OPTION = /^(--[a-z]|-[hy]$)/;

export function readLine(line: string, event?: EventText): Line {
  const whole = line.trim();
  if ((event ? fillIn(whole, event) : whole).length > CONSOLE_LIMITS.lineCharacters) {
    throw invalid(`A command may have ${CONSOLE_LIMITS.lineCharacters} characters at most.`);
  }
  const { text, verb, rest } = partsOf(whole);
  if (!event || !hasPlaceholder(text)) return { text, verb, operands: () => typedOperands(verb, rest) };
  return { text, verb, event, operands: () => (FREE_TEXT.has(verb) ? freeWords(rest) : typedOperands(verb, rest)) };
}

/** The line as the rules and triggers on commands hear it. */
export function spokenText({ text, event }: Line): string {
  if (!event) return text;
  return splitWords(text)
    .map((word) => fillIn(word, event))
    .join(' ')
    .trim();
}

export function endsInFreeText(line: string): boolean {
  return FREE_TEXT.has(partsOf(line.trim()).verb);
}

function partsOf(line: string): { text: string; verb: string; rest: string } {
  const text = line.replace(PREFIX, '');
  const [first, rest] = takeWord(text);
  return { text, verb: SHORT_FORMS.get(first.toLowerCase()) ?? first.toLowerCase(), rest };
}

function takeWord(text: string): [word: string, rest: string] {
  const end = text.search(/\s|$/);
  return [text.slice(0, end), text.slice(end).trimStart()];
}

/** Free text is taken as typed, unless options come first or it is all in one pair of quotes. */
function typedOperands(verb: string, rest: string): string[] {
  // zJOS operands may be joined by commas.
  if (verb === 'scd') return splitWords(rest.replace(/,(?=(TAB|JOB)=)/gi, ' '));
  const before = FREE_TEXT.get(verb);
  const [first, afterFirst] = takeWord(rest);
  if (before === undefined || rest === '' || OPTION.test(first)) return splitWords(rest);
  const text = before === 0 ? rest : afterFirst;
  const isQuoted = /^('[^']*'|"[^"]*")$/.test(text);
  return ['--', ...(before === 0 ? [] : [first]), ...(text === '' ? [] : isQuoted ? splitWords(text) : [text])];
}

/** Free text that is to take an event's text is split, so that `rcmd` can quote each word for the shell. */
function freeWords(rest: string): string[] {
  const words = splitWords(rest);
  return OPTION.test(words[0] ?? '') ? words : ['--', ...words];
}

const PIECE = /'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|([^\s'"\\]+|\\$)|(\s+)|(['"])/gs;

/** Splits a line at blanks, as a shell would. Quotes and `\` keep words together, and nothing is expanded. */
export function splitWords(line: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  for (const [, single, double, escaped, bare, blank, open] of line.matchAll(PIECE)) {
    if (open !== undefined) throw invalid(`A quote (${open}) is not closed.`);
    if (blank === undefined) word = (word ?? '') + (single ?? double?.replace(/\\(["\\$`])/g, '$1') ?? escaped ?? bare);
    else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  return word === undefined ? words : [...words, word];
}
