import { addVerb, ENCODING_OPTION } from '@estafet/shared/command-line';
import { type Command, Option } from 'commander';
import type { ForecastRequest } from '../forecast/from-file.ts';
import { VALUES_OPTION } from '../verbs/definitions/define.ts';
import { meansLoadedTable } from '../verbs/definitions/planning.ts';
import { connect } from '../contract/http-client.ts';
import { DATA_OPTION } from './operator.ts';
import { whileBusy } from './progress-line.ts';

export function addForecastVerb(program: Command): void {
  addVerb(
    program,
    'forecast <table>',
    'Show on which dates a table, or a table file, starts, and which workloads are due',
    'estafet forecast nightly.yaml --year 2027',
    'estafet forecast nightly --from 2027-03-01 --to 2027-03-31 --json',
  )
    .option(...ENCODING_OPTION)
    .option('--from <date>', 'the first date (default: today)')
    .option('--to <date>', 'the last date (default: the end of the month after --from)')
    .addOption(new Option('--year <year>', 'a whole year').conflicts(['from', 'to']))
    .option('--workload <pattern>', 'only the workloads with this name; * and ? are wildcards')
    .option('--calendar <file>', "a calendar file to use in place of a table file's calendar")
    .option(...VALUES_OPTION)
    .option('--json', 'print the forecast as JSON')
    .option(...DATA_OPTION)
    .action(async (table: string, { data, ...request }: ForecastRequest & { data?: string }) => {
      const { forecastFile, forecastLoaded } = await import('../forecast/from-file.ts');
      if (meansLoadedTable(table, request, 'operator')) {
        process.stdout.write(await whileBusy('Forecasting', () => forecastLoaded(table, request, connect({ data }))));
        return;
      }
      const { output, warnings } = await whileBusy('Forecasting', () => forecastFile(table, request, Date.now()));
      process.stderr.write(warnings);
      process.stdout.write(output);
    });
}
