import { useQueries } from '@tanstack/react-query';
import { ChevronLeft, ChevronRight, Info } from 'lucide-react';
import { Fragment, type ReactNode } from 'react';
import { Link } from 'wouter';
import { monthAround, toDate, toDay, WEEKDAY_NAMES, weekdayIndex } from '@estafet/shared/time/days';
import { call } from '../../lib/call.ts';
import { useChoice, useChooser } from '../../lib/paths.ts';
import { useSite } from '../../lib/site.ts';
import { Select } from '../../ui/controls.tsx';
import { Name } from '../../ui/name.tsx';
import { Card, Notice } from '../../ui/page.tsx';
import { ShortList } from '../../ui/short-list.tsx';
import { formatDate, placeOf } from '../../ui/time.tsx';
import { classes, count, sameName } from '../../lib/words.ts';
import { ChangedStarts } from './changes.tsx';
import { DatePanel } from './date-panel.tsx';
import { entriesByDate, type Entry } from './month.ts';
import { ChangedWorkloads } from './workload-changes.tsx';

const ENTRIES_IN_A_CELL = 3;
const NAMES_IN_A_LINE = 40;

export function Calendar({ today }: { today: string }): ReactNode {
  const loaded = useSite().tables;
  const tables = loaded.map(({ name }) => name);
  const [table, setTable] = useChoice('table');
  const [asked] = useChoice('date');
  const choose = useChooser();
  const date = /^[2-8]\d{3}-\d\d-\d\d$/.test(asked) ? toDate(toDay(asked)) : today;
  const { first, last } = monthAround(toDay(date));
  const [from, to] = [toDate(first), toDate(last)];
  const results = useQueries({
    queries: (table ? [table] : tables).map((name) => ({
      queryKey: ['forecast', { table: name, from, to }],
      queryFn: ({ signal }: { signal: AbortSignal }) => call('forecast', { table: name, from, to }, { signal }),
    })),
  });
  const forecasts = results.flatMap(({ data }) => data ?? []);
  const calendar = results.length === 1 ? forecasts[0]?.calendar : undefined;
  const entries = entriesByDate(forecasts);
  const [zone, ...otherZones] = new Set(forecasts.map(({ timezone }) => timezone));
  const chosen = loaded.find(({ name }) => loaded.length === 1 || sameName(name, table));
  const fault = results.find(({ error }) => error)?.error;
  const days = Array.from({ length: last - first + 1 }, (_, index) => toDate(first + index));

  return (
    <>
      <Card
        title={formatDate(from, 'month')}
        tools={
          <div className="row tight">
            <Select label="Table" value={table} onChange={setTable} options={[['', 'All tables'], ...tables]} />
            <button
              className="icon"
              aria-label="Month before"
              onClick={() => choose({ date: toDate(monthAround(first - 1).first) })}
            >
              <ChevronLeft />
            </button>
            <button onClick={() => choose({ date: '' })}>Today</button>
            <button className="icon" aria-label="Month after" onClick={() => choose({ date: toDate(last + 1) })}>
              <ChevronRight />
            </button>
          </div>
        }
      >
        {fault && <Notice kind="error">{fault.message}</Notice>}
        <div className="month">
          {WEEKDAY_NAMES.map((name) => (
            <abbr key={name} title={name}>
              {name.slice(0, 3)}
            </abbr>
          ))}
          {days.map((day, index) => (
            <button
              key={day}
              className={classes('day', day < today && 'past')}
              style={{ gridColumn: weekdayIndex(first + index) + 1 }}
              aria-pressed={day === date}
              aria-current={day === today ? 'date' : undefined}
              onClick={() => choose({ date: day })}
            >
              <b>{index + 1}</b>
              {calendar?.holidays.includes(day) && <em>{calendar.holidayNames[day] ?? 'Holiday'}</em>}
              <Starts entries={entries.get(day) ?? []} withZones={otherZones.length > 0} />
            </button>
          ))}
        </div>
        {zone !== undefined && (
          <p className="card-foot quiet">
            {otherZones.length > 0 ? "Each time is in its table's own zone." : `Times are in ${zone}.`} A start with +1
            is on the next day. Workloads that are seldom due are marked on their dates. A start that is left out is
            struck through, and one that was moved or added is amber.
          </p>
        )}
      </Card>
      <Day date={date} entries={entries.get(date) ?? []} onOpen={chosen ? undefined : setTable} />
      {chosen && <DatePanel table={chosen} date={date} />}
      <ChangedStarts table={chosen?.name} />
      <ChangedWorkloads table={chosen?.name} shown={date} />
    </>
  );
}

