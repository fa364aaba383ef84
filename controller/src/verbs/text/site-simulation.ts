// A simulated night of several tables, for a terminal.
import { plural } from '@estafet/shared/text/plural';
import type { Report } from '../../contract/shapes/cycles.ts';
import type { SiteSimulation } from '../../contract/shapes/site-plan.ts';
import { groupBy } from '../../lib/groups.ts';
import { tally } from './cycles.ts';
import { Chart } from './host-chart.ts';
import { type Cell, grid, paragraphs, took } from './layout.ts';
import { paintStatus, type Style, toneOf } from './style.ts';
import { deadlineLines, interruptionLines, section, some, time } from './night-sections.ts';

export function renderSiteSimulation(simulation: SiteSimulation, preamble: string[], style: Style): string {
  const { date, status, cycles, deadlines, windows, unmade } = simulation;
  const ends = cycles.flatMap(({ startedAt, endedAt, workloads }) => [
    endedAt ?? startedAt,
    ...workloads.flatMap((each) => each.endedAt ?? []),
  ]);
  const start = Date.parse(cycles[0]?.startedAt ?? '');
  const lastOf = (instants: string[]): number =>
    instants.reduce((last, at) => Math.max(last, Date.parse(at)), start + 1);
  const chart = new Chart(start, lastOf(ends), Math.max(12, Math.min(40, style.columns - 80)));
  const missed = new Set(deadlines.flatMap(({ cycle, verdict }) => (verdict === 'kept' ? [] : cycle)));
  const rowOf = (cycle: Report): Cell[] => {
    const lastEnd = lastOf([
      cycle.endedAt ?? cycle.startedAt,
      ...cycle.workloads.flatMap(({ endedAt }) => endedAt ?? []),
    ]);
    return [
      ...[
        cycle.table,
        paintStatus(style, cycle.status) + (missed.has(cycle.cycle) ? style.paint('bad', ', late') : ''),
      ],
      ...[time(cycle.startedAt, date), time(cycle.endedAt, date), took(cycle)],
      style.paint(toneOf(cycle.status), chart.bar(Date.parse(cycle.startedAt), lastEnd, '█')),
      tally(cycle, style),
    ];
  };
  // A table that starts every few minutes is told by its first and last cycle, and by those that go wrong.
  const rows = [...groupBy(cycles, ({ table }) => table)].flatMap(([table, own]) => {
    const isPlain = (cycle: Report): boolean => cycle.status === 'complete' && !missed.has(cycle.cycle);
    const wrong = own.filter((cycle) => !isPlain(cycle)).slice(0, 5);
    const shown = own.filter(
      (cycle, index) => own.length <= 6 || index === 0 || index === own.length - 1 || wrong.includes(cycle),
    );
    return [...shown.map(rowOf), ...(shown.length < own.length ? [[table, `${own.length - shown.length} more`]] : [])];
  });
  const undone = cycles.flatMap(({ table, status, workloads }) => {
    const open =
      status === 'complete'
        ? []
        : workloads.filter(
            (each) => !each.handled && !['good', 'faint'].includes(toneOf(each.status)) && each.status !== 'bypassed',
          );
    return open.map((each) => ({ ...each, table }));
  });
  undone.sort((a, b) => Number(a.status === 'waiting') - Number(b.status === 'waiting'));
  const complete = cycles.filter((cycle) => cycle.status === 'complete').length;
  return paragraphs(
    deadlineLines(deadlines, date, style),
    preamble,
    grid(rows, ['TABLE', 'STATUS', 'STARTS', 'ENDS', 'TAKES', chart.scale(), 'WORKLOADS']),
    section(
      style,
      'Not done',
      some(undone, (shown) =>
        grid(shown.map((each) => [`${each.table}/${each.name}`, paintStatus(style, each.status), each.reason])),
      ),
    ),
    ...interruptionLines(windows, unmade, date, style),
    cycles.length === 0
      ? [`Nothing starts for ${date}.`]
      : [
          `The night of ${date} is ${paintStatus(style, status)}: ${complete} of ${plural(cycles.length, 'cycle')} complete.`,
        ],
  );
}
