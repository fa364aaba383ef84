// Changing one planned start, and suspending a table's schedule.
import { parseDate } from '@estafet/shared/time/dates';
import { type Command, Option } from 'commander';
import type { Session } from '../session.ts';
import { renderStartChanges } from '../text/starts.ts';
import { change, type Changing, changing, show, type Showing, showing } from './define.ts';

type Options = Changing & { date: string; at?: string };

const WHICH = 'which start, if the date has several';

function onStart(plan: Command, verb: string, description: string, at: string, ...examples: string[]): Command {
  return changing(plan, `${verb} <table>`, description, ...examples.map((rest) => `plan ${verb} ${rest}`))
    .requiredOption('--date <date>', 'the business date of the start', parseDate)
    .option('--at <time>', at);
}

export function addStartVerbs(plan: Command, session: Session): void {
  const { client } = session;

  onStart(
    plan,
    'skip',
    'Leave out one planned start. It goes on record, and raises no alert',
    WHICH,
    'nightly --date 2026-12-24 --reason "Branches are closed"',
    'rates --date 2026-12-24 --at 14:00',
  )
    .addOption(new Option('--all', 'every start of the date that is still to come').conflicts('at'))
    .action(async (table: string, { date, at, all, ...options }: Options & { all?: boolean }) => {
      await change(session, options, (common) => client.call('skipStart', { table, date, at, all, ...common }));
    });

  onStart(
    plan,
    'add',
    'Plan a start that the schedule lacks',
    "its time (default: that of the schedule's next start)",
    'nightly --date 2026-12-26 --at 18:00',
  ).action(async (table: string, { date, at, ...options }: Options) => {
    await change(session, options, (common) => client.call('addStart', { table, date, at, ...common }));
  });

  onStart(
    plan,
    'move',
    'Give one planned start another time or day. It keeps its business date',
    WHICH,
    'nightly --date 2026-12-23 --to 23:30',
    'nightly --date 2026-12-23 --to "2026-12-24 06:00"',
  )
    .requiredOption('--to <when>', '23:30, 02:00+1, a date with or without a time, or +2h for that much later')
    .action(async (table: string, { date, at, to, ...options }: Options & { to: string }) => {
      await change(session, options, (common) => client.call('moveStart', { table, date, at, to, ...common }));
    });

  onStart(plan, 'undo', 'Undo a skip, an addition or a move', WHICH, 'nightly --date 2026-12-24').action(
    async (table: string, { date, at, ...options }: Options) => {
      await change(session, options, (common) => client.call('undoStartChange', { table, date, at, ...common }));
    },
  );

  showing(
    plan,
    'list [table]',
    'List the coming starts that were changed, suspended tables, and versions that are to come',
    'plan list',
  ).action(async (table: string | undefined, options: Showing) =>
    show(session, options, await client.call('startChanges', { table }), renderStartChanges),
  );
}

export function addSuspensionVerbs(tables: Command, session: Session): void {
  const { client } = session;

  changing(
    tables,
    'suspend <table>',
    'Make none of its planned starts until further notice. Operators and rules can still start it',
    'table suspend nightly --reason "The ledger is being migrated"',
  ).action(async (table: string, options: Changing) => {
    await change(session, options, (common) => client.call('suspendTable', { table, ...common }));
  });

  changing(
    tables,
    'unsuspend <table>',
    'Make its planned starts again. Those that were left out are not caught up',
    'table unsuspend nightly',
  ).action(async (table: string, options: Changing) => {
    await change(session, options, (common) => client.call('unsuspendTable', { table, ...common }));
  });
}
