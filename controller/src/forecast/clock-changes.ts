import { stretchesOver } from '../time/clock.js';
import { type Day, DAY_MS, modulo } from '@estafet/shared/time/days';
import { formatTimeOfDay } from '@estafet/shared/time/durations';
import { wallTimesOn } from '../time/series.js';
import type { Almanac, Instant, ScheduleEntry } from '@estafet/shared/time/types';

/** What a clock change does to an entry's starts on a date. `starts` are those that no `exclude` took away. */
export function explainClockChanges(entry: ScheduleEntry, almanac: Almanac, day: Day, starts: Instant[]): string[] {
  const times = entry.exclude ? undefined : wallTimesOn(entry, almanac, day);
  if (times === undefined) return [];
  return stretchesOver(almanac.timezone, times.first, times.last).flatMap(({ from, offsetMs, priorOffsetMs }) => {
    const [before, after] = [from + priorOffsetMs, from + offsetMs];
    const wall = times.next(Math.min(before, after));
    if (wall >= Math.max(before, after)) return [];
    const isSkip = before < after;
    const change = `the clocks go ${isSkip ? 'forward' : 'back'} from ${clockOf(before)} to ${clockOf(after)}`;
    if (isSkip && times.followClock) return [`${change}, so the starts in between are left out`];
    if (!starts.includes(isSkip ? from : wall - priorOffsetMs)) return [];
    if (times.followClock) return [`${change}, so the starts in between come twice`];
    return [
      `${change}, so the start at ${clockOf(wall)} comes ${isSkip ? `at ${clockOf(after)}` : 'once, the first time'}`,
    ];
  });
}

function clockOf(wall: number): string {
  return formatTimeOfDay(Math.floor(modulo(wall, DAY_MS) / 1000));
}
