import { resolve } from 'node:path';
import { addVerb, ENCODING_OPTION } from '@estafet/shared/command-line';
import { invalid } from '@estafet/shared/errors';
import { type Command, Option } from 'commander';
import type { ImportOptions } from '../import/import.ts';
import type { SourceKind } from '../import/source.ts';
import { whileBusy } from './progress-line.ts';

type Options = ImportOptions & { force?: boolean; json?: boolean };

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function addImportVerb(program: Command): void {
  const parent = addVerb(
    program,
    'import',
    'Make tables of what another scheduler or a spreadsheet holds',
    'estafet import controlm export.xml --out tables',
  );

  addSource(
    parent,
    'controlm',
    'Import Control-M XML exports of folders and calendars',
    'folders.xml calendars.xml --new-day 07:00',
  )
    .option('--new-day <time>', 'when the working day begins in Control-M (default: 00:00)')
    .option('--resource <name=total>', 'the total of a quantitative resource; may be repeated', collect)
    .option(
      '--zone <code=zone>',
      "what a job's TIMEZONE stands for, as in EST=America/New_York; may be repeated",
      collect,
    )
    .addOption(new Option('--date-order <order>', 'how to read a DATE such as 0304').choices(['dmy', 'mdy']));

  addSource(parent, 'crontab', "Import users' and system crontabs", '/etc/crontab /etc/cron.d/* --system web1')
    .option('--name <name>', "what the tables' names begin with (default: the file's name)")
    .option('--system <name>', 'the agent that is to run the jobs (default: local)')
    .option('--user <name>', "the account of a crontab that names none (default: the agent's)")
    .option('--user-field', 'each line has a user before its command (default: told from the lines)')
    .option('--no-user-field', 'no line has');

  addSource(
    parent,
    'csv',
    'Import a run-book saved as CSV, with a row for each job or step',
    'runbook.csv --column after="Needs first"',
  )
    .option('--name <name>', "the table's name (default: the file's name)")
    .option('--column <field=heading>', 'what a column holds, as in run=Aufruf; may be repeated', collect)
    .addOption(new Option('--date-order <order>', 'how to read a date such as 03/04/2026').choices(['dmy', 'mdy']));
}

function addSource(parent: Command, kind: SourceKind, description: string, example: string): Command {
  return addVerb(parent, `${kind} <file...>`, description, `estafet import ${kind} ${example} --out tables`)
    .option(...ENCODING_OPTION)
    .requiredOption('--out <dir>', 'the folder for the tables')
    .option('--force', 'replace tables that are already there')
    .option('--json', 'print the report as JSON, with every line number')
    .option('--timezone <zone>', "the zone of the source's times (default: the controller's)")
    .action(async (named: string[], options: Options) => {
      await checkOptions(options);
      const { importFiles, reportText, writeTables } = await import('../import/import.ts');
      const paths = [...new Map(named.map((file) => [resolve(file), file])).values()];
      const { files, report } = await whileBusy('Importing', () => importFiles(kind, paths, options));
      writeTables(options.out, files, options.force === true);
      process.stdout.write(options.json ? `${JSON.stringify(report, null, 2)}\n` : reportText(report));
    });
}

async function checkOptions({ timezone, name, system }: Options): Promise<void> {
  const { isTimezone } = await import('../time/clock.ts');
  const { isName, isSystemName, NAME_RULE } = await import('@estafet/shared/names');
  if (timezone !== undefined && !isTimezone(timezone)) {
    throw invalid(`--timezone takes a zone such as Europe/Berlin or UTC, not "${timezone}".`);
  }
  if (name !== undefined && !isName(name)) throw invalid(`--name takes ${NAME_RULE}.`);
  if (system !== undefined && !isSystemName(system)) throw invalid(`--system takes ${NAME_RULE}, and dots.`);
}
