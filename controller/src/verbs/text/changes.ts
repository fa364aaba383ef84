// Changes to cycles and coming dates.
import { listNames } from '@estafet/shared/names';
import type { ChangeEntry, WorkloadChange } from '../../contract/shapes/changes.ts';
import type { Report } from '../../contract/shapes/cycles.ts';
import type { Status } from '../../contract/shapes/site.ts';
import { clock, grid, indent, paragraphs } from './layout.ts';
import type { Style } from './style.ts';

const SHOWN_DATES = 5;

export const CHANGE_HEADING = ['Workload', 'Change', 'The table says', 'By', 'At', 'Reason'];

function cellsOf({ text, was, changedBy, at, reason }: WorkloadChange, day?: string): string[] {
  return [text, was ?? '', changedBy, clock(at, day), reason ?? ''];
}

/** A controller of release 1.0.0 reports no changes. */
export function changeRows({ workloads, startedAt }: Report): string[][] {
  return workloads.flatMap(({ name, changes = [] }) => changes.map((each) => [name, ...cellsOf(each, startedAt)]));
}

/** `system b (the table says a), by op at 09:00: the reason`. */
export function changeSentence({ text, was, changedBy, at, reason }: WorkloadChange): string {
  return `${text}${was === null ? '' : ` (the table says ${was})`}, by ${changedBy} at ${clock(at)}${reason ? `: ${reason}` : ''}`;
}

export function renderChanges({ changes }: { changes: ChangeEntry[] }, style: Style): string {
  if (changes.length === 0) return 'Nothing is changed: the cycles are as their tables say.\n';
  const rows = changes.map((each) => [each.table, each.date, each.cycle ?? 'coming', each.workload, ...cellsOf(each)]);
  const problems = changes.flatMap(({ table, date, workload, text, problem }) =>
    problem === null
      ? []
      : `${style.paint('warn', 'No effect:')} ${workload} (${text}) of ${table} ${date}. ${problem}`,
  );
  return paragraphs(
    grid(rows, ['TABLE', 'DATE', 'CYCLE', ...CHANGE_HEADING.map((each) => each.toUpperCase())]),
    problems,
  );
}

export function changedDateLines({ changedDates = [] }: Partial<Status>, style: Style): string[] {
  if (changedDates.length === 0) return [];
  const soonest = changedDates.toSorted((a, b) => a.date.localeCompare(b.date)).slice(0, SHOWN_DATES);
  const rest = changedDates.length - soonest.length;
  return [
    style.paint('strong', 'Changed for coming dates'),
    ...indent([
      ...grid(soonest.map(({ table, date, workloads }) => [table, date, listNames(workloads)])),
      `${rest > 0 ? `and ${rest} more. ` : ''}See: estafet changes`,
    ]),
  ];
}
