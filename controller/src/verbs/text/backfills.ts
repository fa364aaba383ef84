import type { BackfillSummary, BackfillView } from '../../contract/shapes/backfills.ts';
import { shellWord } from '../../lib/shell-word.ts';
import { tally } from './cycles.ts';
import { clock, grid, indent, paragraphs } from './layout.ts';
import { paintStatus, type Style } from './style.ts';

export function backfillLines(backfills: BackfillSummary[], style: Style): string[] {
  const rows = backfills.map((each) => [
    ...[each.table, each.number, paintStatus(style, each.status), each.from, each.to],
    ...[tally(each, style), each.by],
  ]);
  return grid(rows, ['BACKFILL OF', 'NUMBER', 'STATUS', 'FROM', 'TO', 'DATES', 'BY']);
}

export function renderBackfills({ backfills }: { backfills: BackfillView[] }, style: Style): string {
  if (backfills.length === 0) return 'There is no backfill. Start one: estafet backfill start TABLE --from D --to D\n';
  return paragraphs(...backfills.map((backfill) => backfillBlock(backfill, style)));
}

function backfillBlock(backfill: BackfillView, style: Style): string[] {
  const { table, number, status, parallel, only, by, reason, cancelledBy, endedAt, obstacle, dates } = backfill;
  const how = [
    `${parallel} at a time`,
    backfill.again && 'again',
    backfill.force && 'with once steps',
    only && `only ${only}`,
  ];
  const stuck = dates.find((each) => each.status === 'stuck' || each.status === 'halted');
  const rows = spansOf(dates).map(({ first, last, length }) => [
    length > 1 ? `${first.date} to ${last.date}` : first.date,
    ...[length, paintStatus(style, first.status), first.reason],
  ]);
  return [
    `${style.paint('strong', `Backfill ${number} of ${table}`)} is ${paintStatus(style, status)}: ${tally(backfill, style)}.`,
    ...indent([
      `Started by ${by} at ${clock(backfill.startedAt)}, ${how.filter(Boolean).join(', ')}.${reason ? ` Reason: ${reason}` : ''}`,
      ...(cancelledBy !== null && endedAt !== null ? [`Cancelled by ${cancelledBy} at ${clock(endedAt)}.`] : []),
      ...(obstacle === null ? [] : [`It stands still: ${obstacle}.`]),
      ...grid(rows),
      ...(stuck ? [`Next: estafet why ${shellWord(table)} --date ${stuck.date}`] : []),
    ]),
  ];
}

type Day = BackfillView['dates'][number];

/** Neighbours that stand alike share a line. */
function spansOf(dates: Day[]): { first: Day; last: Day; length: number }[] {
  const spans: ReturnType<typeof spansOf> = [];
  for (const day of dates) {
    const span = spans.at(-1);
    if (span?.first.status === day.status && span.first.reason === day.reason)
      Object.assign(span, { last: day, length: span.length + 1 });
    else spans.push({ first: day, last: day, length: 1 });
  }
  return spans;
}
