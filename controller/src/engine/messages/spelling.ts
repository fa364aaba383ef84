// How messages and remedies write names, times and the commands to type.
import { shellWord } from '../../lib/shell-word.ts';
import { formatInstant } from '../../time/clock.ts';
import type { Instant } from '@estafet/shared/time/types';
import { closingOf } from '../state/closing.ts';
import { defaultEntryOf, tableOf } from '../state/lookup.ts';
import type { Cycle, State } from '../state/state.ts';

const HALF_A_DAY_MS = 12 * 60 * 60 * 1000;

export function cycleName({ head }: Cycle): string {
  return `${head.table} ${head.date}`;
}

/** `05:42`, with seconds if it has any, and with the date if it is far from now. */
export function clockTime(at: Instant, timezone: string, now: Instant): string {
  const text = formatInstant(Math.round(at), timezone);
  const time = text.slice(11, 19).replace(/:00$/, '');
  return Math.abs(at - now) < HALF_A_DAY_MS ? time : `${text.slice(0, 10)} ${time}`;
}

/** A further sentence for a stuck cycle whose table has `closeAfter`, or nothing. */
export function describeClosing(state: State, cycle: Cycle, now: Instant): string {
  const closing = closingOf(state, cycle);
  if (!closing) return '';
  if (closing.keptOpen !== undefined) return ` The cycle does not close by itself while ${closing.keptOpen}.`;
  return ` Unless it is mended, the cycle closes by itself at ${clockTime(closing.at, cycle.almanac.timezone, now)}.`;
}

/** A line that can be pasted into a shell. */
export function commandLine(...words: string[]): string {
  return ['estafet', ...words.map(shellWord)].join(' ');
}

/** The same for a verb on a cycle, naming the cycle only where the newest is another. */
export function commandOn(state: State, cycle: Cycle, verb: string, workload?: string, ...flags: string[]): string {
  const { id, date, table } = cycle.head;
  const own = tableOf(state, table);
  const isNewestOfDate = own.record.ledger.findLast((entry) => entry.date === date)?.id === id;
  const address = isNewestOfDate ? ['--date', date] : ['--cycle', id];
  return spell(cycle, verb, workload, [...flags, ...(defaultEntryOf(own)?.id === id ? [] : address)]);
}

/** For an alert or a message, which may be read when a later cycle is the newest. */
export function lastingCommandOn(cycle: Cycle, verb: string, workload?: string): string {
  return spell(cycle, verb, workload, ['--cycle', cycle.head.id]);
}

function spell({ head }: Cycle, verb: string, workload: string | undefined, flags: string[]): string {
  const names = workload === undefined ? [head.table] : [head.table, workload];
  // A name may begin with a hyphen, and would be taken for a flag.
  const words = names.some((name) => name.startsWith('-')) ? [...flags, '--', ...names] : [...names, ...flags];
  return commandLine(...verb.split(' '), ...words);
}
