import type { OtherJob, Report } from '../../contract/shapes/cycles.ts';
import { clock } from './layout.ts';

/** `LOAD of feed`, with its date if that is not the waiting cycle's. */
export function otherJobName({ workload, table, date }: OtherJob, cycle: { date: string }): string {
  return `${workload} of ${table}${date === cycle.date ? '' : ` ${date}`}`;
}

/** Its own workloads, with other cycles' jobs in their places. */
export function criticalPathNames(report: Report): string[] {
  const { criticalPath, upstream = [], startedAt } = report;
  const before = new Map<string, string[]>();
  for (const job of upstream) {
    const { status, plannedStart, leadsTo } = job;
    const note = plannedStart
      ? ` (planned for ${clock(plannedStart, startedAt)})`
      : status === 'unplanned'
        ? ' (no start is planned)'
        : '';
    before.set(leadsTo, [...(before.get(leadsTo) ?? []), otherJobName(job, report) + note]);
  }
  return criticalPath.flatMap((name) => [...(before.get(name) ?? []), name]);
}
