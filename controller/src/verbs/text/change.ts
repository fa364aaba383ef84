// What a change did, or would do.
import { namedEffects } from '../../contract/display.ts';
import type { Change } from '../../contract/shapes/cycles.ts';
import { grid, indent } from './layout.ts';
import { paintStatus, type Style } from './style.ts';

const SHOWN_EFFECTS = 40;

export function changeLines(change: Change, style: Style): string[] {
  const { summary, effects, plans, warnings, workloads } = change;
  const rows = namedEffects(change)
    .slice(0, SHOWN_EFFECTS)
    .map(({ name, from, to }) => [name, paintStatus(style, from), '->', paintStatus(style, to)]);
  const rest = effects.length - rows.length;
  const listed = new Set(effects.slice(0, SHOWN_EFFECTS).map(({ workload }) => workload));
  const isListNeeded =
    workloads.length > 1 &&
    workloads.some((name) => !listed.has(name)) &&
    !summary.startsWith(`${workloads.join(', ')}:`);
  return [
    summary,
    ...(isListNeeded ? indent([`Picked: ${workloads.join(', ')}`]) : []),
    ...indent([...grid(rows), ...(rest > 0 ? [`and ${rest} more`] : [])]),
    ...plans.flatMap((plan) => indent(planLines(plan, style))),
    ...consequenceLines(change),
    ...warnings.map((warning) => `${style.paint('warn', 'Warning:')} ${warning}`),
  ];
}

/** Those that the changes of status show already are left out. A controller of release 1.0.0 gives none. */
function consequenceLines({ consequences = [], effects }: Pick<Change, 'effects'> & Partial<Change>): string[] {
  const shown = new Set(effects.slice(0, SHOWN_EFFECTS).map(({ cycle, workload }) => `${cycle} ${workload}`));
  const texts = consequences
    .filter(({ kind, cycle, workload }) => kind === 'waits' || !shown.has(`${cycle} ${workload}`))
    .map(({ text }) => text);
  const rest = texts.length - SHOWN_EFFECTS;
  return texts.length === 0
    ? []
    : ['Most likely then:', ...indent([...texts.slice(0, SHOWN_EFFECTS), ...(rest > 0 ? [`and ${rest} more`] : [])])];
}

function planLines(plan: Change['plans'][number], style: Style): string[] {
  const { workload, steps, from, to, passedOver, notes, setAside, refusals } = plan;
  if (refusals.length > 0) return [`${workload} cannot be run again safely:`, ...indent(refusals)];
  const rows = steps.map((step, index) => {
    const number = index + 1;
    if (number < from) return [step, passedOver.includes(number) ? 'is passed over' : 'keeps its result'];
    return [step, number > to ? 'is left out' : style.paint('busy', 'runs')];
  });
  return [
    `Steps of ${workload}:`,
    ...indent([...grid(rows), ...notes, ...setAside.map((path) => `Set aside: ${path}`)]),
  ];
}
