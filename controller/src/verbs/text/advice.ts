import { formatDuration } from '@estafet/shared/time/durations';
import type { Advice } from '../../contract/shapes/tables.ts';
import { indent, paragraphs } from './layout.ts';
import type { Style } from './style.ts';

export function renderAdvice({ earlier, savesMs, races, notes }: Advice, style: Style): string {
  const saving = (ms: number): string =>
    ms > 0 ? `${formatDuration(ms)} off the cycle` : 'no time off the cycle by itself';
  const edits = earlier.flatMap(({ workload, from, to, savesMs: ms, why }) => [
    `${workload}: ${saving(ms)}`,
    ...indent([style.paint('bad', `- after: ${from}`), style.paint('good', `+ after: ${to}`), why]),
  ]);
  const together =
    earlier.length > 1 ? [`All together: ${savesMs > 0 ? saving(savesMs) : 'no time off the cycle'}.`] : [];
  const racing = races.flatMap(({ reader, writer, path, fix }) => [
    `${reader} reads ${path}, and may do so before ${writer} has written it.`,
    ...indent([fix]),
  ]);
  const section = (title: string, lines: string[], otherwise: string): string[] =>
    lines.length > 0 ? [style.paint('strong', title), ...indent(lines)] : [otherwise];
  return paragraphs(
    section('Triggers that could be earlier', [...edits, ...together], 'No trigger can safely be made earlier.'),
    section('Races', racing, 'No reader races its writer.'),
    notes,
  );
}
