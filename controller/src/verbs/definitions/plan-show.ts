import type { Command } from 'commander';
import type { Session } from '../session.ts';
import { gather, show, showing, type Showing } from './define.ts';

interface Options extends Showing {
  from?: string;
  to?: string;
  table?: string[];
  system?: string[];
  assumeEvents?: boolean;
  list?: boolean;
}

export function addPlanShowVerb(plan: Command, session: Session): void {
  showing(
    plan,
    'show [table]',
    'Show all past, running and planned work, by host against time',
    'plan show',
    'plan show --from 18:00 --to 06:00 --system core',
    'plan show --from "2027-03-06 22:00" --to +4h --table "pay*" --json',
  )
    .option('--from <time>', 'now, a time of day, a date with or without a time, or as in -2h (default: an hour ago)')
    .option('--to <time>', 'the same, or as in +6h. A date counts in full (default: a day later)')
    .option('--table <pattern>', 'only these tables; may be repeated', gather)
    .option('--system <pattern>', 'only these systems; may be repeated', gather)
    .option('--assume-events', 'take every awaited file, message, command and condition to come at once')
    .option('--list', 'give every run its own line, however many there are')
    .action(async (table: string | undefined, options: Options) => {
      const { json, from, to, system: systems, assumeEvents, list } = options;
      const tables = table === undefined ? options.table : gather(table, options.table);
      const answer = await session.client.call('hostPlan', { from, to, tables, systems, assumeEvents });
      const { renderHostPlan } = await import('../text/host-plan.ts');
      show(session, { json }, answer, (shown, style) => renderHostPlan(shown, style, { list }));
    });
}
