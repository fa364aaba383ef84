import { addVerb, ENCODING_OPTION } from '@estafet/shared/command-line';
import { parseDate } from '@estafet/shared/time/dates';
import { parseDuration } from '@estafet/shared/time/durations';
import type { Command } from 'commander';
import { assignment, VALUES_OPTION } from '../verbs/definitions/define.ts';
import type { RunOptions } from './run/run-table.ts';

export function addRunVerb(program: Command): void {
  addVerb(
    program,
    'run <table>',
    'Run one cycle of a table file now, with an agent on this machine for each system',
    'estafet run nightly.yaml',
    'estafet run nightly.yaml --date 2026-12-31 --set REGION=north --timeout 10m --json',
  )
    .option(...ENCODING_OPTION)
    .option('--date <date>', "the cycle's business date (default: the table's today)", parseDate)
    .option('--set <name=value>', 'a variable for every job; may be repeated', assignment)
    .option(...VALUES_OPTION)
    .option('--timeout <duration>', 'end every job after this long, and exit 3', parseDuration)
    .option('--data <dir>', 'keep history and output in this folder (default: keep nothing)')
    .option('--no-pipelining', 'hold step triggers until their job has ended, for comparison')
    .option('--calendar <file>', 'the calendar that the table names')
    .option(
      '--with <file>',
      'load this table too, for rules and recovery to start; may be repeated',
      (file, files: string[] = []) => [...files, file],
    )
    .option('--json', 'print the report as JSON')
    .action(async (file: string, options: RunOptions) => {
      const { runTable } = await import('./run/run-table.ts');
      process.exitCode = await runTable(file, options);
    });
}
