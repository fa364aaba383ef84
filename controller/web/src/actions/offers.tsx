import { useEffect, useState, type ReactNode } from 'react';
import { StatusIcon } from '../ui/status.tsx';
import { ActionDialog, type Note } from './action-dialog.tsx';
import { OfferContext, type Action } from './action.ts';

const NOTE_MS = 6000;

/** Holds the dialog above the views, so that it stays when a live change takes away the button that opened it. */
export function Offers({ children }: { children: ReactNode }): ReactNode {
  const [offered, setOffered] = useState<Action | null>(null);
  const [note, setNote] = useState<Note | null>(null);
  useEffect(() => {
    const timer = setTimeout(() => setNote(null), NOTE_MS);
    return () => clearTimeout(timer);
  }, [note]);
  return (
    <OfferContext value={setOffered}>
      {children}
      {offered && <ActionDialog action={offered} onClose={() => setOffered(null)} onNote={setNote} />}
      <div role="status">
        {note && (
          <p className="toast">
            <StatusIcon status={note.warnings.length > 0 ? 'warning' : 'ok'} silent />
            {[note.summary, ...note.warnings].join(' ')}
          </p>
        )}
      </div>
    </OfferContext>
  );
}
