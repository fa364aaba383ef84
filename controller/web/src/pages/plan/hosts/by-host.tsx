// All past, running and planned work, by host against time.
import { RefreshCw } from 'lucide-react';
import type { ReactNode } from 'react';
import { WEB_LIMITS } from '@estafet/shared/limits';
import { useChoice, useChooser } from '../../../lib/paths.ts';
import { useRead } from '../../../lib/queries.ts';
import { useSite } from '../../../lib/site.ts';
import { Checkbox, Labelled, Select } from '../../../ui/controls.tsx';
import { Card, Loaded, Notice } from '../../../ui/page.tsx';
import { Time } from '../../../ui/time.tsx';
import { HostChart } from './host-chart.tsx';
import { MissedDeadlines, Summary, UnmadeStarts, Unplaced } from './troubles.tsx';

/** By label, each with its `from` and `to`. */
const RANGES = {
  'The next 6 hours': ['', '+6h'],
  'The next 24 hours': ['', ''],
  'The next 7 days': ['', '+7d'],
  'The last 24 hours': ['-24h', 'now'],
  Today: ['today', 'today'],
  Tomorrow: ['tomorrow', 'tomorrow'],
} satisfies Record<string, [string, string]>;

export function ByHost(): ReactNode {
  const { tables, agents } = useSite();
  const [[from], [to], choose] = [useChoice('from'), useChoice('to'), useChooser()];
  const [[table, setTable], [system, setSystem], [events, setEvents]] = [
    useChoice('table'),
    useChoice('system'),
    useChoice('events'),
  ];
  const asked = {
    ...{ from: from || undefined, to: to || undefined, assumeEvents: events !== '' },
    ...{ tables: table ? [table] : [], systems: system ? [system] : [] },
  };
  const plan = useRead('hostPlan', asked, { everyMs: WEB_LIMITS.replanMs });
  const [range = ''] = Object.entries(RANGES).find(([, times]) => times[0] === from && times[1] === to) ?? [];

  function chooseRange(label: string): void {
    const [first, last] = RANGES[label as keyof typeof RANGES];
    choose({ from: first, to: last });
  }

  return (
    <>
      <Card>
        <div className="card-body stack">
          <div className="row fields">
            <Labelled label="Range">
              <Select
                label="Range"
                value={range}
                onChange={chooseRange}
                options={[...(range === '' ? [['', 'As typed'] as [string, string]] : []), ...Object.keys(RANGES)]}
              />
            </Labelled>
            <form
              key={`${from} ${to}`}
              className="row fields"
              action={(form) =>
                choose({ from: (form.get('from') as string).trim(), to: (form.get('to') as string).trim() })
              }
            >
              <Labelled label="From">
                <input name="from" size={15} defaultValue={from} placeholder="18:00, or a date" autoComplete="off" />
              </Labelled>
              <Labelled label="To">
                <input name="to" size={15} defaultValue={to} placeholder="06:00, or +6h" autoComplete="off" />
              </Labelled>
              <button>Show</button>
            </form>
            <Labelled label="Table">
              <Select
                label="Table"
                value={table}
                onChange={setTable}
                options={[['', 'All tables'], ...tables.map(({ name }) => name)]}
              />
            </Labelled>
            <Labelled label="System">
              <Select
                label="System"
                value={system}
                onChange={setSystem}
                options={[['', 'All systems'], ...agents.map((each) => each.system)]}
              />
            </Labelled>
          </div>
          <div className="row">
            <Checkbox
              label="Assume that awaited events come at once"
              value={asked.assumeEvents}
              onChange={(isOn) => setEvents(isOn ? 'all' : '')}
            />
            {plan.data && (
              <button className="link" onClick={() => void plan.refetch()}>
                <RefreshCw /> Worked out at <Time at={plan.data.now} seconds />
              </button>
            )}
          </div>
        </div>
      </Card>
      {plan.data && plan.error && (
        <Notice kind="warning">This could not be brought up to date. {plan.error.message}</Notice>
      )}
      <Loaded from={plan}>
        {(data) => (
          <>
            <Summary {...data} />
            <HostChart work={data} isLive>
              {data.notes.length > 0 && <p className="card-foot quiet">{data.notes.join(' ')}</p>}
            </HostChart>
            <div id="causes" className="stack" tabIndex={-1}>
              <MissedDeadlines deadlines={data.deadlines} />
              <Unplaced unplaced={data.unplaced} />
              <UnmadeStarts unmade={data.unmade} />
            </div>
          </>
        )}
      </Loaded>
    </>
  );
}
