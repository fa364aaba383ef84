// When a folder's table starts. A workload runs once in a cycle, so a cyclic job gets a table to itself.
import { sinceMidnight } from '../../time/clock.ts';
import { DAY_SECONDS } from '@estafet/shared/time/days';
import { formatTimeOfDay, parseTimeOfDay } from '@estafet/shared/time/durations';
import type { Ledger } from '../report.ts';
import type { WrittenDays, WrittenTable } from '../written.ts';
import { eventOf, verbOf } from './events.ts';
import { type Folder, isDeletion, type Node, type Site } from './model.ts';
import { CYCLIC, cyclicStarts, isCyclic } from './times.ts';
import type { Element } from './xml.ts';

const BY_THE_CLOCK = 'Starts keep to the clock, and one is skipped while the run before it goes on.';

export function scheduleFolder(folder: Folder, days: WrittenDays, site: Site): WrittenTable[] {
  const { table, element, isScheduled, nodes } = folder;
  const dayStart = formatTimeOfDay(site.newDay);
  table.calendar = { dayStart: site.newDay === 0 ? undefined : dayStart, ...table.calendar };
  if (isScheduled) {
    const starts = repeatsOf(element, site);
    table.schedule = (starts ?? [{ at: dayStart }]).map((start) => ({ ...start, ...days }));
    // Control-M orders each day's jobs whether or not yesterday's have ended.
    table.overlap = starts === undefined ? 'allow' : 'skip';
    if (starts !== undefined)
      element.settle('approximate', CYCLIC, `The table starts again and again. ${BY_THE_CLOCK}`);
    const retro = [element, ...nodes.map((node) => node.element)].filter((each) => each.isOn('RETRO'));
    if (retro.length > 0 && starts === undefined) table.catchUp = 'all';
    for (const each of retro) each.settle('approximate', ['RETRO'], 'Missed dates are made up for the whole table.');
  }
  const own = nodes.flatMap((node) => (node.role === 'job' && isScheduled ? tableOfItsOwn(node, site) : []));
  for (const node of nodes) {
    node.table.workloads.push(node.workload);
    if (node.role === 'end') endAfterRepeats(node, site);
    for (const each of [...node.around, node.element]) settleOnce(each, isScheduled);
  }
  return [table, ...own].filter(({ workloads }) => workloads.length > 0);
}

function repeatsOf(element: Element, site: Site): WrittenTable['schedule'] {
  return isCyclic(element) ? cyclicStarts(element, site) : undefined;
}

function tableOfItsOwn(node: Node, site: Site): WrittenTable[] {
  const { element, folder, workload } = node;
  if (isCyclic(element) && usesUpItsCondition(element)) {
    const note =
      'It deletes the condition that it waits for, so the clock does not repeat it. It runs once in each cycle.';
    element.settle('approximate', [...CYCLIC, 'MAXRERUN'], note);
    return [];
  }
  const starts = node.isOnDemand ? undefined : repeatsOf(element, site);
  if (starts === undefined) return [];
  const { time, ...days } = workload.when ?? {};
  const { timezone, calendar } = folder.table;
  const named = days.rule?.split(/[(,)]/) ?? [];
  const periods = Object.entries(calendar?.periods ?? {}).filter(([name]) => named.includes(name));
  node.table = {
    name: site.tables.fresh(`${folder.table.name}-${workload.name}`),
    description: `The cyclic job ${workload.name} of ${folder.table.name}`,
    timezone,
    schedule: starts.map((start) => ({ ...start, ...days })),
    catchUp: 'none',
    overlap: 'skip',
    calendar: { ...calendar, periods: periods.length === 0 ? undefined : Object.fromEntries(periods) },
    workloads: [],
  };
  // The last start is at the window's very end, and would expire.
  workload.when = { ...days, time: time?.from === undefined ? undefined : { from: time.from } };
  element.settle(
    'approximate',
    [...CYCLIC, 'MAXRERUN'],
    `The job has a table of its own. ${BY_THE_CLOCK} Its successors wait for its latest run.`,
  );
  return [node.table];
}

/** A folder has not ended while one of its jobs has starts to come. */
function endAfterRepeats({ members = [], table, workload }: Node, { newDay }: Site): void {
  const lastStarts = members
    .flatMap((member) => (member.table === table ? [] : (member.table.schedule ?? [])))
    .map(({ at = '', every, until }) => (every === undefined ? at : until))
    .map((time) => (time === undefined ? newDay + DAY_SECONDS - 60 : sinceMidnight(newDay, parseTimeOfDay(time))));
  if (lastStarts.length === 0) return;
  workload.when = { ...workload.when, time: { from: formatTimeOfDay(lastStarts.reduce((a, b) => Math.max(a, b))) } };
}

function usesUpItsCondition(element: Element): boolean {
  const awaited = element.all('INCOND').map((condition) => condition.get('NAME'));
  return element.all('OUTCOND').some((condition) => isDeletion(condition) && awaited.includes(condition.get('NAME')));
}

function settleOnce(element: Element, isScheduled: boolean): void {
  if (!isCyclic(element))
    return element.settle(
      'exact',
      CYCLIC.filter((name) => name !== 'INTERVAL' || element.name !== 'JOB'),
      'It is not cyclic.',
    );
  const cause = isScheduled
    ? 'Only jobs and whole folders that repeat within a day can be made to.'
    : 'Its folder has no schedule to repeat it by.';
  element.settle('dropped', [...CYCLIC, 'MAXRERUN'], `It runs once in each cycle. ${cause}`);
}

/** A failure that nothing handles would leave its cycle open, and so stop all later starts. */
export function goOnAfterFailure({ table, folder, element, workload }: Node, ledger: Ledger): void {
  if (table === folder.table) return;
  const stops = element
    .all('ON')
    .flatMap((on) =>
      on.children
        .filter((action) => /^(SPCYC|STOP)/.test(verbOf(action)))
        .map((action) => ({ action, event: eventOf(on) })),
    );
  for (const { action, event } of stops) {
    if (event?.kind === 'failed' || (event?.kind === 'code' && !event.meets(0))) {
      action.settleWhole('approximate', 'Any failure stops the repeats, until an operator has seen to it.');
    } else {
      action.settleWhole('dropped', 'Only a failure can stop the repeats.');
      ledger.hold(
        workload,
        'It would go on repeating where Control-M stopped it. To try until it succeeds, use "recover".',
      );
    }
  }
  if (stops.length > 0) return;
  table.workloads.push({
    origin: element,
    name: folder.names.fresh(`${workload.name}-FAILED`),
    description: 'Lets the cycle complete after a failure, so that the next one starts.',
    after: [[{ job: workload.name, cc: 'failed' }]],
  });
}
