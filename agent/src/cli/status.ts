import { TABLE_NAMES, type TableName } from '@estafet/protocol/messages';
import { addVerb } from '@estafet/shared/command-line';
import { invalid } from '@estafet/shared/errors';
import type { Command } from 'commander';
import { call } from '../socket/client.ts';
import { addLocalVerb, endpointFor, type LocalFlags, show } from './local-agent.ts';
import { statusLines, tableLines } from './status-text.ts';
import { addHostOptions, type HostFlags, withPipedToken } from './host-options.ts';

const TABLES = 'ems is what it listens for; scd is the ends that triggers wait for.';

export function addStatusVerbs(program: Command): void {
  addLocalVerb(program, 'status', 'Show the link, the running jobs and anything amiss.', 'estafet-agent status')
    .option('--json', 'as JSON')
    .action(async (flags: LocalFlags) => show(await call(endpointFor(flags), 'status', {}), flags, statusLines));

  const descriptions = {
    list: `Show one of the agent's tables. ${TABLES}`,
    get: `Fetch a table from the controller afresh, and show it. ${TABLES}`,
  };
  for (const verb of ['list', 'get'] as const) {
    addLocalVerb(program, `${verb} <ems|scd>`, descriptions[verb], `estafet-agent ${verb} ems`)
      .option('--json', 'as JSON')
      .action(async (typed: string, flags: LocalFlags) => {
        const table = tableNamed(typed);
        show(await call(endpointFor(flags), verb, { table }), flags, tableLines);
      });
  }
}

function tableNamed(typed: string): TableName {
  const table = TABLE_NAMES.find((name) => name === typed.toLowerCase());
  if (table === undefined) throw invalid(`An agent has two tables. ${TABLES}`);
  return table;
}

export function addDoctorVerb(program: Command): void {
  const description =
    'Check this host, its settings and the way to its controllers, and say how to mend what is wrong.';
  const verb = addVerb(program, 'doctor', description, 'sudo estafet-agent doctor');
  addHostOptions(verb.option('--data <dir>', "the agent's data folder"), 'as the agent has it')
    .option('--json', 'print the checks as JSON')
    .action(async (flags: HostFlags & { data?: string; json?: boolean }) => {
      const { examine } = await import('../doctor/examine.ts');
      const { reportChecks } = await import('@estafet/shared/doctor');
      reportChecks(await examine(await withPipedToken(flags)), flags.json === true);
    });
}
