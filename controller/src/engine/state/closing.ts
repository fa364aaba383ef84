// When a table's `closeAfter` closes a stuck cycle. The engine acts on this, and the views show the same.
import type { Instant } from '@estafet/shared/time/types';
import type { Cycle, State } from './state.ts';

/** `keptOpen` says why it is not closed at that time, as things stand. */
export function closingOf(state: State, cycle: Cycle): { at: Instant; keptOpen?: string } | undefined {
  const { head, plan, works } = cycle;
  const { closeAfterMs } = plan.table;
  if (closeAfterMs === undefined || head.status !== 'stuck' || head.closed !== undefined) return undefined;
  // Release 1.0.0 did not store when a cycle got stuck.
  const since = head.stuckSince ?? works.reduce((last, { record }) => Math.max(last, record.since), head.openedAt);
  const at = since + closeAfterMs;
  // Closing frees its resources and lets the next start go, and that job may still be running.
  const lost = works.find(({ record }) => record.status === 'unknown');
  if (lost) return { at, keptOpen: `the outcome of ${lost.record.name} is unknown` };
  // What mended it may be among the commands that the store has lost.
  return state.site.isCatchingUp ? { at, keptOpen: 'the store has lost commits, and submission is off' } : { at };
}
