// The status, in the few lines that stay above the console's prompt.
import { bytes, clip, widthOf } from '../../verbs/text/layout.ts';
import { type Style, type Tone, toneOf } from '../../verbs/text/style.ts';
import { attentionCount } from '../../contract/display.ts';
import type { Status } from '../../contract/shapes/site.ts';

type Part = [text: string, tone?: Tone];

export function panelOf({ tables, cycles, agents, attention, queues, currentTable }: Status, style: Style): string[] {
  const away = agents.filter(({ connected }) => !connected).map(({ system }) => system);
  const traffic = (way: 'bytesIn' | 'bytesOut'): string =>
    bytes(agents.reduce((sum, { link }) => sum + (link?.[way] ?? 0), 0));
  const states = tables.map(({ name, state }): Part => {
    const isStuck = cycles.some(({ table, status }) => table === name && status === 'stuck');
    return [
      `${name === currentTable && tables.length > 1 ? '*' : ''}${name} ${state}${isStuck ? ' (stuck)' : ''}`,
      isStuck ? 'bad' : toneOf(state),
    ];
  });
  const needs: Part[] = attention[0]
    ? [[`Needs a person (${attentionCount(attention)}): ${attention[0].text}`, 'bad']]
    : [];
  const site: Part[] = [
    [
      `agents ${agents.length - away.length}/${agents.length}${away.length > 0 ? ` (away: ${away.join(', ')})` : ''}`,
      away.length > 0 ? 'bad' : 'plain',
    ],
    [`${queues.running} running, ${queues.ready} ready`],
    [`in ${traffic('bytesIn')}, out ${traffic('bytesOut')}`, 'faint'],
  ];
  const rule: Part = ['─'.repeat(style.columns - 1), 'faint'];
  return [[rule], ...(needs.length > 0 ? [needs] : []), states.length > 0 ? states : [['no tables'] as Part], site].map(
    (parts) => fit(parts, style),
  );
}

export function lostPanel(style: Style): string[] {
  return [fit([['No controller answers. Trying again.', 'bad']], style)];
}

/** A line that wrapped could not be redrawn. */
function fit(parts: Part[], style: Style): string {
  let room = style.columns - 1;
  const shown: string[] = [];
  for (const [text, tone = 'plain'] of parts) {
    if (room < 4) break;
    const piece = clip(text.replace(/[\n\t]/g, ' '), room);
    shown.push(style.paint(tone, piece));
    room -= widthOf(piece) + 3;
  }
  return shown.join(' · ');
}
