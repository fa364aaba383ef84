// The real engine on a virtual clock, for one table, several, or the whole site.
import type { ReactNode } from 'react';
import { useSearchParams } from 'wouter';
import { useRead } from '../../lib/queries.ts';
import type { InputOf, TableView } from '../../lib/types.ts';
import { useChoice } from '../../lib/paths.ts';
import { useSite } from '../../lib/site.ts';
import { Timeline } from '../timeline/timeline.tsx';
import { Checkbox, Labelled, type Option, Select, useSettled } from '../../ui/controls.tsx';
import { Card, Loaded } from '../../ui/page.tsx';
import { InZoneOf } from '../../ui/time.tsx';
import { DateInput, TimeInput } from '../../ui/typed-inputs.tsx';
import { sameName } from '../../lib/words.ts';
import { Advice } from './advice.tsx';
import { Alerts, Deadlines, Outcome } from './outcome.tsx';
import { SiteOutcome } from './site-outcome.tsx';
import { Suppose, Supposed, useEdit, useSuppositions } from './suppositions.tsx';

/** No table can have these names. */
const [SITE, SEVERAL] = ['*', '+'];

export function WhatIf({ fallback }: { fallback: TableView }): ReactNode {
  const { tables } = useSite();
  const [[parameters, setParameters], edit] = [useSearchParams(), useEdit()];
  const { name: table, today } = tables.find(({ name }) => sameName(name, parameters.get('table'))) ?? fallback;
  const [played] = useChoice('play');
  const scope = played === 'site' ? SITE : played === 'several' ? SEVERAL : table;
  const names = tables.map(({ name }) => name);
  const chosen = names.filter((name) => parameters.getAll('with').some((each) => sameName(each, name)));
  const [date, setDate] = useChoice('date', today);
  const [at, setAt] = useChoice('at');
  const [flags, setFlags] = useChoice('flags', 'on');
  const isOne = scope === table;
  const hasFlags = useRead('table', { table }, { enabled: isOne }).data?.outline.some(({ flag }) => flag !== null);
  // Typing a date passes through others, which are not worth playing.
  const night = { date: useSettled(date), at: useSettled(at) || undefined, standingFlags: flags === 'on' };
  const wider: Option[] = [
    [SEVERAL, 'Several tables'],
    [SITE, 'The whole site'],
  ];

  function choose(value: string): void {
    const next: Record<string, string> =
      value === SITE ? { play: 'site' } : value === SEVERAL ? { play: 'several', with: table } : { table: value };
    setParameters(parameters.has('date') && !('table' in next) ? { ...next, date } : next, { replace: true });
  }

  return (
    <InZoneOf table={isOne ? table : null}>
      <Card>
        <div className="card-body stack">
          <div className="row fields">
            <Labelled label="Table">
              <Select label="Table" value={scope} onChange={choose} options={[...names, ...wider]} />
            </Labelled>
            <Labelled label="Date">
              <DateInput value={date} onChange={(typed) => setDate(typed || today)} />
            </Labelled>
            {scope !== SITE && (
              <Labelled label="Start time">
                <TimeInput value={at} onChange={setAt} placeholder="As scheduled" />
              </Labelled>
            )}
            <Suppose key={scope} {...(isOne ? { table } : { tables: scope === SITE ? names : chosen })} />
          </div>
          {scope === SEVERAL && (
            <div className="row" role="group" aria-label="Tables to play">
              {names.map((name) => (
                <Checkbox
                  key={name}
                  label={name}
                  value={chosen.includes(name)}
                  onChange={(isOn) => edit((next) => (isOn ? next.append('with', name) : next.delete('with', name)))}
                />
              ))}
            </div>
          )}
          {(!isOne || hasFlags) && (
            <Checkbox
              label="Count standing holds, bypasses and deletes"
              value={night.standingFlags}
              onChange={(isOn) => setFlags(isOn ? 'on' : 'off')}
            />
          )}
          <Supposed />
        </div>
      </Card>
      {isOne && <TableOutcome {...night} table={table} />}
      {scope === SITE && <SiteOutcome {...night} at={undefined} all />}
      {scope === SEVERAL && chosen.length > 0 && <SiteOutcome {...night} tables={chosen} />}
    </InZoneOf>
  );
}

function TableOutcome(night: InputOf<'simulate'> & { date: string }): ReactNode {
  const given = useSuppositions();
  const plain = useRead('simulate', night);
  const played = useRead('simulate', { ...night, ...given });
  return (
    <>
      <Loaded from={played}>
        {(simulation) => (
          <>
            <Outcome simulation={simulation} plain={Object.keys(given).length > 0 ? plain.data : undefined} />
            <Deadlines {...simulation} />
            <Alerts {...simulation} />
            <Timeline report={simulation} />
          </>
        )}
      </Loaded>
      <Advice table={night.table} date={night.date} />
    </>
  );
}
