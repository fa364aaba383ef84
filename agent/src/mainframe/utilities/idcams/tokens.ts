// IDCAMS's cards as tokens. A command ends with its line, unless the line ends in a hyphen or inside a comment.
// A plus sign continues a word as well.
import { UTILITY_LIMITS } from '@estafet/shared/limits';
import { ControlError, type DdPosition } from '../control/problems.ts';

export interface Token {
  kind: 'word' | 'quoted' | 'hex' | 'operator' | 'open' | 'close' | 'end';
  /** A word is in capitals. */
  text: string;
  place: DdPosition;
}

interface CommandText {
  text: string;
  places: DdPosition[];
}

const LAST_COLUMN = 72;
const CARD_COLUMNS = 80;
const TOKEN =
  /[\s,]+|(?<hex>X'[^']*')|(?<quoted>'(?:[^']|'')*')|(?<open>\()|(?<close>\))|(?<operator>[¬^!<>]?=|[<>])|(?<word>[^\s,()'=<>¬^!]+)/giy;

export function tokenize(dd: string, lines: readonly string[]): Token[] {
  if (lines.length > UTILITY_LIMITS.controlLines) {
    throw new ControlError({ dd, line: 1, column: 1 }, `${dd} has more than ${UTILITY_LIMITS.controlLines} lines.`);
  }
  return commandTexts(dd, lines).flatMap(tokensOf);
}

function commandTexts(dd: string, lines: readonly string[]): CommandText[] {
  const all: CommandText[] = [];
  let open: CommandText | undefined;
  let comment: DdPosition | undefined;
  let [isQuoted, isJoining] = [false, false];
  for (const [index, line] of lines.entries()) {
    if (open === undefined) all.push((open = { text: '', places: [] }));
    const characters = withoutSequenceNumber(line);
    const kept: [string, DdPosition][] = [];
    for (let at = 0; at < characters.length; at++) {
      const [character = '', following = ''] = characters.slice(at, at + 2);
      const place = { dd, line: index + 1, column: at + 1 };
      if (comment !== undefined) {
        if (character + following === '*/') [comment, at] = [undefined, at + 1];
      } else if (!isQuoted && character + following === '/*') {
        [comment, at] = [place, at + 1];
        kept.push([' ', place]);
      } else if (!isQuoted && character === ';') break;
      else if (!(isJoining && kept.length === 0 && character === ' ')) {
        if (character === "'") isQuoted = !isQuoted;
        kept.push([character, place]);
      }
    }
    while (kept.at(-1)?.[0].trim() === '') kept.pop();
    const mark = /[-+]/.test(kept.at(-1)?.[0] ?? '') ? kept.pop()?.[0] : undefined;
    isJoining = mark === '+';
    if (!isJoining) kept.push([' ', { dd, line: index + 1, column: (kept.at(-1)?.[1].column ?? 0) + 1 }]);
    append(open, kept);
    if (mark === undefined && comment === undefined) [open, isQuoted] = [undefined, false];
  }
  if (comment !== undefined) throw new ControlError(comment, 'This comment is never closed. End it with */.');
  return all;
}

function append(commandText: CommandText, characters: readonly [string, DdPosition][]): void {
  for (const [character, place] of characters) {
    commandText.text += character;
    while (commandText.places.length < commandText.text.length) commandText.places.push(place);
    if (commandText.text.length > UTILITY_LIMITS.statementCharacters) {
      throw new ControlError(place, `A command may have ${UTILITY_LIMITS.statementCharacters} characters.`);
    }
  }
}

/** Text that runs on past column 72 is kept: to cut a name short could delete the wrong data set. */
function withoutSequenceNumber(line: string): string[] {
  const characters = Array.from(line.trimEnd().slice(0, UTILITY_LIMITS.statementCharacters + 1));
  const tail = characters.slice(LAST_COLUMN).join('');
  const isApart = /[ )/-]/.test(characters[LAST_COLUMN - 1] ?? '') && /^[\w ]*\d$/.test(tail);
  const isNumbered = characters.length <= CARD_COLUMNS && (isApart || /^\d{8}$/.test(tail));
  return isNumbered ? characters.slice(0, LAST_COLUMN) : characters;
}

function tokensOf({ text, places }: CommandText): Token[] {
  const tokens: Token[] = [];
  const last = places.at(-1);
  if (last === undefined) return tokens;
  let reached = 0;
  for (const match of text.matchAll(TOKEN)) {
    reached = match.index + match[0].length;
    const [kind, found] = Object.entries(match.groups ?? {}).find(([, value]) => value !== undefined) ?? [];
    if (found === undefined) continue;
    const inner = kind === 'hex' ? found.slice(2, -1) : found.slice(1, -1).replaceAll("''", "'");
    const value = kind === 'hex' || kind === 'quoted' ? inner : found.toUpperCase();
    tokens.push({ kind: kind as Token['kind'], text: value, place: places[match.index] ?? last });
  }
  if (reached < text.length) {
    const cause = text[reached] === "'" ? 'This apostrophe is never closed.' : `"${text[reached]}" cannot stand here.`;
    throw new ControlError(places[reached] ?? last, cause);
  }
  return tokens.length === 0 ? [] : [...tokens, { kind: 'end', text: '', place: last }];
}
