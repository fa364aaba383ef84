// Finds a workload by part of its name, in the whole cycle and not only in what is drawn.
import { useEffect, useState, type ReactNode } from 'react';
import { WEB_LIMITS } from '@estafet/shared/limits';
import { useRead } from '../../lib/queries.ts';
import type { CycleAddress } from '../../lib/types.ts';
import { SearchBox, useSettled } from '../../ui/controls.tsx';
import { StatusIcon } from '../../ui/status.tsx';

export function GraphSearch({
  address,
  onFound,
}: {
  address: CycleAddress;
  onFound: (name: string) => void;
}): ReactNode {
  const [typed, setTyped] = useState('');
  /** `entered` waits for the answer to what was typed, and then takes its best match. */
  const [phase, setPhase] = useState<'closed' | 'open' | 'entered'>('closed');
  const find = useSettled(typed.trim());
  const isAsking = phase !== 'closed' && find !== '';
  const { data, error } = useRead(
    'workloads',
    { ...address, find, order: 'match', limit: WEB_LIMITS.graphMatches },
    { enabled: isAsking },
  );
  const isCurrent = isAsking && find === typed.trim();
  const best = isCurrent ? data?.workloads[0]?.name : undefined;

  function choose(name: string): void {
    setPhase('closed');
    onFound(name);
  }
  useEffect(() => {
    if (phase === 'entered' && best !== undefined) choose(best);
  }, [phase, best]);

  return (
    <form
      className="graph-search"
      onSubmit={(event) => {
        event.preventDefault();
        setPhase('entered');
      }}
      onKeyDown={({ key }) => key === 'Escape' && setPhase('closed')}
      onFocus={() => phase === 'closed' && setPhase('open')}
      onBlur={({ currentTarget, relatedTarget }) => currentTarget.contains(relatedTarget) || setPhase('closed')}
    >
      <SearchBox
        label="Find a workload"
        value={typed}
        onChange={(text) => {
          setTyped(text);
          setPhase('open');
        }}
      />
      {isCurrent && (data ?? error) && (
        // Safari gives a pressed button no focus, so the list would close before the click.
        <div
          className="picks"
          role="group"
          aria-label="Matches"
          ref={bringIntoView}
          onMouseDown={(event) => event.preventDefault()}
        >
          {data?.workloads.map(({ name, status }) => (
            <button key={name} type="button" onClick={() => choose(name)}>
              <StatusIcon status={status} />
              <span>{name}</span>
            </button>
          ))}
          <p role="status">{data ? tallyOf(data.workloads.length, data.matching) : error?.message}</p>
        </div>
      )}
    </form>
  );
}

function bringIntoView(element: HTMLElement | null): void {
  element?.scrollIntoView({ block: 'nearest' });
}

function tallyOf(shown: number, matching: number): string {
  if (matching === 0) return 'No workload of this cycle matches.';
  if (shown === matching) return 'Enter goes to the first.';
  return `${shown} of ${matching.toLocaleString('en')} matches. Type more to narrow them.`;
}
