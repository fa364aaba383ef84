// The rows that an operator has picked, and what can be done to them all as one change.
import './selection.css';
import { useState, type ReactNode } from 'react';
import { API_LIMITS } from '@estafet/shared/limits';
import { ActionButton } from '../../actions/buttons.tsx';
import { severalActions } from '../../actions/on-several.ts';
import type { InputOf, WorkloadPage } from '../../lib/types.ts';
import { Checkbox } from '../../ui/controls.tsx';
import { count } from '../../lib/words.ts';

export type Filter = Pick<InputOf<'workloads'>, 'find' | 'status' | 'system' | 'family'>;

/** `all` is whatever matches the filter, on any page. */
type Picked = ReadonlySet<string> | 'all';

export interface Selection {
  picked: Picked;
  pick: (picked: Picked) => void;
  has: (name: string) => boolean;
  mark: (names: string[], on: boolean) => void;
}

const NONE: Picked = new Set();

/** Another filter or cycle begins with nothing picked, so that no change reaches rows which it hides. */
export function useSelection({ cycle, workloads }: WorkloadPage, filter: Filter): Selection {
  const scope = JSON.stringify([cycle, filter]);
  const [kept, keep] = useState({ scope, picked: NONE });
  if (kept.scope !== scope) keep({ scope, picked: NONE });
  const { picked } = kept;
  const pick = (next: Picked): void => keep({ scope, picked: next });
  return {
    picked,
    pick,
    has: (name) => picked === 'all' || picked.has(name),
    mark(names, on) {
      const next = new Set(picked === 'all' ? workloads.map(({ name }) => name) : picked);
      for (const name of names) next[on ? 'add' : 'delete'](name);
      pick(next);
    },
  };
}

export function SelectionBar(props: { page: WorkloadPage; filter: Filter; selection: Selection }): ReactNode {
  const { page, filter, selection } = props;
  const { table, cycle, matching, workloads } = page;
  const { picked, pick, has, mark } = selection;
  const names = workloads.map(({ name }) => name);
  const size = picked === 'all' ? matching : picked.size;
  const isTooMany = picked !== 'all' && size > API_LIMITS.namedWorkloads;
  const input = { table, cycle, ...(picked === 'all' ? filter : { names: [...picked] }) };
  const clear = (): void => pick(NONE);
  return (
    <div className="selection row spread" role="group" aria-label="Selection">
      <div className="row">
        <Checkbox
          label={matching > names.length ? 'Select this page' : 'Select all'}
          value={names.length > 0 && names.every(has)}
          onChange={(on) => mark(names, on)}
        />
        {size > 0 && <strong role="status">{size.toLocaleString('en')} selected</strong>}
        {picked !== 'all' && matching > names.length && (
          <button className="link" onClick={() => pick('all')}>
            Select all {matching.toLocaleString('en')} that match
          </button>
        )}
        {size > 0 && (
          <button className="link" onClick={clear}>
            Clear
          </button>
        )}
      </div>
      {isTooMany && (
        <span>Pick at most {count(API_LIMITS.namedWorkloads, 'row')}, or select all that match a filter.</span>
      )}
      {size > 0 && !isTooMany && (
        <div className="row">
          {severalActions(input, clear).map((action) => (
            <ActionButton key={action.label} action={action} />
          ))}
        </div>
      )}
    </div>
  );
}
