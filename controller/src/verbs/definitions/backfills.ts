import { BACKFILL_LIMITS } from '@estafet/shared/limits';
import { parseDate } from '@estafet/shared/time/dates';
import type { Command } from 'commander';
import type { Session } from '../session.ts';
import { renderBackfills } from '../text/backfills.ts';
import {
  assignment,
  change,
  type Changing,
  changing,
  group,
  show,
  type Showing,
  showing,
  wholeNumber,
} from './define.ts';

interface StartOptions extends Changing {
  from: string;
  to: string;
  parallel?: number;
  again?: boolean;
  force?: boolean;
  only?: string;
  set?: Record<string, string>;
}

export function addBackfillVerbs(program: Command, session: Session): void {
  const { client } = session;
  const backfill = group(
    program,
    'backfill',
    'Run a range of past dates',
    'backfill start nightly --from 2026-12-01 --to 2026-12-18',
  );

  changing(
    backfill,
    'start <table>',
    'Run the dates that the schedule selects, oldest first, behind regular work',
    'backfill start nightly --from 2026-12-01 --to 2026-12-18 --parallel 2',
    "backfill start nightly --from 2026-12-01 --to 2026-12-18 --again --only 'REPORT*'",
  )
    .requiredOption('--from <date>', 'the first business date', parseDate)
    .requiredOption('--to <date>', 'the last business date', parseDate)
    .option('--parallel <count>', 'how many dates run at a time (default: 1)', wholeNumber(1, BACKFILL_LIMITS.parallel))
    .option('--again', 'also the dates that have run, or whose history is purged')
    .option('--only <pattern>', 'run only these workloads, and bypass the rest')
    .option('--set <name=value>', 'a variable for every job of its cycles; may be repeated', assignment)
    .option('--force', 'repeat `once` steps too')
    .action(async (table: string, options: StartOptions) => {
      const { from, to, parallel, again, force, only, set: values } = options;
      await change(
        session,
        options,
        (common) => client.call('startBackfill', { table, from, to, parallel, again, force, only, values, ...common }),
        { caution: { question: () => 'Go ahead?' } },
      );
    });

  showing(
    backfill,
    'list [table]',
    'List backfills and how their dates stand, newest first',
    'backfill list nightly',
  ).action(async (table: string | undefined, options: Showing) =>
    show(session, options, await client.call('backfills', { table }), renderBackfills),
  );

  changing(
    backfill,
    'cancel <table>',
    'Start no more of its dates. The cycles that have started go on',
    'backfill cancel nightly',
  )
    .argument('[number]', 'as `backfill list` gives it (default: the only one under way)', wholeNumber(1))
    .action(async (table: string, number: number | undefined, options: Changing) => {
      await change(session, options, (common) => client.call('cancelBackfill', { table, number, ...common }), {
        caution: { question: () => 'Cancel it?' },
      });
    });
}
