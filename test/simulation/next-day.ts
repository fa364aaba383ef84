// Whatever the clocks have done, schedules and time rules go on. A table that no operator touches starts every night at
// 03:00, and a seed ends by going on to the next night.
import { DAY_MS } from '../../shared/src/time/days.ts';
import { PROMISES } from './promises.ts';
import type { World } from './world.ts';

export const NIGHTLY = 'nightly';
export const NEXT_NIGHT = Date.parse('2026-12-22T03:00:00Z');

export const nightlySource = {
  file: `${NIGHTLY}.json`,
  text: JSON.stringify({
    ...{ name: NIGHTLY, schedule: { at: '03:00' }, overlap: 'allow', workloads: [{ name: 'MARK' }] },
    rules: [{ name: 'chime', on: { at: '03:00' }, do: [{ wto: 'CHIME' }] }],
  }),
};

/** A clock that was a day ahead may have brought either about already. */
export function checkTheNextNight({ referee: { journal }, timeline }: World) {
  if (!journal.hasStarted(NIGHTLY, NEXT_NIGHT)) timeline.fail(PROMISES.planned, 'The schedule has fallen silent.');
  if (!journal.firings.some(({ rule, at }) => rule === 'chime' && at >= NEXT_NIGHT && at < NEXT_NIGHT + DAY_MS))
    timeline.fail(PROMISES.planned, 'The rule on a time of day has fallen silent.');
}
