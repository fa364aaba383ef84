import { TABLE_NAMES, type TableName } from '@estafet/protocol/messages';
import { invalid } from '@estafet/shared/errors';
import type { Command } from 'commander';
import { call } from '../socket/client.ts';
import { addLocalVerb, endpointFor, type LocalFlags, show } from './local-agent.ts';
import { statusLines, tableLines } from './status-text.ts';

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
