// From a step whose DDs are bound to the process that carries it out.
import { join, resolve } from 'node:path';
import { ABEND } from '@estafet/shared/conditions';
import { invalid } from '@estafet/shared/errors';
import { isFolder } from '@estafet/shared/folders';
import { RECORD_LIMITS } from '@estafet/shared/limits';
import { HostError, type Launch } from '../../../job/job.ts';
import { isShellVariable, SHELL } from '../../../job/environment.ts';
import { locateProgram } from '../../../job/programs.ts';
import { readCards } from '../../utilities/idcams/parse.ts';
import { prepareUtility } from '../../utilities/launch.ts';
import type { Dd as UtilityDd } from '../../utilities/step/utility.ts';
import { cobolCommand } from './cobol.ts';
import { findDataSet } from './allocate.ts';
import { findProgram, type Program } from './programs.ts';
import type { StepScope } from './scope.ts';
import { SITE_FILE } from '../../../job/find.ts';
import type { BoundDd, StepState, View } from './state.ts';
import { fileOf, Views, visibleDds } from './views.ts';

type Prepared = Pick<StepState, 'kind' | 'views' | 'launch'>;

export const REQUEST_FILE = 'request.json';
export const OUT_OF_TIME_FILE = 'out-of-time';

/** The step says who it is, so that its data sets stay held while its agent is away. */
const WRAPPER = 'echo $$ >"$1"; shift; exec "$@"';
/** Status 152 is SIGXCPU. */
const TIMED_WRAPPER =
  'echo $$ >"$1"; ulimit -S -t "$2"; mark=$3; shift 3; "$@"; s=$?; [ $s != 152 ] || : >"$mark"; exit $s';

/** There is no launch for IEFBR14. It throws an HostError if there is no such program. */
export async function prepareLaunch(scope: StepScope, bound: readonly BoundDd[]): Promise<Prepared> {
  const dds = visibleDds(bound);
  const stepLibraries = dds
    .filter(({ name }) => name === 'STEPLIB' || name === 'JOBLIB')
    .flatMap(({ bindings }) => bindings.map(({ path }) => path).filter(isFolder));
  const program = programOf(scope, stepLibraries);
  const { kind } = program;
  if (program.kind === 'nothing') return { kind, views: [] };
  const parm = parmOf(scope, dds);
  if (program.kind === 'utility') return { kind, ...(await utilityLaunch(program.name, parm ?? '', dds, scope)) };

  const maker = new Views(scope, kind === 'command' ? 'command' : 'cobol');
  const views: View[] = [];
  for (const dd of dds) views.push(await maker.ofDd(dd));
  const sysin = views.find(({ dd }) => dd === 'SYSIN');
  const libraries = [...stepLibraries, ...scope.context.libraries];
  const { argv, env } =
    program.kind === 'command'
      ? { argv: [...commandOf(program.argv, scope), ...(parm === undefined ? [] : [parm])], env: {} }
      : await cobolCommand(program, { parm: parm ?? '', views, libraries }, scope);
  const variables = { ...Object.fromEntries(views.map(({ dd, path }) => [`DD_${dd}`, path])), ...env };
  return {
    kind,
    views,
    launch: { ...wrapped(argv, variables, scope), stdinPath: sysin && (await maker.asLines(sysin)) },
  };
}

function programOf(scope: StepScope, stepLibraries: string[]): Program {
  const { step, site, context, pins } = scope;
  const from = step.programFrom;
  const holder =
    from && findDataSet(scope, from.kind === 'temporary' ? `&&${from.name}` : (pins.fullName(from) ?? from.name));
  const name = from?.member ?? step.program;
  const folders = from === undefined ? stepLibraries : [holder?.path ?? []].flat();
  const program = findProgram(name, { stepLibraries: folders, libraries: context.libraries, site });
  if (program !== undefined) return program;
  const where = [...folders, ...context.libraries].join(' or ');
  const advice = `Add an executable ${name} or a COBOL module ${name}.so, or map it under "programs" in ${SITE_FILE}.`;
  throw new HostError(ABEND.notFound, 'program-missing', `There is no program ${name} in ${where}. ${advice}`);
}

function commandOf([command, ...args]: [string, ...string[]], { context: { order, workdir } }: StepScope): string[] {
  const searchPath = typeof order.env.PATH === 'string' ? order.env.PATH : (process.env.PATH ?? '');
  return [locateProgram(command, resolve(workdir, order.dir ?? ''), searchPath), ...args];
}

/** PARMDD's records are joined without their trailing blanks and sequence numbers. */
function parmOf({ step }: StepScope, dds: readonly BoundDd[]): string | undefined {
  const dd = dds.find(({ name }) => name === step.parmDd);
  if (dd === undefined) return step.parm;
  const { lines } = readCards(dd.bindings.map(fileOf));
  const parm = lines.map((line) => line.replace(/(?<=^.{72})\d{8}$/, '').trimEnd()).join('');
  if (Buffer.byteLength(parm) <= RECORD_LIMITS.recordBytes) return parm;
  throw invalid(`DD ${dd.name} holds a PARM of more than ${RECORD_LIMITS.recordBytes} bytes.`);
}

async function utilityLaunch(
  program: string,
  parm: string,
  bound: readonly BoundDd[],
  scope: StepScope,
): Promise<Prepared> {
  const { catalogue, hold, folder, context } = scope;
  const maker = new Views(scope, 'utility');
  const [views, dds]: [View[], UtilityDd[]] = [[], []];
  for (const { name, bindings } of bound) {
    const own: View[] = [];
    for (const binding of bindings.filter(({ role }) => role !== 'dummy')) {
      own.push(
        program.toUpperCase() === 'IDCAMS' ? { ...binding, dd: name, stamp: '' } : await maker.ofBinding(name, binding),
      );
    }
    const files = own.map(({ path, label, layout, cluster, key, alternateKey, dataSet }) => {
      return { path, label, ...layout, cluster, key, alternateKey, dataSet };
    });
    views.push(...own);
    dds.push({ name, files, isAppend: own[0]?.isAppend });
  }
  const request = {
    program,
    parm,
    dds,
    datasets: catalogue.folder,
    holdId: hold.id,
    workFolder: folder,
    date: context.order.date,
  };
  return { views, launch: wrapped(prepareUtility(request, join(folder, REQUEST_FILE)), {}, scope) };
}

function wrapped(argv: string[], variables: Record<string, string>, { hold, job, step, folder }: StepScope): Launch {
  // A shell would drop a name such as DD_IN#1.
  const [plain, odd]: [Record<string, string>, string[]] = [{}, []];
  for (const [name, value] of Object.entries(variables)) {
    if (isShellVariable(name)) plain[name] = value;
    else odd.push(`${name}=${value}`);
  }
  const command = odd.length > 0 ? ['/usr/bin/env', ...odd, ...argv] : argv;
  const seconds = Math.min(step.cpuSeconds || Infinity, job.cpuSeconds || Infinity);
  const wrapper =
    seconds === Infinity
      ? [WRAPPER, step.program, hold.stepPidPath]
      : [TIMED_WRAPPER, step.program, hold.stepPidPath, String(seconds), join(folder, OUT_OF_TIME_FILE)];
  return { command: { argv: [SHELL, '-c', ...wrapper, ...command] }, env: plain };
}
