// What can be told of a step's shell text without running it.
import { spawnSync } from 'node:child_process';
import type { VerifyFinding } from '@estafet/protocol/queries';
import { HostError, type JobContext } from './job.ts';
import { locateProgram } from './programs.ts';
import { dirOf } from './declared-files.ts';
import { interpreterOf } from './steps-job.ts';

type TextFinding = Omit<VerifyFinding, 'workload'>;

const PARSE_MS = 5000;
/** Text with none of these is one command and its words, which cannot be wrong in form. */
const HAS_SYNTAX = /[\n"'`()<>|&;{}!\\]|^\s*(if|then|elif|else|fi|for|while|until|do|done|case|esac|in)(\s|$)/;
/** A first word that is plainly a path. A bare name may be the shell's own, or on a PATH that only the run has. */
const PROGRAM = /^\s*(?:exec +)?([\w.@+-]*\/[\w./@+-]+)(?=[\s;|&]|$)/;

export function checkShellText(
  step: { name: string; run: string },
  context: JobContext,
  isMade: (program: string) => boolean,
): TextFinding[] {
  const { workload } = context.order;
  const shell = interpreterOf(step.run)?.join(' ') ?? context.order.shell;
  const subject = `Step ${step.name} of ${workload}`;
  if (shell !== undefined) {
    return [
      {
        severity: 'info',
        code: 'not-checked',
        message: `The shell text of ${workload} was not checked: it is written for ${shell}.`,
      },
    ];
  }
  return [...checkSyntax(step.run, subject), ...checkProgram(step.run, subject, dirOf(context), isMade)];
}

function checkSyntax(text: string, subject: string): TextFinding[] {
  if (!HAS_SYNTAX.test(text)) return [];
  const { status, stderr } = spawnSync('/bin/sh', ['-n'], {
    input: text,
    encoding: 'utf8',
    env: {},
    timeout: PARSE_MS,
  });
  if (status === 0) return [];
  if (status === null)
    return [
      { severity: 'warning', code: 'not-checked', message: `${subject} was not checked: /bin/sh did not answer.` },
    ];
  const cause = stderr
    .split('\n', 1)
    .join()
    .replace(/^\/bin\/sh: (?:line )?(\d+):/, 'line $1:');
  return [
    { severity: 'error', code: 'shell-syntax', message: `${subject} is not text that /bin/sh can read: ${cause}` },
  ];
}

function checkProgram(text: string, subject: string, dir: string, isMade: (program: string) => boolean): TextFinding[] {
  const program = PROGRAM.exec(text)?.[1];
  try {
    if (program !== undefined && !isMade(program)) locateProgram(program, dir, '');
    return [];
  } catch (error) {
    if (!(error instanceof HostError)) throw error;
    return [{ severity: 'warning', code: error.code, message: `${subject} would not start. ${error.message}` }];
  }
}
