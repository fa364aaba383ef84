import { addVerb } from '@estafet/shared/command-line';
import { type Command, Option } from 'commander';
import { type DataSetFlags, mainframe } from '../mainframe/index.ts';
import { EXIT, Refusal } from '@estafet/shared/errors';
import { call } from '../socket/client.ts';
import { findEndpoint } from '../socket/endpoints.ts';
import { agentDataFolder, readAgentSettings } from '../settings/settings.ts';

type Flags = Omit<DataSetFlags, 'datasets'> & { data?: string; workdir?: string; datasets?: string };

export function addDatasetVerb(program: Command): void {
  const dataset = addVerb(
    program,
    'dataset',
    "Look at this host's data sets, and move records in and out.",
    'estafet-agent dataset list',
  );
  const verb = (usage: string, description: string, ...examples: string[]): Command =>
    addVerb(dataset, usage, description, ...examples.map((example) => `estafet-agent dataset ${example}`))
      .option('--datasets <dir>', 'where data sets are kept (default: datasets/ in the workdir)')
      .option('--workdir <dir>', "the agent's workdir (default: the current folder)")
      .option('--data <dir>', 'the data folder of an agent that is running, or whose config.yaml names either');
  const withFileOptions = (command: Command, fallback: string): Command =>
    command
      .addOption(
        new Option('--format <format>', `how records lie in the file (default: ${fallback})`).choices([
          'text',
          'fixed',
          'variable',
          'rdw',
        ]),
      )
      .option('--ebcdic', 'the file is in EBCDIC')
      .addOption(
        new Option('--code-page <page>', 'which EBCDIC (default: 037)')
          .choices(['037', '1047'])
          .implies({ ebcdic: true }),
      )
      .option('--binary <positions>', 'packed and binary fields that --ebcdic must leave alone, such as 11-15,40-43');

  verb('list [pattern]', 'List data sets, and the jobs that hold them.', "list 'PAY.**'")
    .option('--json', 'print JSON')
    .action(async (pattern: string | undefined, flags: Flags) =>
      (await mainframe.dataSetCommands()).list(pattern, await withFolder(flags)),
    );
  verb('show <name>', 'Show what the catalogue knows of a data set.', "show 'PAY.DAILY(0)'")
    .option('--json', 'print JSON')
    .action(async (name: string, flags: Flags) =>
      (await mainframe.dataSetCommands()).show(name, await withFolder(flags)),
    );
  withFileOptions(
    verb(
      'import <file> <name>',
      "Make a data set, a member or a generation from a file's records.",
      'import rates.txt PAY.RATES --lrecl 80',
      'import master.bin PAY.MASTER --lrecl 300 --key 11,0 --ebcdic --binary 13-19',
    ),
    'as its bytes suggest',
  )
    .option('--recfm <recfm>', 'F, FB, V or VB (default: FB with --lrecl, and else text)')
    .option('--lrecl <bytes>', 'the record length, as in JCL')
    .option('--key <length,offset>', 'make a keyed data set, as KEYS does in IDCAMS')
    .option('--replace', 'replace the records that it has')
    .action(async (file: string, name: string, flags: Flags) =>
      (await mainframe.dataSetCommands()).importFile(file, name, await withFolder(flags)),
    );
  withFileOptions(
    verb(
      'export <name> [file]',
      "Write a data set's records to a file, or to standard output.",
      'export PAY.RATES',
      "export 'PAY.DAILY(0)' daily.bin --ebcdic",
    ),
    'text on standard output, and else as stored',
  ).action(async (name: string, file: string | undefined, flags: Flags) =>
    (await mainframe.dataSetCommands()).exportFile(name, file, await withFolder(flags)),
  );

  // The agent's way to work on a large data set without being held up by it.
  dataset
    .command('bulk-copy <file>', { hidden: true })
    .action(async (file: string) => (await mainframe.bulkCopy()).runStoredBulkCopy(file));
}

/** An agent that was given its folders as flags has them in no file, so it is asked. */
async function withFolder(flags: Flags): Promise<DataSetFlags> {
  const folder = agentDataFolder(flags.data);
  if (flags.data !== undefined && flags.workdir === undefined && flags.datasets === undefined) {
    try {
      return { ...flags, datasets: (await call(findEndpoint(folder), 'status', {})).datasets };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
  }
  const { datasets } = await readAgentSettings({ flags, env: process.env, folder });
  return { ...flags, datasets };
}

/** The verb by which the agent starts SORT and its kin. It is not for people, so the help leaves it out. */
export function addUtilityVerb(program: Command): void {
  program.command('utility <request>', { hidden: true }).action(async (requestPath: string) => {
    const { runStoredRequest } = await mainframe.utilities();
    const { cc } = await runStoredRequest(requestPath);
    // The result file has the exact outcome. A status above 128 would be taken for a signal.
    process.exitCode = cc === null ? EXIT.failed : Math.min(cc, 127);
  });
}
