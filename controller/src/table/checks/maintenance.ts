// A job that is too long for every gap between weekly maintenance windows would never start by itself.
import { fold, listNames } from '@estafet/shared/names';
import { formatDuration } from '@estafet/shared/time/durations';
import type { Workload } from '../definition.ts';
import type { SiteTables, WeeklyGaps } from './site-tables.ts';
import type { Draft } from './workload-index.ts';

/** The systems or the resource whose gaps are all shorter than this, with the longest of those gaps. */
export function tooShortFor(
  { systems, needs = [], type }: Workload,
  ms: number,
  gaps: WeeklyGaps,
): { names: string[]; gapMs: number } | undefined {
  if (type === 'stc') return undefined;
  const choices = [
    ...(systems.length > 0 ? [{ names: systems, of: gaps.systems }] : []),
    ...needs.map(({ resource }) => ({ names: [resource], of: gaps.resources })),
  ];
  return choices
    .map(({ names, of }) => ({ names, gapMs: Math.max(...names.map((name) => of.get(fold(name)) ?? Infinity)) }))
    .find(({ gapMs }) => gapMs < ms);
}

export function checkMaintenance({ table, document }: Draft, { site }: SiteTables): void {
  if (!site?.weeklyGaps) return;
  for (const [number, workload] of table.workloads.entries()) {
    const { name, durationMs } = workload;
    const short = durationMs === undefined ? undefined : tooShortFor(workload, durationMs, site.weeklyGaps);
    if (!short) continue;
    const cause = `${name} takes longer than the ${formatDuration(short.gapMs)} between the weekly maintenance windows of ${listNames(short.names)}.`;
    document.warning(
      ['workloads', number, 'duration'],
      'never-fits',
      `${cause}\nIt will start only when a person says so.`,
    );
  }
}
