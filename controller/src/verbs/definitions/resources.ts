// Resources and named conditions: what tables share.
import { invalid, Refusal } from '@estafet/shared/errors';
import { matchesPattern } from '@estafet/shared/names';
import { parseDate } from '@estafet/shared/time/dates';
import { type Command, Option } from 'commander';
import type { Session } from '../session.ts';
import { clock, grid, paragraphs } from '../text/layout.ts';
import { renderResources } from '../text/resources.ts';
import { change, type Changing, changing, group, show, type Showing, showing, wholeNumber } from './define.ts';
import { type Timed, timed, timingOf } from './maintenance.ts';
import { pages } from './pages.ts';
import { addPickingVerb } from './workloads.ts';

type SetOptions = Changing & Timed & { quantity?: number; available?: boolean; unavailable?: boolean };

export function addResourceVerbs(program: Command, session: Session): void {
  const { client } = session;
  const resources = group(
    program,
    'resource',
    'List resources, and change their quantity or availability',
    'resource list',
  );

  showing(resources, 'list [pattern]', 'List resources, with their holders and waiters', 'resource list').action(
    async (pattern: string | undefined, options: Showing) => {
      const all = (await client.call('resources', {})).resources;
      const found = all.filter(({ name }) => matchesPattern(pattern ?? '*', name));
      if (found.length === 0 && pattern !== undefined)
        throw new Refusal('not-found', `No resource matches "${pattern}".`);
      show(session, options, { resources: found }, ({ resources }, style) => renderResources(resources, style));
    },
  );

  const set = changing(
    resources,
    'set <resource>',
    "Change a resource's quantity or availability",
    'resource set DB --quantity 2 --for 1h',
    'resource set TAPE --unavailable',
    'resource set DB --unavailable --from "sun 02:00" --for 2h --weekly',
  )
    .option('--quantity <units>', 'how many units there are', wholeNumber(0))
    .addOption(new Option('--available', 'it may be taken').conflicts('unavailable'))
    .option('--unavailable', 'it may not be taken. Its holders keep it');
  timed(set).action(async (resource: string, options: SetOptions) => {
    const { quantity } = options;
    const available = options.unavailable ? false : options.available;
    if (quantity === undefined && available === undefined) {
      throw invalid('Say what to change: --quantity, --available or --unavailable.');
    }
    await change(session, options, (common) =>
      client.call('changeResource', { resource, quantity, available, ...timingOf(options), ...common }),
    );
  });

  changing(resources, 'reset <resource>', 'Go back to what the tables declare', 'resource reset DB').action(
    async (resource: string, options: Changing) => {
      await change(session, options, (common) => client.call('changeResource', { resource, reset: true, ...common }));
    },
  );

  addPickingVerb(
    resources,
    session,
    'release',
    'Free the resources that a workload kept after a failure',
    'resource release nightly POST',
  );
}

export function addConditionVerbs(program: Command, session: Session): void {
  const { client } = session;
  const conditions = group(
    program,
    'condition',
    'List, set and clear named conditions',
    'condition set BRANCHES-CLOSED',
  );

  showing(conditions, 'list', 'List the conditions that are set', 'condition list --date 2026-12-21')
    .option('--date <date>', 'only for this date', parseDate)
    .option('--limit <count>', 'how many', wholeNumber(1), 100)
    .action(async (options: Showing & { date?: string; limit: number }) => {
      const page = await pages(options.limit, (paging) => client.call('conditions', { date: options.date, ...paging }));
      show(session, options, page, ({ items }) => {
        const rows = items.map(({ name, date, setAt, setBy }) => [name, date, clock(setAt), setBy]);
        return rows.length === 0
          ? 'No condition is set.\n'
          : paragraphs(grid(rows, ['CONDITION', 'DATE', 'SET', 'BY']));
      });
    });

  for (const [word, operation] of [
    ['set', 'setCondition'],
    ['clear', 'clearCondition'],
  ] as const) {
    changing(
      conditions,
      `${word} <name>`,
      `${word === 'set' ? 'Set' : 'Clear'} a condition for a date`,
      `condition ${word} BRANCHES-CLOSED --date 2026-12-21`,
    )
      .option('--date <date>', 'the business date', parseDate)
      .action(async (name: string, options: Changing & { date?: string }) => {
        await change(session, options, (common) => client.call(operation, { name, date: options.date, ...common }));
      });
  }
}
