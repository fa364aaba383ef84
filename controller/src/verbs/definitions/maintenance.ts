// Maintenance windows: the options that make one, and the verbs on those that exist.
import { parseDuration } from '@estafet/shared/time/durations';
import type { Command } from 'commander';
import type { Session } from '../session.ts';
import { renderWindows } from '../text/maintenance.ts';
import { change, type Changing, changing, group, show, type Showing, showing, wholeNumber } from './define.ts';
import { addPickingVerb } from './workloads.ts';

export interface Timed {
  from?: string;
  for?: number;
  weekly?: boolean;
  timezone?: string;
}

export function timed(command: Command): Command {
  return command
    .option('--from <time>', 'begin then: 02:00, "sun 02:00", 2027-03-07T02:00 or +2h')
    .option('--for <duration>', 'go back after this long', parseDuration)
    .option('--weekly', 'repeat it each week, at the same time on the clock')
    .option('--timezone <zone>', "the time zone of --from (default: the controller's)");
}

export function timingOf({ from, for: forMs, weekly, timezone }: Timed): Omit<Timed, 'for'> & { forMs?: number } {
  return { from, forMs, weekly, timezone };
}

export function addMaintenanceVerbs(program: Command, session: Session): void {
  const { client } = session;
  const maintenance = group(
    program,
    'maintenance',
    'List and cancel the windows that `system drain` and `resource set` make',
    'maintenance list',
  );
  showing(maintenance, 'list', 'List the maintenance windows that are open or to come', 'maintenance list').action(
    async (options: Showing) => show(session, options, await client.call('maintenance', {}), renderWindows),
  );
  changing(
    maintenance,
    'cancel',
    'Call off a maintenance window, or end it early',
    'maintenance cancel 3',
    'maintenance cancel 3 --once',
  )
    .argument('<window>', 'its number', wholeNumber(1))
    .option('--once', 'of a weekly window, only the one that is open or comes next')
    .action(async (window: number, options: Changing & { once?: boolean }) => {
      await change(session, options, (common) =>
        client.call('cancelMaintenance', { window, once: options.once, ...common }),
      );
    });
  addPickingVerb(
    maintenance,
    session,
    'awaitMaintenance',
    'Let a job wait for a maintenance window, though that makes it late',
    'maintenance wait nightly POST',
  );
}
