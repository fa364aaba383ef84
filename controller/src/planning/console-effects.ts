// Of a table's console lines, a simulation carries out those that can set other work going.
import { isIsoDate } from '@estafet/shared/time/dates';
import type { IsoDate } from '@estafet/shared/time/types';
import type { CommandOf } from '../engine/commands/carry-out.ts';

type Effect = CommandOf<'wto'> | CommandOf<'setCondition'> | CommandOf<'start'>;

/** `date` is that of the cycle that issues the line. */
export function effectOf(line: string, date?: IsoDate): Effect | undefined {
  const [, text] = /^wto\s+(.+)$/is.exec(line) ?? [];
  if (text !== undefined) return { verb: 'wto', text: text.replace(/^(["'])(.*)\1$/s, '$2') };
  const [, name] = /^condition\s+set\s+(\S+)$/i.exec(line) ?? [];
  if (name !== undefined) return { verb: 'setCondition', name, date };
  const [, table, given] = /^start\s+(\S+)(?:\s+--date[\s=]+(\S+))?$/i.exec(line) ?? [];
  return table !== undefined && (given === undefined || isIsoDate(given))
    ? { verb: 'start', table, date: given }
    : undefined;
}
