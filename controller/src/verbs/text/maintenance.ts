import { formatDuration } from '@estafet/shared/time/durations';
import type { AgentView, WindowView } from '../../contract/shapes/site.ts';
import { clock, grid, paragraphs } from './layout.ts';
import type { Style } from './style.ts';

export function renderWindows({ windows }: { windows: WindowView[] }, style: Style): string {
  return windows.length === 0 ? 'No maintenance window is open or planned.\n' : paragraphs(windowLines(windows, style));
}

/** Of agents or resources. A controller of release 1.0.0 tells of no windows, and of no alternates. */
export function windowsOf(owners: { windows?: WindowView[] }[]): WindowView[] {
  return owners.flatMap(({ windows = [] }) => windows);
}

export function windowLines(windows: WindowView[], style: Style): string[] {
  if (windows.length === 0) return [];
  const rows = windows.map(({ id, system, resource, effect, open, from, until, weekly, madeBy, madeAt, reason }) => [
    ...[id, system ?? resource, effect, open ? style.paint('warn', 'open') : 'planned'],
    ...[clock(from), until === null ? 'no end' : clock(until), weekly, madeBy, clock(madeAt), reason],
  ]);
  return grid(rows, ['WINDOW', 'OF', 'EFFECT', 'STATE', 'FROM', 'UNTIL', 'REPEATS', 'BY', 'MADE', 'REASON']);
}

export function alternateLines(agents: Partial<AgentView>[], style: Style): string[] {
  const rows = agents.flatMap(({ system, whenAway }) => {
    if (!whenAway) return [];
    const { afterMs, inForce, setBy, setAt, reason } = whenAway;
    const inUse = inForce ? style.paint('warn', 'yes') : 'no';
    return [[system, whenAway.system, formatDuration(afterMs), inUse, setBy, clock(setAt), reason]];
  });
  return rows.length === 0 ? [] : grid(rows, ['SYSTEM', 'ALTERNATE', 'AFTER', 'IN USE', 'BY', 'SET', 'REASON']);
}
