import type { ReactNode } from 'react';
import { ShortList } from './short-list.tsx';

const SIGNS: Partial<Record<string, string>> = { '+': 'Adds', '-': 'Removes', '~': 'Changes' };

/** What differs in meaning between two versions of a table, with words for the signs that a terminal shows. */
export function Changes({ changes }: { changes: string[] }): ReactNode {
  return (
    <ShortList className="bullets" items={changes}>
      {(change) => change.replace(/^./, (sign) => SIGNS[sign] ?? sign)}
    </ShortList>
  );
}
