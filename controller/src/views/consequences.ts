// What a previewed change is likely to lead to, in words.
import { ENGINE_LIMITS } from '@estafet/shared/limits';
import type { Instant } from '@estafet/shared/time/types';
import type { Consequence } from '../engine/preview/consequences.ts';
import { cycleName } from '../engine/messages/spelling.ts';
import type { State } from '../engine/state/state.ts';
import type { Change } from '../contract/shapes/cycles.ts';
import { reasonOf } from './reasons.ts';
import { isHidden } from './visible-state.ts';

/** `state` is the one that the change would leave, and `cycle` the id of the cycle that it addresses. */
export function consequenceViews(
  state: State,
  consequences: Consequence[],
  cycle: string | undefined,
  now: Instant,
): Pick<Change, 'consequences' | 'warnings'> {
  const seen = consequences.filter((each) => !isHidden(state, each.cycle.head.table));
  const listed = seen.slice(0, ENGINE_LIMITS.effects).map((each) => ({
    kind: each.kind,
    table: each.cycle.head.table,
    cycle: each.cycle.head.id,
    workload: each.work?.record.name ?? null,
    text: describe(state, each, cycle, now),
  }));
  return { consequences: listed, warnings: listed.length < seen.length ? [totalsOf(seen)] : [] };
}

const TOTALS = { halts: 'cycles that halt', starts: 'starts', skipped: 'skipped', waits: 'left waiting' };

/** A list that is cut short may leave out a whole kind. */
function totalsOf(consequences: Consequence[]): string {
  const totals = Object.entries(TOTALS).flatMap(([kind, words]) => {
    const { length } = consequences.filter((each) => each.kind === kind);
    return length > 0 ? `${words}: ${length.toLocaleString('en')}` : [];
  });
  return `Only the first ${ENGINE_LIMITS.effects.toLocaleString('en')} consequences are listed. In all, ${totals.join('; ')}.`;
}

function describe(
  state: State,
  { kind, cycle, work }: Consequence,
  addressed: string | undefined,
  now: Instant,
): string {
  const { id, halted, closed } = cycle.head;
  if (!work) return `${cycleName(cycle)} ${closed === undefined ? `halts: ${halted}` : `is closed: ${closed}`}.`;
  const name = id === addressed ? work.record.name : `${work.record.name} of ${cycleName(cycle)}`;
  const reason = work.record.status === 'waiting' || kind !== 'starts' ? reasonOf(state, work, now) : null;
  const news = {
    starts: reason === null ? 'starts' : 'is ready to start',
    skipped: 'is skipped',
    waits: 'is left waiting',
  }[kind];
  return `${name} ${news}.${reason === null ? '' : ` ${reason}`}`;
}
