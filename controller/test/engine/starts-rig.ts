// What the tests of changed starts and dated versions look at.
import { parseDuration } from '@estafet/shared/time/durations';
import { tableView } from '../../src/views/site.ts';

export const [MON, TUE, WED, SAT] = ['2026-12-21', '2026-12-22', '2026-12-23', '2026-12-26'];

const short = (at) => new Date(at).toISOString().slice(8, 16).replace('T', ' ');

/** `21 at 22 02:00` is the cycle of the 21st, planned for 02:00 on the 22nd. */
export const made = (rig, table = 't') =>
  rig.facts
    .filter(({ type, head }) => type === 'cycle-opened' && head.table === table)
    .map(({ head }) => `${head.date.slice(8)} at ${short(head.plannedAt)}`);

export const missed = (rig) =>
  rig.state.tables
    .get('t')
    .record.misses.map(({ date, count, reason }) => `${date.slice(8)}${count > 1 ? ` x${count}` : ''}: ${reason}`);

export const viewOf = (rig, table = 't') => tableView(rig.state, rig.state.tables.get(table), rig.now);

export const down = (rig, duration: string, from = 'snapshot') => rig.crash(from, parseDuration(duration));

export function setClock(rig, by: string) {
  const byMs = by.startsWith('-') ? -parseDuration(by.slice(1)) : parseDuration(by);
  rig.now += byMs;
  rig.send({ type: 'clock', byMs });
}
