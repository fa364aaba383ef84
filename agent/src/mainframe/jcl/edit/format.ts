import { isDeepStrictEqual } from 'node:util';
import { invalid } from '@estafet/shared/errors';
import { readJobs } from '../resolve/resolve.ts';
import type { JclEnvironment } from '../environment.ts';
import { canonical, words } from '../syntax/keywords.ts';
import { Reporter } from '../syntax/reporter.ts';
import type { Statement } from '../syntax/statements.ts';
import { type Item, layOut } from './layout.ts';
import { Source } from './source.ts';

export interface Style {
  isOnePerLine: boolean;
  /** DD keywords that go first, in this order. */
  order: readonly string[];
}

const FORMATTED = words('JOB EXEC DD PROC PEND SET INCLUDE JCLLIB IF ELSE ENDIF EXPORT OUTPUT SCHEDULE');

export function formatMember(file: string, text: string, style: Style): string {
  const source = new Source(file, text);
  for (const statement of source.statements.filter((each) => isFree(each, source))) {
    const { operation, parameters } = statement;
    const items = source.itemsOf(statement);
    if (operation === 'IF') {
      const outline = { ...source.headOf(statement), items: wordsOfIf(statement, items), isOnePerLine: false };
      source.replace(statement, layOut({ ...outline, separator: ' ' }), parameters.text);
    } else {
      const ordered = operation === 'DD' ? inOrder(items, style.order) : items;
      const lines = layOut({ ...source.headOf(statement), items: ordered, separator: ',', ...style });
      source.replace(statement, lines, ordered.map((item) => item.text).join(','));
    }
  }
  return source.text();
}

/** A symbol or a directive can make meaning hang on layout. So the result is read again before anyone is given it. */
export function checkSameMeaning(file: string, before: string, after: string, environment: JclEnvironment): void {
  if (isDeepStrictEqual(meaningOf(file, before, environment), meaningOf(file, after, environment))) return;
  throw invalid(`${file} is left as it is: its symbols or variables depend on how it is laid out.`);
}

function meaningOf(file: string, text: string, environment: JclEnvironment): unknown {
  const jobs = readJobs(file, text, environment, new Reporter()).map(({ job }) => job);
  return JSON.parse(
    JSON.stringify(jobs, (key, value: unknown) => (key === 'place' || key === 'places' ? undefined : value)),
  );
}

/** A scheduler's directive may choose among a statement's lines, or put a value in a given column. */
function isFree(statement: Statement, source: Source): boolean {
  const { operation, parameters, pieces } = statement;
  const hasDirective = source.cardsOf(statement).some(({ field }) => /^\/\/\*(%OPC|.*%%)/.test(field));
  if (!FORMATTED.has(operation) || hasDirective || /\?\d\d[A-Z]/.test(parameters.text)) return false;
  return (
    !pieces.some(({ remark }) => remark.startsWith('%%')) && !(operation === 'IF' && parameters.text.includes("'"))
  );
}

function wordsOfIf({ parameters }: Statement, items: readonly Item[]): Item[] {
  const tests = parameters.text
    .trim()
    .split(/\s+/)
    .map((text): Item => ({ text, remarks: [], comments: [] }));
  const [remarks, comments] = [items.flatMap((item) => item.remarks), items.flatMap((item) => item.comments)];
  return [...tests, { text: 'THEN', remarks, comments }];
}

function inOrder(items: Item[], order: readonly string[]): Item[] {
  const keywordOf = ({ text }: Item): string | undefined => /^(\w+)=/.exec(text)?.[1]?.toUpperCase();
  if (items.slice(1).some((item) => keywordOf(item) === undefined)) return items;
  const wanted = order.map((keyword) => canonical(keyword.toUpperCase()));
  const rankOf = (item: Item): number => {
    const keyword = keywordOf(item);
    return keyword === undefined ? -1 : [...wanted, canonical(keyword)].indexOf(canonical(keyword));
  };
  return items.toSorted((a, b) => rankOf(a) - rankOf(b));
}
