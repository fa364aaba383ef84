// What a step does with data sets, as far as can be told before it runs.
import { stepLabel } from '@estafet/protocol/jobs';
import { Refusal } from '@estafet/shared/errors';
import { matchesPattern } from '@estafet/shared/names';
import type { Catalogue } from '../../datasets/catalogue.ts';
import type { Wants } from '../../datasets/holds.ts';
import { recordFile } from '../../records/recfm.ts';
import { locate } from '../../datasets/locate.ts';
import { matchesGeneric } from '../../datasets/names.ts';
import { readCards } from '../../utilities/idcams/parse.ts';
import { type Effect, idcamsEffects } from '../../utilities/idcams/effects.ts';
import type { Allocation, Dd, NamedDataSet, ResolvedJob, Step, TemporaryDataSet } from '../model.ts';
import type { JobScope } from './scope.ts';

export interface Use {
  dd: string;
  target: NamedDataSet | TemporaryDataSet;
  disposition: Allocation['disposition'];
}

/** Members name their mainframe's own libraries in these, so one that is not here is passed over. */
const PROGRAM_LIBRARIES = ['STEPLIB', 'JOBLIB', 'SORTLIB'];

export function isOptional(
  ddName: string,
  { target, disposition }: Pick<Allocation, 'target' | 'disposition'>,
): boolean {
  return PROGRAM_LIBRARIES.includes(ddName) && target.kind === 'dataset' && disposition.status !== 'NEW';
}

/** With JOBLIB, where it applies. */
export function ddsOf(job: ResolvedJob, step: Step): Dd[] {
  const hasOwn = step.dds.some(({ name }) => name === 'STEPLIB');
  return job.joblib === undefined || hasOwn ? step.dds : [...step.dds, job.joblib];
}

export function usesOf(job: ResolvedJob, step: Step): Use[] {
  return ddsOf(job, step).flatMap(({ name, allocations }) =>
    allocations.flatMap(({ target, disposition }) =>
      target.kind === 'dataset' || target.kind === 'temporary' ? [{ dd: name, target, disposition }] : [],
    ),
  );
}

/** The site keeps this DD's NEW data set for a restart, as a program's checkpoints must be. */
export function isKept({ job, site }: JobScope, step: Step, ddName: string): boolean {
  return site.restart.keep.some((mask) => matchesPattern(mask, `${job.name}.${stepLabel(step)}.${ddName}`));
}

/** What an IDCAMS step's statements name. Those that an earlier step has yet to write are asked for when they run. */
export function effectsOf({ site, catalogue }: JobScope, step: Step): Effect[] {
  if ((Object.hasOwn(site.programs, step.program) ? site.programs[step.program] : step.program) !== 'IDCAMS') return [];
  const allocations = step.dds.find(({ name }) => name === 'SYSIN')?.allocations ?? [];
  return idcamsEffects(allocations.flatMap((allocation) => linesOf(allocation, catalogue)));
}

function linesOf({ target }: Allocation, catalogue: Catalogue): string[] {
  if (target.kind === 'instream') return target.lines;
  const dataSet = target.kind === 'dataset' ? catalogue.find(target.name) : undefined;
  if (dataSet === undefined || target.kind !== 'dataset') return [];
  try {
    const { path, layout, label } = locate(catalogue, dataSet, target.member);
    return readCards([recordFile(path, layout, label)]).lines;
  } catch (error) {
    // The step itself will say what is wrong.
    if (error instanceof Refusal) return [];
    throw error;
  }
}

export function wantsOf(scope: JobScope, step: Step): Wants {
  const { catalogue, job } = scope;
  const named = usesOf(job, step).flatMap(({ target, disposition: { status, normal, abnormal } }): Wants[] => {
    if (target.kind === 'temporary') return [];
    const isRemoving = [normal, abnormal].some((action) => action === 'DELETE' || action === 'UNCATLG');
    return [{ [catalogue.familyOf(target.name)]: status === 'SHR' && !isRemoving ? 'shared' : 'exclusive' }];
  });
  const stated = effectsOf(scope, step).flatMap(({ action, name, isGeneric }): Wants[] => {
    const names = isGeneric
      ? catalogue.list((other) => matchesGeneric(name, other)).map((found) => found.name)
      : [name];
    return names.map((each) => ({ [catalogue.familyOf(each)]: action === 'read' ? 'shared' : 'exclusive' }));
  });
  return joinWants([...named, ...stated]);
}

export function joinWants(all: readonly Wants[]): Wants {
  const joined: Wants = {};
  for (const [family, access] of all.flatMap((wants) => Object.entries(wants))) {
    if (joined[family] !== 'exclusive') joined[family] = access;
  }
  return joined;
}
