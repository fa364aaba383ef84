// The real engine on a virtual clock. The suppositions are in the address, so that a scenario can be passed on.
import { X } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useSearchParams } from 'wouter';
import { useRead } from '../../lib/queries.ts';
import type { TableView } from '../../lib/types.ts';
import { useChoice } from '../../lib/paths.ts';
import { useSite } from '../../lib/site.ts';
import { Timeline } from '../timeline/timeline.tsx';
import { Checkbox, Labelled, Select, useSettled } from '../../ui/controls.tsx';
import { Card, Loaded } from '../../ui/page.tsx';
import { InZoneOf } from '../../ui/time.tsx';
import { DateInput, TimeInput } from '../../ui/typed-inputs.tsx';
import { sameName } from '../../lib/words.ts';
import { Advice } from './advice.tsx';
import { Alerts, Deadlines, Outcome } from './outcome.tsx';

const KINDS = {
  fail: { label: 'A job fails', subject: 'Job or job.step', amount: ['With cc', '8'], words: 'fails with' },
  slow: { label: 'A job is slow', subject: 'Job or job.step', amount: ['Slower by', '2h'], words: 'is slower by' },
  down: { label: 'A system is down', subject: 'System', amount: undefined, words: 'is down' },
  event: { label: 'An event comes', subject: 'Event', amount: undefined, words: 'comes' },
} as const;
type Kind = keyof typeof KINDS;
const KIND_NAMES = Object.keys(KINDS) as Kind[];

export function WhatIf({ fallback }: { fallback: TableView }): ReactNode {
  const { tables } = useSite();
  const [parameters, setParameters] = useSearchParams();
  const { name: table, today } = tables.find(({ name }) => sameName(name, parameters.get('table'))) ?? fallback;
  const [date, setDate] = useChoice('date', today);
  const [at, setAt] = useChoice('at');
  const [flags, setFlags] = useChoice('flags', 'on');
  const hasFlags = useRead('table', { table }).data?.outline.some(({ flag }) => flag !== null);
  // Typing a date passes through others, which are not worth playing.
  const night = { table, date: useSettled(date), at: useSettled(at) || undefined, standingFlags: flags === 'on' };
  const supposed = KIND_NAMES.flatMap((kind) => parameters.getAll(kind).map((text) => ({ kind, text })));
  const given = KIND_NAMES.map((kind) => [kind, parameters.getAll(kind)] as const).filter(
    ([, texts]) => texts.length > 0,
  );
  const plain = useRead('simulate', night);
  const played = useRead('simulate', { ...night, ...Object.fromEntries(given) });

  function edit(change: (next: URLSearchParams) => void): void {
    const next = new URLSearchParams(parameters);
    change(next);
    setParameters(next, { replace: true });
  }

  return (
    <InZoneOf table={table}>
      <Card>
        <div className="card-body stack">
          <div className="row fields">
            <Labelled label="Table">
              <Select
                label="Table"
                value={table}
                onChange={(name) => setParameters({ table: name }, { replace: true })}
                options={tables.map(({ name }) => name)}
              />
            </Labelled>
            <Labelled label="Date">
              <DateInput value={date} onChange={(typed) => setDate(typed || today)} />
            </Labelled>
            <Labelled label="Start time">
              <TimeInput value={at} onChange={setAt} placeholder="As scheduled" />
            </Labelled>
            <Suppose key={table} table={table} onAdd={(kind, text) => edit((next) => next.append(kind, text))} />
          </div>
          {hasFlags && (
            <Checkbox
              label="Count standing holds, bypasses and deletes"
              value={night.standingFlags}
              onChange={(isOn) => setFlags(isOn ? 'on' : 'off')}
            />
          )}
          {supposed.length > 0 && (
            <div className="row">
              {supposed.map(({ kind, text }, index) => (
                <button key={index} className="chip" onClick={() => edit((next) => next.delete(kind, text))}>
                  {KINDS[kind].amount ? text.replace('=', ` ${KINDS[kind].words} `) : `${text} ${KINDS[kind].words}`}
                  <X role="img" aria-label="Remove" />
                </button>
              ))}
            </div>
          )}
        </div>
      </Card>
      <Loaded from={played}>
        {(simulation) => (
          <>
            <Outcome simulation={simulation} plain={supposed.length > 0 ? plain.data : undefined} />
            <Deadlines {...simulation} />
            <Alerts {...simulation} />
            <Timeline report={simulation} />
          </>
        )}
      </Loaded>
      <Advice table={table} date={night.date} />
    </InZoneOf>
  );
}

function Suppose({ table, onAdd }: { table: string; onAdd: (kind: Kind, text: string) => void }): ReactNode {
  const [kind, setKind] = useState<Kind>('fail');
  const outline = useRead('table', { table }).data?.outline ?? [];
  const { subject, amount } = KINDS[kind];
  const names = kind === 'event' ? ['all'] : outline.flatMap(({ name, systems }) => (kind === 'down' ? systems : name));
  return (
    <form
      className="row fields"
      action={(form) => onAdd(kind, (form.getAll('part') as string[]).map((part) => part.trim()).join('='))}
    >
      <Labelled label="Suppose that">
        <Select
          label="Suppose that"
          value={kind}
          onChange={(value) => setKind(value as Kind)}
          options={KIND_NAMES.map((name) => [name, KINDS[name].label])}
        />
      </Labelled>
      <Labelled label={subject}>
        <input
          name="part"
          required
          list="subjects"
          placeholder={kind === 'event' ? 'message:READY@23:30' : undefined}
          autoComplete="off"
          spellCheck={false}
        />
      </Labelled>
      <datalist id="subjects">
        {[...new Set(names)].slice(0, 1000).map((name) => (
          <option key={name} value={name} />
        ))}
      </datalist>
      {amount && (
        <Labelled label={amount[0]}>
          <input key={kind} name="part" required size={5} defaultValue={amount[1]} autoComplete="off" />
        </Labelled>
      )}
      <button className="primary">Play it</button>
    </form>
  );
}
