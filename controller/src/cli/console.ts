import { addVerb } from '@estafet/shared/command-line';
import type { Command } from 'commander';
import { connect, type HttpClient } from '../contract/http-client.ts';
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
    .option(...DATA_OPTION)
    .action(async ({ command, yes, data }: { command?: string; yes?: boolean; data?: string }) => {
      const find = (): HttpClient => connect({ data });
      const session = shellSession(find);
      session.yes = yes === true;
      const { runScript } = await import('./console/script.ts');
      if (command !== undefined) await runScript([command], session);
      else if (!process.stdin.isTTY)
        await runScript((await import('node:readline')).createInterface(process.stdin), session);
      else await (await import('./console/interactive.ts')).runConsole(find, session);
      process.exitCode = session.exitCode;
    });
}
