import './flag-mark.css';
import { Plus, Flag, Pencil } from 'lucide-react';
import type { ReactNode } from 'react';
import { changeNote, type Flagged, flagNotes } from '../../../src/contract/display.ts';
import type { Row } from '../../../src/contract/families.ts';
import { capital } from '../lib/words.ts';

/** For what the status does not show: a flag that is still to take effect or that later cycles keep, and changes. */
export function FlagMark({ workload }: { workload: Flagged & Pick<Row, 'changes' | 'folded'> }): ReactNode {
  const { changes, folded } = workload;
  const ofFamily = folded?.changed ? `${folded.changed} altered or added` : '';
  const marks = [
    { Icon: Flag, text: capital(flagNotes(workload).join(', ')) },
    {
      Icon: changes.some(({ key }) => key === 'add') ? Plus : Pencil,
      text: capital(changeNote(workload)) || ofFamily,
    },
  ];
  return marks.map(
    ({ Icon, text }, index) =>
      text && (
        <Icon key={index} className="flag-mark" role="img" aria-label={text}>
          <title>{text}</title>
        </Icon>
      ),
  );
}
