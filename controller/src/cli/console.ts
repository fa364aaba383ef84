import { fstatSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { addVerb, ENCODING_OPTION } from '@estafet/shared/command-line';
import { EXIT } from '@estafet/shared/errors';
import { decodeText, decoding } from '@estafet/shared/text/decode';
import type { Command } from 'commander';
import { readLine } from '../console-line/line.ts';
import { connect, type HttpClient } from '../contract/http-client.ts';
import type { Session } from '../verbs/session.ts';
import { DATA_OPTION, shellSession } from './operator.ts';

export function addConsoleVerb(program: Command): void {
  addVerb(
    program,
    'console',
    "An operator's console: live messages, a status panel, every verb, and the zJOS forms",
    'estafet console',
    "estafet console -c 'F XDI,SCD HALT JOB=POST'",
  )
    .option('-c, --command <text>', 'carry out this one line, and exit as it does')
    .option('-y, --yes', 'do not ask')
    .option(...ENCODING_OPTION)
    .option(...DATA_OPTION)
    .action(async ({ command, yes, data }: { command?: string; yes?: boolean; data?: string }) => {
      const find = (): HttpClient => connect({ data });
      const session = shellSession(find);
      session.yes = yes === true;
      if (command !== undefined || !process.stdin.isTTY) await runScript(command, session);
      else await (await import('./console/interactive.ts')).runConsole(find, session);
      process.exitCode = session.exitCode;
    });
}

/** Stops at the first line that fails, as those after it may count on it. */
async function runScript(command: string | undefined, session: Session): Promise<void> {
  const { interpret } = await import('../verbs/interpret.ts');
  for await (const line of command === undefined ? await linesOf(process.stdin) : [command]) {
    if (!line.trimStart().startsWith('#')) await interpret(readLine(line), session);
    if (session.exitCode !== EXIT.done) return;
  }
}

/** A pipe is read line by line, because its writer may wait for each answer. */
async function linesOf(stdin: NodeJS.ReadStream): Promise<string[] | AsyncIterable<string>> {
  if (fstatSync(0).isFile() || decoding.encoding) return decodeText(await buffer(stdin), 'Standard input').split('\n');
  return (await import('node:readline')).createInterface(stdin);
}
