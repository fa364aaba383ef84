import type { ResourceView } from '../../contract/shapes/site.ts';
import { clock, grid, indent, paragraphs } from './layout.ts';
import { windowLines, windowsOf } from './maintenance.ts';
import type { Style } from './style.ts';

export function renderResources(resources: ResourceView[], style: Style): string {
  if (resources.length === 0) return 'No table declares or needs a resource.\n';
  const rows = resources.map(({ name, quantity, declared, used, available, changes, waiters }) => [
    name,
    quantity === null
      ? 'lock'
      : quantity === declared || declared === null
        ? quantity
        : `${quantity} (declared ${declared})`,
    ...[used, waiters.length, available ? 'yes' : style.paint('warn', 'no')],
    changes.map(({ text, until }) => (until === null ? text : `${clock(until)} (${text})`)).join(', '),
  ]);
  return paragraphs(
    grid(rows, ['RESOURCE', 'QUANTITY', 'USED', 'WAITING', 'AVAILABLE', 'CHANGED UNTIL']),
    // The open ones stand in the last column.
    windowLines(
      windowsOf(resources).filter(({ open }) => !open),
      style,
    ),
    ...resources.map((resource) => claimLines(resource, style)),
  );
}

function claimLines({ name, holders, waiters }: ResourceView, style: Style): string[] {
  const rows = [
    ...holders.map((claim) => [claim.kept ? style.paint('warn', 'keeps') : 'holds', claim] as const),
    ...waiters.map((claim) => ['waits for', claim] as const),
  ].map(([verb, { cycle, workload, amount }]) => [`${workload} in ${cycle}`, verb, amount]);
  const kept = holders.find((claim) => claim.kept);
  const hint = kept
    ? [`Free what a failure has kept: estafet resource release ${kept.table} ${kept.workload} --cycle ${kept.cycle}`]
    : [];
  return rows.length === 0 ? [] : [style.paint('strong', name), ...indent([...grid(rows), ...hint])];
}
