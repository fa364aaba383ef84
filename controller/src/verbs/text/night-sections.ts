// The sections that a simulated night and the plan by host both have.
import { formatDuration } from '@estafet/shared/time/durations';
import type { DeadlineView, MaintenanceView, UnmadeStart } from '../../contract/shapes/site-plan.ts';
import { type Cell, clock, grid, indent, sentence } from './layout.ts';
import { type Style } from './style.ts';

/** Lines of one section. With more runs than this, a host's are given by cycle. */
export const LISTED = 40;

export function section(style: Style, title: string, lines: string[]): string[] {
  return lines.length === 0 ? [] : [style.paint('strong', title), ...indent(lines)];
}

/** The lines of the first items, and how many are left out. */
export function some<Item>(items: Item[], linesOf: (shown: Item[]) => string[], most = LISTED): string[] {
  const rest = items.length - most;
  return [...linesOf(items.slice(0, most)), ...(rest > 0 ? [`And ${rest} more, which --json gives.`] : [])];
}

/** Without the seconds, where there are none. */
export function time(instant: string | null, day: string): string {
  return clock(instant, day).replace(/(\d\d:\d\d):00/, '$1');
}

export function deadlineLines(deadlines: DeadlineView[], day: string, style: Style): string[] {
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

export function interruptionLines(
  windows: MaintenanceView[],
  unmade: UnmadeStart[],
  day: string,
  style: Style,
): string[][] {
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
