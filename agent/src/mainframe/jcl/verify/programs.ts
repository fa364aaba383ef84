// Whether a step's program will be found, by the same search as a run makes.
import { isAbsolute } from 'node:path';
import type { Dd, Step } from '../model.ts';
import { candidatesFor, findProgram, type Program, type ProgramSearch } from '../run/programs.ts';
import { SITE_FILE } from '../../../job/find.ts';
import type { Inspection } from './inspection.ts';
import type { StepRef } from './catalogue-forecast.ts';

/** Undefined if it is not there, or cannot be looked for yet. */
export function checkProgram(
  step: Step,
  joblib: Dd | undefined,
  search: Omit<ProgramSearch, 'stepLibraries'>,
  actor: StepRef,
  inspection: Inspection,
): Program | undefined {
  const { program: name, programFrom, place } = step;
  const { forecast, reporter } = inspection;
  if (name === '') return void inspection.notChecked(place, 'The program', 'its name is not known.');
  const own = step.dds.find((dd) => dd.name === 'STEPLIB') ?? joblib;
  const targets = programFrom ? [programFrom] : (own?.allocations.map(({ target }) => target) ?? []);
  const stepLibraries = targets.flatMap((target) => {
    if (target.kind === 'path') return isAbsolute(target.path) ? target.path : `${inspection.dir}/${target.path}`;
    return target.kind === 'dataset' ? forecast.catalogue.pathOf(target.name) : [];
  });
  const program = findProgram(name, { ...search, stepLibraries });
  if (program) {
    const path = 'path' in program ? program.path : 'argv' in program ? program.argv[0] : undefined;
    reporter.inform(place, 'program-found', `${name} is ${path ?? 'built in'}.`);
    const right = program.kind === 'cobol-module' ? 'read' : 'run';
    if (path !== undefined && isAbsolute(path)) inspection.expectRight(right, { key: path, label: path, place });
    return program;
  }
  const made = candidatesFor(name, [...stepLibraries, ...search.libraries]).find(
    (path) => forecast.latest(path, actor)?.thing,
  );
  if (made) return void reporter.inform(place, 'program-found', `${name} is ${made}, which an earlier step makes.`);
  const isComing = targets.some(
    (target) =>
      target.kind === 'temporary' || (target.kind === 'dataset' && forecast.member(target.name, name, actor).by),
  );
  if (isComing) return void inspection.notChecked(place, `The program ${name}`, 'an earlier step writes its library.');
  const where = own && !programFrom ? `${own.name} or the job library` : 'the job library';
  const fix = `Put an executable ${name} or a module ${name}.so there, or name a command under "programs" in ${SITE_FILE}.`;
  return void reporter.warn(place, 'missing-program', `The program ${name} is not built in, nor in ${where}.\n${fix}`);
}
