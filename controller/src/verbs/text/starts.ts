import { plural } from '@estafet/shared/text/plural';
import { describeStartChange } from '../../contract/display.ts';
import type { TableView } from '../../contract/shapes/site.ts';
import type { StartChanges } from '../../contract/shapes/starts.ts';
import { clock, grid, paragraphs } from './layout.ts';

export function renderStartChanges({ starts, suspensions, versions }: StartChanges): string {
  const rows = [
    ...suspensions.map((each) => ({ ...each, date: '', text: 'suspended' })),
    ...starts.map((each) => ({ ...each, text: describeStartChange(each) })),
    ...versions.map((each) => ({ ...each, date: each.from, text: `version ${each.version} from then on` })),
  ]
    .sort((a, b) => a.date.localeCompare(b.date))
    .map(({ table, date, text, by, madeAt, reason }) => [table, date, text, by, clock(madeAt), reason]);
  if (rows.length === 0) return 'No coming start has been changed.\n';
  return paragraphs(grid(rows, ['TABLE', 'DATE', 'CHANGE', 'BY', 'MADE', 'REASON']));
}

/** What keeps a table from simply following its schedule. A controller of release 1.0.0 gives none of it. */
export function departures({ suspension, changedStarts = 0, comingVersions = [] }: Partial<TableView>): string[] {
  return [
    ...(suspension ? [`suspended by ${suspension.by}${suspension.reason ? ` (${suspension.reason})` : ''}`] : []),
    ...(changedStarts > 0 ? [plural(changedStarts, 'changed start')] : []),
    ...comingVersions.map(({ version, from }) => `version ${version} from ${from}`),
  ];
}
