import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { ABEND } from '@estafet/shared/conditions';
import { errnoOf, invalid, messageOf } from '@estafet/shared/errors';
import { isName, NAME_RULE } from '@estafet/shared/names';
import { printableLine } from '@estafet/shared/text/printable';
import type { Command } from 'commander';
import type { Exit } from '../job/job.ts';
import { restoreOpenFiles } from '../runner/launch/open-files.ts';
import { exitOf } from '../runner/outcomes.ts';
import { addLocalVerb, endpointFor, type LocalFlags, post, say } from './local-agent.ts';

interface ExecFlags extends LocalFlags {
  job: string;
  step?: string;
}

type CommandExit = Exit & { status: number };

const PASSED_ON = ['SIGTERM', 'SIGINT', 'SIGHUP', 'SIGQUIT'] as const;
/** As a shell reports these. */
const [CANNOT_RUN, NOT_FOUND, SIGNALLED] = [126, 127, 128];

export function addExecVerb(program: Command): void {
  addLocalVerb(
    program,
    'exec <command...>',
    "Run a job that is not Estafet's, such as one of cron's, and report its end. It exits as the job does.",
    'estafet-agent exec --job BACKUP -- /usr/local/bin/backup --full',
  )
    .usage('--job <name> [options] -- <command...>')
    .requiredOption('--job <name>', 'the name that triggers with "external: true" know it by')
    .option('--step <name>', 'report the end of this step, not of the whole job')
    .action(exec);
}

async function exec([program = '', ...args]: string[], flags: ExecFlags): Promise<void> {
  const { job, step } = flags;
  const bad = [job, step].find((name) => name !== undefined && !isName(name));
  if (bad !== undefined) throw invalid(`"${printableLine(bad)}" is not a name. Use ${NAME_RULE}.`);
  if (program === '') throw invalid('The command is empty.');
  restoreOpenFiles();
  const { status, cc, abend } = await runToEnd(program, args);
  process.exitCode = status;
  // The job is somebody else's: whatever is wrong with the agent must neither keep it from running nor change its status.
  try {
    await post(endpointFor(flags), { kind: 'external', at: Date.now(), job, step, cc, abend });
  } catch (error) {
    say(`The end of ${job} was not reported. ${messageOf(error)}`);
  }
}

async function runToEnd(program: string, args: string[]): Promise<CommandExit> {
  let child: ChildProcess | undefined;
  for (const signal of PASSED_ON) process.on(signal, () => child?.kill(signal));
  try {
    child = spawn(program, args, { stdio: 'inherit' });
    await once(child, 'spawn');
  } catch (error) {
    const isMissing = errnoOf(error) === 'ENOENT';
    say(printableLine(isMissing ? `There is no program ${program}.` : `Cannot run ${program}: ${errnoOf(error)}.`));
    return { status: isMissing ? NOT_FOUND : CANNOT_RUN, cc: null, abend: ABEND.notFound };
  }
  // An error now is a signal that could not be passed on, and the job runs on.
  child.on('error', () => undefined);
  const status = await new Promise<number>((resolve) =>
    child.on('exit', (code, signal) => resolve(code ?? SIGNALLED + (signal === null ? 0 : constants.signals[signal]))),
  );
  return { status, ...exitOf(status, program).exit };
}
