// IDCAMS. Its statements are all read before any is carried out, so that no SET MAXCC can hide a bad one.
import { errnoOf, messageOf, Refusal } from '@estafet/shared/errors';
import { formatFinding } from '@estafet/shared/findings';
import { recordFile } from '../../records/recfm.ts';
import { compare } from '../control/operands.ts';
import type { ControlCheck, ControlInput, Utility, UtilityRequest, UtilityResult } from '../step/utility.ts';
import { define, listCatalogue, remove } from './catalogue-tasks.ts';
import { type Code, type Command, sourcesOf, type Task, tasksOf } from './commands.ts';
import { parseIdcams, readCards } from './parse.ts';
import { buildIndex, print, repro, verify } from './record-tasks.ts';
import { CC, Session } from './session.ts';

export const idcams: Utility = { names: ['IDCAMS'], controlDds: ['SYSIN'], check, run };

function check({ controls }: ControlInput): ControlCheck {
  const { commands, problems } = parseIdcams(controls.get('SYSIN') ?? []);
  const sources = [...tasksOf(commands)].flatMap((task) => Object.values(sourcesOf(task)).flat());
  const named = sources.flatMap((source) => ('dd' in source ? [source.dd] : []));
  return { problems, needs: [...new Set(['SYSPRINT', 'SYSIN', ...named])] };
}

async function run(request: UtilityRequest): Promise<UtilityResult> {
  try {
    const session = new Session(request);
    const cc = await runStatements(session);
    session.say(`IDCAMS ended with cc ${cc}.`);
    session.listing.close();
    return { cc, abend: null, written: session.written };
  } catch (error) {
    process.stderr.write(`${explain(error)}\n`);
    return { cc: CC.fatal, abend: null, written: [] };
  }
}

async function runStatements(session: Session): Promise<number> {
  const files = session.dd('SYSIN').files.map((file) => recordFile(file.path, file, file.label ?? 'SYSIN'));
  const { lines, encoding } = readCards(files);
  lines.forEach((line, index) => session.say(`SYSIN ${String(index + 1).padStart(4)} |${line}`));
  const { commands, problems } = parseIdcams(lines, encoding);
  for (const problem of problems) session.complain(formatFinding({ ...problem, file: problem.dd }));
  if (problems.some(({ severity }) => severity === 'error')) {
    session.complain('No command was carried out.');
    return CC.failed;
  }
  const codes: Record<Code, number> = { LASTCC: 0, MAXCC: 0 };
  await runCommands(commands, codes, session);
  return codes.MAXCC;
}

/** False once the rest of the statements are to be left out. */
async function runCommands(
  commands: readonly Command[],
  codes: Record<Code, number>,
  session: Session,
): Promise<boolean> {
  for (const command of commands) {
    if (command.verb === 'CANCEL') return false;
    if (command.verb === 'IF') {
      const isTrue = compare(codes[command.code], command.operator, command.value);
      if (!(await runCommands(isTrue ? command.then : command.otherwise, codes, session))) return false;
      continue;
    }
    if (command.verb === 'SET') codes[command.code] = command.value;
    else {
      codes.LASTCC = await runTask(command, session).catch((error: unknown) => {
        session.complain(explain(error));
        return CC.failed;
      });
      session.say(`${command.verb} at line ${command.place.line} ended with cc ${codes.LASTCC}.`);
    }
    if (command.verb !== 'SET' || command.code === 'LASTCC') codes.MAXCC = Math.max(codes.MAXCC, codes.LASTCC);
    if (codes.MAXCC === CC.fatal) return false;
  }
  return true;
}

async function runTask(task: Task, session: Session): Promise<number> {
  switch (task.verb) {
    case 'DELETE':
      return remove(task, session);
    case 'REPRO':
      return repro(task, session);
    case 'PRINT':
      return print(task, session);
    case 'LISTCAT':
      return listCatalogue(task, session);
    case 'BLDINDEX':
      return buildIndex(task, session);
    case 'VERIFY':
      return verify(task.from, session);
    default:
      return define(task, session);
  }
}

function explain(error: unknown): string {
  if (error instanceof Refusal || errnoOf(error) !== undefined) return messageOf(error);
  throw error;
}
