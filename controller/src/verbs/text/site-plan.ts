// A simulated night of several tables, and the plan by host, for a terminal.
import { listNames, sameName } from '@estafet/shared/names';
import { plural } from '@estafet/shared/text/plural';
import { formatDuration } from '@estafet/shared/time/durations';
import { alsoUnplaced } from '../../contract/display.ts';
import type { Report } from '../../contract/shapes/cycles.ts';
import type {
  DeadlineView,
  HostPlan,
  MaintenanceView,
  PlannedRun,
  SiteSimulation,
  UnmadeStart,
  UnplacedWork,
} from '../../contract/shapes/site-plan.ts';
import { groupBy } from '../../lib/groups.ts';
import { tally } from './cycles.ts';
import { Chart } from './host-chart.ts';
import { type Cell, clock, grid, indent, paragraphs, sentence, took } from './layout.ts';
import { paintStatus, type Style, toneOf } from './style.ts';

/** Lines of one section. With more runs than this, a host's are given by cycle. */
const LISTED = 40;

function section(style: Style, title: string, lines: string[]): string[] {
  return lines.length === 0 ? [] : [style.paint('strong', title), ...indent(lines)];
}

/** The lines of the first items, and how many are left out. */
function some<Item>(items: Item[], linesOf: (shown: Item[]) => string[], most = LISTED): string[] {
  const rest = items.length - most;
  return [...linesOf(items.slice(0, most)), ...(rest > 0 ? [`And ${rest} more, which --json gives.`] : [])];
}

/** Without the seconds, where there are none. */
function time(instant: string | null, day: string): string {
  return clock(instant, day).replace(/(\d\d:\d\d):00/, '$1');
}

function deadlineLines(deadlines: DeadlineView[], day: string, style: Style): string[] {
  const missed = deadlines.filter(({ verdict }) => verdict !== 'kept');
  if (deadlines.length === 0) return [];
  if (missed.length === 0)
    return [
      style.paint(
        'good',
        deadlines.length === 1 ? 'The one deadline is kept.' : `All ${deadlines.length} deadlines are kept.`,
      ),
    ];
  const linesOf = ({ table, date, workload, deadline, endedAt, verdict, why }: DeadlineView): string[] => {
    const name = `${workload === null ? '' : `${workload} of `}${table} ${date}`;
    const outcome =
      endedAt !== null
        ? `ends at ${time(endedAt, day)}, ${formatDuration(Date.parse(endedAt) - Date.parse(deadline))} late`
        : verdict === 'blocked'
          ? 'does not end by itself'
          : 'does not end in time';
    const head = `${style.paint('bad', name)} is due at ${time(deadline, day)}, and ${outcome}.`;
    return [head, ...indent(why.map(({ text }) => text))];
  };
  const title = `Deadlines missed: ${missed.length} of ${deadlines.length}`;
  return section(
    style,
    title,
    some(missed, (shown) => shown.flatMap(linesOf), LISTED / 2),
  );
}

function interruptionLines(windows: MaintenanceView[], unmade: UnmadeStart[], day: string, style: Style): string[][] {
  const windowRow = ({ from, to, text }: MaintenanceView): Cell[] => [
    time(from, day),
    to === null ? 'onwards' : `to ${time(to, day)}`,
    sentence(text),
  ];
  const startRow = ({ table, date, plannedAt, count, reason }: UnmadeStart): Cell[] => [
    `${table} ${date}`,
    time(plannedAt, day) + (count > 1 ? `, and ${count - 1} more` : ''),
    sentence(reason),
  ];
  return [
    section(
      style,
      'Maintenance',
      some(windows, (shown) => grid(shown.map(windowRow))),
    ),
    section(
      style,
      'Starts that are not made',
      some(unmade, (shown) => grid(shown.map(startRow))),
    ),
  ];
}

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
