// How far a run has come with the files that it fetches.
import { formatBytes } from '@estafet/shared/text/bytes';
import type { WorkloadView } from '../contract/shapes/cycles.ts';
import { isFetching, progressOf } from '../engine/flow/fetches.ts';
import { lastRun } from '../engine/state/lookup.ts';
import type { Work } from '../engine/state/state.ts';

export type Fetching = NonNullable<WorkloadView['fetching']>;

export function fetchingOf(work: Work): Fetching | null {
  if (!isFetching(work)) return null;
  const { fetch: index = 0, doneBytes = 0, totalBytes = 0, wait = null, needsPerson = false } = progressOf(work) ?? {};
  const fetch = lastRun(work).fetches?.[index];
  if (!fetch) return null;
  const { job, file, sources } = fetch;
  return { job, file, system: sources[0]?.system ?? null, doneBytes, totalBytes, wait, needsPerson };
}

export function describeFetching({ job, file, system, doneBytes, totalBytes, wait }: Fetching): string {
  const what = `${file} from ${job}${system === null ? '' : ` on ${system}`}`;
  const share = `${formatBytes(doneBytes)} of ${formatBytes(totalBytes)} (${Math.floor((100 * doneBytes) / totalBytes)}%)`;
  if (wait !== null) return `It waits to fetch ${what}, because ${wait}.${doneBytes > 0 ? ` It has ${share}.` : ''}`;
  return `It is fetching ${what}${totalBytes > 0 ? `, and has ${share}` : ''}.`;
}
