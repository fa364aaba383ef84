// Checks one job that has sound syntax against this host, step by step.
import { stepLabel } from '@estafet/protocol/jobs';
import { findUtility } from '../../utilities/launch.ts';
import type { JobReading } from '../resolve/resolve.ts';
import type { ProgramSearch } from '../run/programs.ts';
import { type Result, whyBypassed } from '../run/selection.ts';
import { unsupportedIn } from '../run/unsupported.ts';
import { DataSetWalk } from './data-sets.ts';
import { followIdcams } from './idcams.ts';
import type { Inspection } from './inspection.ts';
import type { StepRef } from './catalogue-forecast.ts';
import { checkProgram } from './programs.ts';
import { checkUtility } from './utilities.ts';

export function inspectJob(
  workload: string,
  reading: JobReading,
  search: Omit<ProgramSearch, 'stepLibraries'>,
  inspection: Inspection,
): void {
  const { job } = reading;
  for (const finding of unsupportedIn(job)) inspection.reporter.warn(finding, finding.code, finding.message);
  const walk = new DataSetWalk(inspection, reading);
  if (job.joblib) walk.allocate([job.joblib], { workload, step: 'JOBLIB', branches: [], isDoubtful: false });
  const results: Result[] = [];
  for (const step of job.steps) {
    const { number, branches, place } = step;
    const isDoubtful = number < (job.restartAt ?? 1) || whyBypassed(job, step, results) !== undefined;
    const actor: StepRef = { workload, step: stepLabel(step), branches, isDoubtful };
    results.push({ number, cc: isDoubtful ? null : 0, abend: null });

    for (const allocation of step.dds.flatMap(({ allocations }) => allocations)) {
      if (reading.unknown.has(allocation))
        inspection.notChecked(allocation.place, 'This DD', 'what it names is not known.');
    }
    const dispose = walk.allocate(step.dds, actor);
    inspection.attempt(place, () => {
      const program = checkProgram(step, job.joblib, search, actor, inspection);
      const utility = program?.kind === 'utility' ? findUtility(program.name) : undefined;
      const statements = utility && checkUtility(utility, step, reading, actor, inspection).get('SYSIN');
      if (statements && utility.names.includes('IDCAMS')) followIdcams(statements, actor, walk, inspection);
    });
    dispose();
  }
  walk.endJob();
}
