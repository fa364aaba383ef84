// Reads a compiled zone file (TZif, RFC 8536), as in /usr/share/zoneinfo: a list of clock changes, and then a POSIX TZ
// rule for all later times. Date libraries ask Node for a zone's rules or carry a copy, so none sees the host's.
import { dayFrom, DAY_SECONDS, fieldsOf, modulo, monthAround, weekdayIndex } from '@estafet/shared/time/days';

/** Gives the seconds by which a zone's clocks are ahead of UTC, at a time in seconds since 1970. */
export type ZoneRules = (second: number) => number;

const HEADER_BYTES = 44;
const TYPE_BYTES = 6;

const NAME = '(?:<[^>]+>|[A-Za-z]+)';
const TIME = String.raw`[+-]?\d+(?::\d+){0,2}`;
const CHANGE = String.raw`,(M\d+\.\d\.\d|J?\d+)(?:/(${TIME}))?`;
/** Such as `CET-1CEST,M3.5.0,M10.5.0/3`. */
const POSIX_RULE = new RegExp(`^${NAME}(${TIME})(?:${NAME}(${TIME})?${CHANGE}${CHANGE})?$`);

/** Throws if the file is damaged, is of version 1, or counts leap seconds, which JavaScript's clock does not. */
export function parseTzif(file: Buffer): ZoneRules {
  // The data comes twice: with times of 4 bytes for old readers, and then of 8.
  const { start, changes, types, leaps, end } = blockAt(file, blockAt(file, 0, 4).end, 8);
  if (leaps > 0) throw new Error('The zone file counts leap seconds.');
  const offsetOf = (type: number): number => {
    if (type >= types) throw new Error('The zone file names an offset that it lacks.');
    return file.readInt32BE(start + changes * 9 + type * TYPE_BYTES);
  };
  const first = offsetOf(0);
  const listed = Array.from({ length: changes }, (_, index) => ({
    at: Number(file.readBigInt64BE(start + index * 8)),
    offset: offsetOf(file.readUInt8(start + changes * 8 + index)),
  }));
  const footer = /^\n(.*)\n/.exec(file.toString('latin1', end))?.[1];
  if (footer === undefined) throw new Error('The zone file is cut short.');
  const later = footer === '' ? undefined : parsePosixRule(footer);
  const lastAt = listed.at(-1)?.at ?? -Infinity;
  return (second) =>
    later && second >= lastAt ? later(second) : (listed.findLast(({ at }) => at <= second)?.offset ?? first);
}

function blockAt(
  file: Buffer,
  at: number,
  timeBytes: number,
): Record<'start' | 'changes' | 'types' | 'leaps' | 'end', number> {
  if (file.toString('latin1', at, at + 4) !== 'TZif') throw new Error('This is no zone file of version 2 or later.');
  const count = (index: number): number => file.readUInt32BE(at + 20 + index * 4);
  const [flags, leaps, changes, types, letters] = [count(0) + count(1), count(2), count(3), count(4), count(5)];
  const start = at + HEADER_BYTES;
  const end = start + changes * (timeBytes + 1) + types * TYPE_BYTES + letters + leaps * (timeBytes + 4) + flags;
  if (end > file.length) throw new Error('The zone file is cut short.');
  return { start, changes, types, leaps, end };
}

function parsePosixRule(text: string): ZoneRules {
  const [, behind, behindInSummer, firstDay, firstTime = '2', lastDay, lastTime = '2'] = POSIX_RULE.exec(text) ?? [];
  if (behind === undefined) throw new Error(`"${text}" is no POSIX rule for a zone.`);
  const standard = 0 - secondsOf(behind);
  if (firstDay === undefined || lastDay === undefined) return () => standard;
  const summer = behindInSummer === undefined ? standard + 3600 : 0 - secondsOf(behindInSummer);
  const changesIn = (year: number): { at: number; offset: number }[] => [
    { at: dayIn(year, firstDay) * DAY_SECONDS + secondsOf(firstTime) - standard, offset: summer },
    { at: dayIn(year, lastDay) * DAY_SECONDS + secondsOf(lastTime) - summer, offset: standard },
  ];
  return (second) => {
    const { year } = fieldsOf(Math.floor(second / DAY_SECONDS));
    // A year's change can fall in the UTC year before or after it.
    const changes = [year - 1, year, year + 1].flatMap(changesIn).sort((a, b) => a.at - b.at);
    return changes.findLast(({ at }) => at <= second)?.offset ?? standard;
  };
}

/** `M3.5.0` is the last Sunday of March. `J60` is always 1 March, and a bare `0` is 1 January. */
function dayIn(year: number, text: string): number {
  const [number = 0, week = 0, weekday = 0] = text.replace(/^[MJ]/, '').split('.').map(Number);
  if (text.startsWith('J')) return number < 60 ? dayFrom(year, 1, 1) + number - 1 : dayFrom(year, 3, 1) + number - 60;
  if (!text.startsWith('M')) return dayFrom(year, 1, 1) + number;
  const { first, last } = monthAround(dayFrom(year, number, 1));
  const day = first + modulo(weekday - 1 - weekdayIndex(first), 7) + (week - 1) * 7;
  return day > last ? day - 7 : day;
}

function secondsOf(text: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = text.replace(/^[+-]/, '').split(':').map(Number);
  return (text.startsWith('-') ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
}