function Starts({ entries, withZones }: { entries: Entry[]; withZones: boolean }): ReactNode {
  const due = entries.filter((entry) => entry.times.length + rarity(entry) > 0);
  // Where not all fit, what sets the date apart is the last to be left out.
  const shown = due.toSorted((a, b) => rarity(b) - rarity(a)).slice(0, ENTRIES_IN_A_CELL);
  return (
    <>
      {due
        .filter((entry) => shown.includes(entry))
        .map(({ table, timezone, times, omitted, isChanged, isNewVersion, changed, occasional, isPassedOver }) => (
          <Fragment key={table}>
            {omitted.length > 0 && (
              <s className="start omitted" title="Skipped or suspended">
                <span className="unseen">Left out: </span>
                {omitted.length > 1 ? `${omitted.length}×` : omitted[0]} <Name>{table}</Name>
              </s>
            )}
            {times.length > 0 && (
              <span
                className={classes('start', isChanged && 'changed')}
                title={isChanged ? 'Moved or added' : undefined}
              >
                {times.length > 1 ? `${times.length}×` : times[0]}{' '}
                <strong>
                  <Name>{table}</Name>
                </strong>
                {withZones && times.length === 1 && <span className="zone">{placeOf(timezone)} time</span>}
              </span>
            )}
            {changed.length > 0 && (
              <span className="occasional" title={`${table}: ${few(changed)}`}>
                Changed: <Name>{changed[0] ?? ''}</Name>
                {changed.length > 1 && ` and ${changed.length - 1} more`}
              </span>
            )}
            {isNewVersion && (
              <span className="occasional" title={table}>
                New version
              </span>
            )}
            {occasional.length > 0 && (
              <span
                className={classes('occasional', isPassedOver && 'passed-over')}
                title={`${table}: ${few(occasional)}`}
              >
                {isPassedOver ? 'No cycle for' : '+'} <Name>{occasional[0] ?? ''}</Name>
                {occasional.length > 1 && ` and ${occasional.length - 1} more`}
              </span>
            )}
          </Fragment>
        ))}
      {due.length > shown.length && <small>and {due.length - shown.length} more</small>}
    </>
  );
}

function rarity({ occasional, omitted, isChanged, isNewVersion, changed }: Entry): number {
  return changed.length + occasional.length + omitted.length + Number(isChanged) + Number(isNewVersion);
}

function Day(props: { date: string; entries: Entry[]; onOpen?: (table: string) => void }): ReactNode {
  const { date, entries, onOpen } = props;
  return (
    <Card title={formatDate(date)}>
      <ShortList className="entries" items={entries}>
        {({ table, timezone, times, workloads, occasional, isPassedOver, notes }) => (
          <>
            <div className="row spread">
              <span>
                <strong>{table}</strong>{' '}
                <span className="quiet">
                  {times.length === 0 ? 'has no planned start' : `starts at ${few(times)}, ${placeOf(timezone)} time`}
                </span>
              </span>
              <span className="row">
                {onOpen && (
                  <button aria-label={`Open ${table} for this date`} onClick={() => onOpen(table)}>
                    Open
                  </button>
                )}
                <Link href={`/plan/what-if?${new URLSearchParams({ table, date })}`}>Play this date</Link>
              </span>
            </div>
            {occasional.length > 0 && (
              <p>
                {isPassedOver ? 'Due, but with no cycle to run in' : 'Due on this date, unlike most'}: {few(occasional)}
              </p>
            )}
            <details>
              <summary className="quiet">{count(workloads.length, 'workload')} for this date</summary>
              {few(workloads)}
            </details>
            {notes.map((note) => (
              <p key={note} className="quiet">
                <Info /> {note}
              </p>
            ))}
          </>
        )}
      </ShortList>
    </Card>
  );
}

function few(names: string[]): string {
  const rest = names.length - NAMES_IN_A_LINE;
  return names.slice(0, NAMES_IN_A_LINE).join(', ') + (rest > 0 ? ` and ${rest.toLocaleString('en')} more` : '');
}
