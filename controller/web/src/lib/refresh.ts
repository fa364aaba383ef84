// Keeps every read on the page true. The controller tells of each commit, and an answer may rest on any of them (a wait
// can be explained by another table's work), so no view says what it depends on, and none can be forgotten.
// A read whose answer cannot change opts out with `staleTime: 'static'`.
import type { Query } from '@tanstack/react-query';
import { WEB_LIMITS } from '@estafet/shared/limits';
import { ApiError } from './call.ts';
import { queryClient } from './queries.ts';
import type { LiveEvent } from './types.ts';

/** The reads that are being made again or are resting, and whether each has gone stale once more. */
const underWay = new Map<Query, { isStale: boolean }>();

export function noteEvent({ type }: LiveEvent): void {
  for (const query of queryClient.getQueryCache().getAll()) {
    if (!isForbidden(query) && (type !== 'hello' || concernsSite(query))) void refresh(query);
  }
}

/** After a change of our own, or a time without the stream. */
export function refreshAll(): void {
  void queryClient.invalidateQueries();
}

/** Such a refusal may be audited. That is a commit, so asking again at each commit would never end. */
function isForbidden({ state: { error } }: Query): boolean {
  return error instanceof ApiError && error.status === 403;
}

/** The time and the agents' links change with no commit, so reads that name no table follow the heartbeat too. */
function concernsSite({ queryKey }: Query): boolean {
  return !queryKey.some((part) => typeof part === 'object' && part !== null && 'table' in part);
}

/** Each read rests in proportion to its own cost: a busy controller is asked less, and a slow read delays no other. */
async function refresh(query: Query): Promise<void> {
  const earlier = underWay.get(query);
  if (earlier) return void (earlier.isStale = true);
  const turn = { isStale: true };
  const only = { predicate: (each: Query) => each === query };
  underWay.set(query, turn);
  while (turn.isStale && !isForbidden(query)) {
    // A read that is under way may have been answered before the change.
    await queryClient.refetchQueries({ ...only, fetchStatus: 'fetching' }, { cancelRefetch: false });
    turn.isStale = false;
    const began = performance.now();
    await queryClient.invalidateQueries(only, { cancelRefetch: false });
    const restMs = Math.min(WEB_LIMITS.mostRestMs, Math.max(WEB_LIMITS.restMs, 4 * (performance.now() - began)));
    await new Promise((resolve) => setTimeout(resolve, restMs));
  }
  underWay.delete(query);
}
