// The plan by host, for a terminal.
import { listNames, sameName } from '@estafet/shared/names';
import { plural } from '@estafet/shared/text/plural';
import { alsoUnplaced } from '../../contract/display.ts';
import type { HostPlan, PlannedRun, UnplacedWork } from '../../contract/shapes/site-plan.ts';
import { groupBy } from '../../lib/groups.ts';
import { Chart } from './host-chart.ts';
import { type Cell, grid, paragraphs, sentence } from './layout.ts';
import { paintStatus, type Style } from './style.ts';
import { deadlineLines, interruptionLines, LISTED, section, some, time } from './night-sections.ts';

export function renderHostPlan(plan: HostPlan, style: Style, { list = false }: { list?: boolean } = {}): string {
  const { from, to, now, timezone, runs, systems, windows } = plan;
  const chart = new Chart(Date.parse(from), Date.parse(to), Math.max(24, Math.min(48, style.columns - 72)));
  const spanOf = ({ startedAt, endedAt }: Pick<PlannedRun, 'startedAt' | 'endedAt'>): [number, number] => [
    Date.parse(startedAt),
    Date.parse(endedAt ?? to),
  ];
  const rowOf = (group: PlannedRun[]): Cell[] => {
    const { table, date, workload, run, startedAt, isBackfill } = group[0] as PlannedRun;
    const last = group.reduce((latest, each) => (spanOf(each)[1] >= spanOf(latest)[1] ? each : latest));
    const words = new Set(
      group.map(({ phase, status }) =>
        phase === 'planned' && status === 'ok' ? 'planned' : phase === 'planned' ? 'will fail' : status,
      ),
    );
    const name = group.length > 1 ? plural(group.length, 'run') : `${workload}${run > 1 ? ` (run ${run})` : ''}`;
    const block = group.every(({ phase }) => phase === 'planned') ? '░' : '█';
    return [
      ...[`  ${name}`, table === null ? '' : `${table} ${date}${isBackfill ? ' (backfill)' : ''}`],
      [...words].map((word) => paintStatus(style, word)).join(', '),
      ...[time(startedAt, from), time(last.endedAt, startedAt) || '?'],
      chart.cover(group.map(spanOf), block),
    ];
  };
  const bySystem = groupBy(runs, ({ system }) => system.toLowerCase());
  const isBrief = !list && runs.length > 5 * LISTED;
  const rows = systems.flatMap(({ name, note }): Cell[][] => {
    const own = bySystem.get(name.toLowerCase()) ?? [];
    const closed = windows.filter((each) => each.kind === 'system' && sameName(each.name, name));
    const groups = isBrief
      ? [...groupBy(own, ({ table, date }) => `${table} ${date}`).values()]
      : own.map((run) => [run]);
    return [
      [
        style.paint('strong', name),
        '',
        own.length === 0 ? style.paint('faint', 'no work') : '',
        '',
        '',
        note === null ? '' : style.paint('warn', sentence(note)),
      ],
      ...closed.map(({ from: startedAt, to: endedAt }) => [
        ...['  maintenance', '', '', time(startedAt, from), time(endedAt, startedAt)],
        style.paint('warn', chart.bar(...spanOf({ startedAt, endedAt }), '×')),
      ]),
      ...groups.map(rowOf),
    ];
  });
  const legend = `█ has run or is running, ░ is planned. It is ${time(now, from)} now.`;
  const toTheMinute = (instant: string): string => instant.slice(0, 16).replace('T', ' ');
  const count =
    runs.length === 0
      ? `no work${systems.length === 0 ? '' : ` on ${listNames(systems.map(({ name }) => name))}`}`
      : `${plural(runs.length, 'run')} on ${plural(bySystem.size, 'system')}`;
  return paragraphs(
    [`From ${toTheMinute(from)} to ${toTheMinute(to)} (${timezone}): ${count}.`],
    runs.length === 0
      ? systems.flatMap(({ note }) => (note === null ? [] : style.paint('warn', `Note: ${note}.`)))
      : grid(rows, ['', 'CYCLE', 'STATUS', 'START', 'END', chart.axis(from)]),
    runs.length === 0
      ? []
      : [style.paint('faint', isBrief ? `${legend} To see each run, add --list, --table or --system.` : legend)],
    deadlineLines(plan.deadlines, from, style),
    section(
      style,
      'Work that cannot be placed',
      some(plan.unplaced, (shown) => shown.flatMap((each) => unplacedLines(each, style))),
    ),
    ...interruptionLines(windows, plan.unmade, from, style),
    section(style, 'Assumptions', plan.notes),
  );
}

function unplacedLines(unplaced: UnplacedWork, style: Style): string[] {
  const { table, date, workload, status, reason } = unplaced;
  const also = alsoUnplaced(unplaced);
  return [`${workload} of ${table} ${date} (${paintStatus(style, status)}): ${reason}`, ...(also ? [`  ${also}`] : [])];
}
