// Whatever the clocks have done, schedules and time rules go on. A table that no operator touches starts every night at
// 03:00, and a seed ends by going on to the next night.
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

/** A clock that was a day ahead may have made that start already. */
export function checkTheNextNight({ referee, timeline }: World, hasRunEarly: boolean) {
  const { journal } = referee;
  if (!journal.hasStarted(NIGHTLY, NEXT_NIGHT)) timeline.fail(PROMISES.planned, 'The schedule has fallen silent.');
  const firedAt = journal.state.firings.get(`${NIGHTLY}/chime`)?.times.at(-1) ?? 0;
  if (!hasRunEarly && Math.abs(firedAt - NEXT_NIGHT) > 10_000)
    timeline.fail(PROMISES.planned, 'The rule on a time of day has fallen silent.');
}
