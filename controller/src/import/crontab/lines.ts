// The lines of a crontab, as the Vixie family of crons reads them.
import { quoted } from '@estafet/shared/documents/faults';
import { messageOf } from '@estafet/shared/errors';
import { IMPORT_LIMITS } from '@estafet/shared/limits';
import { parseCron } from '../../time/cron.ts';
import { type Mistake, type Origin, refusalOf } from '../report.ts';
import { refuseOtherKind, type Source } from '../source.ts';

export interface Setting extends Origin {
  name: string;
  value: string;
}

export interface Entry extends Origin {
  /** Five fields, or a word such as `@daily`. */
  times: string;
  /** How the times were changed, if they were in another cron's dialect. */
  dialect?: string;
  /** Why cron accepts the line and never runs it. */
  dormant?: string;
  /** The command, perhaps after a user. */
  rest: string;
  comment: string;
  settings: ReadonlyMap<string, Setting>;
}

const SETTING = /^(?:"([^"=]+)"|'([^'=]+)'|([^\s=]+))[ \t]*=[ \t]*(.*)$/s;
/** A leading hyphen asks cronie not to log the job. */
const ENTRY = /^-?(@\S+|[\d*?~]\S*(?:[ \t]+\S+){4})[ \t]+(\S.*)$/s;
const NO_ENTRY =
  'This is neither a variable nor an entry.\nAn entry has five time fields and a command: 30 4 * * 1-5 ./job';
const COMMENT_LINES = 3;

export function readCrontab(source: Source): { entries: Entry[]; settings: Setting[] } {
  const { file } = source;
  const entries: Entry[] = [];
  const settings: Setting[] = [];
  const mistakes: Mistake[] = [];
  const current = new Map<string, Setting>();
  let [comments, characters, repeated] = [[] as string[], 0, 0];
  for (const [index, typed] of source.text.split('\n').entries()) {
    const [text, origin] = [typed.trimStart(), { file, line: index + 1 }];
    if (text.startsWith('#')) {
      comments.push(text.replace(/^#+/, '').trim());
      continue;
    }
    const setting = settingOf(text, origin);
    if (setting !== undefined) {
      settings.push(setting);
      current.set(setting.name, setting);
      characters += text.length;
    } else if (text !== '') {
      repeated += characters;
      try {
        entries.push({ ...origin, ...entryOf(text), comment: commentOf(comments), settings: new Map(current) });
      } catch (error) {
        if (mistakes.push({ ...origin, message: messageOf(error) }) >= IMPORT_LIMITS.findings) break;
      }
    }
    const { crontabEntries: mostEntries, crontabVariableCharacters: mostCharacters } = IMPORT_LIMITS;
    if (entries.length > mostEntries || repeated > mostCharacters) {
      const limits = `${mostEntries} entries, with ${mostCharacters} characters of variables among them`;
      throw refusalOf({ ...origin, message: `A crontab can have at most ${limits}.\nSplit the file.` });
    }
    comments = [];
  }
  if (entries.length === 0 && mistakes.length > 0) refuseOtherKind(source, 'crontab');
  if (mistakes.length > 0) throw refusalOf(...mistakes);
  return { entries, settings };
}

function settingOf(text: string, origin: Origin): Setting | undefined {
  const [whole, double, single, bare, typed = ''] = SETTING.exec(text) ?? [];
  if (whole === undefined || /^[<{[]/.test(text)) return undefined;
  const value = typed.trimEnd();
  return { ...origin, name: double ?? single ?? bare ?? '', value: /^(["'])(.*)\1$/s.exec(value)?.[2] ?? value };
}

function entryOf(text: string): Pick<Entry, 'times' | 'dialect' | 'dormant' | 'rest'> {
  const [, typed, rest = ''] = ENTRY.exec(text) ?? [];
  if (typed === undefined) throw new Error(NO_ENTRY);
  const fields = typed.toLowerCase().split(/[ \t]+/);
  if (fields[0] === '@reboot') return { times: '@reboot', rest: rest.trimEnd() };
  if (/^[*?] /.test(rest))
    throw new Error(`${quoted(text)} has six time fields.\nCron takes five, with no seconds or year.`);
  const times = fields.length === 1 ? fields.join() : fields.map(inDebianDialect).join(' ');
  const entry = { times, rest: rest.trimEnd(), dialect: dialectOf(typed) };
  try {
    parseCron(times);
    return entry;
  } catch (error) {
    // February the 31st is the usual way to switch a line off.
    if (!messageOf(error).includes('never fires')) throw error;
    return { ...entry, dormant: messageOf(error) };
  }
}

const LEAST = [0, 0, 1, 1, 0];
const MOST = [59, 23, 31, 12, 7];

function inDebianDialect(field: string, index: number): string {
  const parts = field.split(',').map((part) =>
    part
      .replace(/^\?$/, '*')
      .replace(/([a-z]{3})[a-z]+/g, '$1')
      .replace(/^(\d*)~\d*$/, (_, least: string) => least || String(LEAST[index]))
      .replace(/^(\d+)\/(\d+)$/, `$1-${MOST[index]}/$2`)
      .replace(/\b0+(?=\d)/g, ''),
  );
  return parts.map((part) => (index === 4 ? part.replace(/^(?!sun|0)(\w+)-(sun|0)\b/, '$1-7') : part)).join(',');
}

function dialectOf(typed: string): string | undefined {
  if (typed.includes('~')) return 'A value picked at random with ~ is now the first of its range.';
  if (/(^|[\s,])\d+\/\d/.test(typed))
    return 'A step with no range, which crons read differently, runs to the end of its field.';
  return /[a-z1-6]-(sun\w*|0)$/i.test(typed)
    ? 'A range that ends on Sunday is read forwards, which not every cron does.'
    : undefined;
}

/** The remark just above an entry, unless it is a switched-off entry, a ruler, or the heading that cron supplies. */
function commentOf(comments: string[]): string {
  if (comments.length > COMMENT_LINES) return '';
  const isRemark = (text: string): boolean => /\p{L}/u.test(text) && !ENTRY.test(text) && !/^m\s+h\s+dom\b/.test(text);
  return comments.filter(isRemark).join(' ');
}

/** Cuts at the first `%` without a backslash. What follows is standard input, in which further ones end lines. */
export function splitCommand(rest: string): { command: string; input?: string } {
  const pieces = [''];
  for (const [token] of rest.matchAll(/\\[\\%]|%|[^\\%]+|\\/g)) {
    if (token === '%') pieces.push('');
    else pieces[pieces.length - 1] += token === '\\%' ? '%' : token;
  }
  const [command = '', ...lines] = pieces;
  const input = lines.join('\n');
  return input === '' ? { command } : { command, input: input.endsWith('\n') ? input : `${input}\n` };
}
