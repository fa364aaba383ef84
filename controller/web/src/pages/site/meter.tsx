import './site.css';
import type { ReactNode } from 'react';

export function Meter({ used, of }: { used: number; of: number }): ReactNode {
  return (
    <span className="meter">
      <span aria-hidden>
        <i style={{ width: `${Math.min(100, (100 * used) / Math.max(1, of))}%` }} />
      </span>
      {used} of {of}
    </span>
  );
}
