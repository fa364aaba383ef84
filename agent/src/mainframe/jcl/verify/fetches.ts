// What a job fetches is there before its first step.
import { join, resolve } from 'node:path';
import { isFetched } from '../../../job/declared-files.ts';
import type { JobContext } from '../../../job/job.ts';
import { dataSetNamedBy, parseReference } from '../../datasets/names.ts';
import type { JobReading } from '../resolve/resolve.ts';
import { DataSetWalk } from './data-sets.ts';
import type { Inspection } from './inspection.ts';

export function supposeFetched(
  { order, system }: Pick<JobContext, 'order' | 'system'>,
  reading: JobReading,
  inspection: Inspection,
): void {
  if (!order.fetches) return;
  const { forecast, dir } = inspection;
  const { place, steps } = reading.job;
  const actor = { workload: order.workload, step: 'fetch', branches: [], isDoubtful: false };
  for (const { to } of order.fetches.filter((fetch) => dataSetNamedBy(fetch.to) !== undefined)) {
    // A walk of its own, as the job's counts its generations from the one that was fetched.
    const walk = new DataSetWalk(inspection, reading);
    const { member, ...reference } = parseReference(to);
    const name = walk.nameOf(reference, place, actor);
    if (name === undefined) continue;
    const { thing } = forecast.dataSet(name, actor);
    if (!thing) walk.change(name, member === undefined ? {} : { kind: 'library' }, actor);
    if (member !== undefined) inspection.change(join(forecast.catalogue.pathOf(name), member), {}, actor);
  }
  const context = { order: { ...order, dir: undefined }, system, workdir: dir };
  for (const { target } of steps.flatMap(({ dds }) => dds).flatMap(({ allocations }) => allocations)) {
    const path = target.kind === 'path' ? resolve(dir, target.path) : undefined;
    if (path !== undefined && isFetched(path, context)) inspection.change(path, {}, actor);
  }
}
