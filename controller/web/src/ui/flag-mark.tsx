import './flag-mark.css';
import { Flag } from 'lucide-react';
import type { ReactNode } from 'react';
import { type Flagged, flagNotes } from '../../../src/contract/display.ts';
import { capital } from '../lib/words.ts';

/** For a flag that the status does not show: one that is still to take effect, or that later cycles keep. */
export function FlagMark({ workload }: { workload: Flagged }): ReactNode {
  const text = capital(flagNotes(workload).join(', '));
  return (
    text && (
      <Flag className="flag-mark" role="img" aria-label={text}>
        <title>{text}</title>
      </Flag>
    )
  );
}
