// A step's DDs, as the inputs and outputs by which files pass between hosts.
import { resolve } from 'node:path';
import { dirOf } from '../../../job/declared-files.ts';
import type { Output } from '../../../job/job.ts';
import { isStored } from '../../datasets/entry.ts';
import { baseOfGeneration } from '../../datasets/generations.ts';
import { locate } from '../../datasets/locate.ts';
import { formatReference, type Reference } from '../../datasets/names.ts';
import type { NamedDataSet, Step } from '../model.ts';
import { Pins } from './pins.ts';
import type { JobScope } from './scope.ts';
import { effectsOf } from './uses.ts';

/** What these DDs hold is run or obeyed, and is not data. */
export const INSTRUCTIONS =
  /^(STEPLIB|JOBLIB|SORTLIB|SYSIN|SYSTSIN|SYSEXEC|SYSPROC|STDIN|STDPARM|STDENV|DFSPARM|.*CNTL)$/;

/** A generation or a member goes by the name of its group or library. */
export function inputsOf({ catalogue, context }: JobScope, step: Step): string[] {
  const allocations = step.dds.filter(({ name }) => !INSTRUCTIONS.test(name)).flatMap((dd) => dd.allocations);
  return allocations.flatMap(({ target, disposition: { status } }) => {
    if (target.kind === 'path') return target.options.includes('OWRONLY') ? [] : resolve(dirOf(context), target.path);
    return target.kind === 'dataset' && status !== 'NEW' ? catalogue.pathOf(target.name) : [];
  });
}

/** Once the step has ended: the catalogued data sets that it had to itself, and the files that it opened for writing. */
export function outputsOf(scope: JobScope, step: Step): Output[] {
  const pins = new Pins(scope.catalogue, scope.context.orderFolder);
  const written = effectsOf(scope, step)
    .filter(({ action, isGeneric }) => (action === 'define' || action === 'write') && !isGeneric)
    .map(({ name, member }): NamedDataSet => ({ kind: 'dataset', name, member }));
  for (const { target, disposition } of step.dds.flatMap((dd) => dd.allocations)) {
    if (target.kind === 'dataset' && disposition.status !== 'SHR') written.push(target);
  }
  const files = outputPathsOf(scope, step).map((path) => ({ path }));
  return [...files, ...written.flatMap((target) => dataSetOutput(scope, target, pins.fullName(target)))];
}

export function outputPathsOf({ context }: JobScope, step: Step): string[] {
  return step.dds
    .flatMap((dd) => dd.allocations)
    .flatMap(({ target }) =>
      target.kind === 'path' && target.options.some((option) => option === 'OWRONLY' || option === 'ORDWR')
        ? resolve(dirOf(context), target.path)
        : [],
    );
}

function dataSetOutput({ catalogue }: JobScope, target: Reference, name: string | undefined): Output[] {
  const dataSet = name === undefined ? undefined : catalogue.find(name);
  if (dataSet === undefined || !isStored(dataSet)) return [];
  const { member, generation = 1 } = target;
  if (member !== undefined && dataSet.kind !== 'library') return [];
  const { path, layout, label, cluster, key } = locate(catalogue, dataSet, member);
  const entry = JSON.stringify({ kind: member === undefined ? dataSet.kind : 'sequential', layout, cluster, key });
  // To the jobs that follow, a generation that was made as (+1) is (0).
  const group = generation > 0 ? baseOfGeneration(dataSet.name) : undefined;
  return [{ path, dataSet: { names: [label, formatReference(target), ...(group ? [`${group}(0)`] : [])], entry } }];
}
