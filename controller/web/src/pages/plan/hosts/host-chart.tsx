// Runs against time, with a row for each host. What has happened is solid, and what is expected is an outline.
import './hosts.css';
import { ChevronDown, ChevronRight, Clock, Flag, Gauge } from 'lucide-react';
import { useMemo, useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import { useNow } from '../../../lib/clock.ts';
import { useChoice } from '../../../lib/paths.ts';
import type { DeadlineView, HostPlan, MaintenanceView } from '../../../lib/types.ts';
import { capital, classes, count, holds, sameName } from '../../../lib/words.ts';
import { SearchBox } from '../../../ui/controls.tsx';
import { Name } from '../../../ui/name.tsx';
import { Card, Empty } from '../../../ui/page.tsx';
import { useVisibleRows } from '../../../ui/rows.ts';
import { StatusIcon, toneOf, wordFor } from '../../../ui/status.tsx';
import { formatTime } from '../../../ui/time.tsx';
import { Axis, between, leftAt } from '../../timeline/axis.tsx';
import { type Scale, scaleBetween } from '../../timeline/scale.ts';
import { type Bar, hasFailed, type Host, hostsOf, loadOf, pathOf, type Row, rowsOf } from './rows.ts';

export type Work = Pick<HostPlan, 'from' | 'to' | 'timezone' | 'systems' | 'runs' | 'deadlines' | 'windows'>;

interface Frame {
  scale: Scale;
  timezone: string;
}

export function HostChart({
  work,
  isLive = false,
  children,
}: {
  work: Work;
  isLive?: boolean;
  children?: ReactNode;
}): ReactNode {
  const { from, to, timezone, systems, runs, deadlines, windows } = work;
  const [find, setFind] = useChoice('find');
  const [unfolded, setUnfolded] = useState<string[]>([]);
  const isSearch = find.trim() !== '';
  const scale = useMemo(() => scaleBetween(Date.parse(from), Date.parse(to), from), [from, to]);
  const hosts = useMemo(() => {
    const found = isSearch ? runs.filter(({ table, workload }) => holds(`${table}/${workload}`, find)) : runs;
    return hostsOf(systems, found, scale).filter(({ bars }) => !isSearch || bars.length > 0);
  }, [systems, runs, scale, find, isSearch]);
  // A search unfolds what it finds, and the button then folds it.
  const rows = useMemo(
    () => rowsOf(hosts, ({ name }) => unfolded.includes(name) !== isSearch),
    [hosts, unfolded, isSearch],
  );
  const { list, indexes, above, below, measure } = useVisibleRows<HTMLDivElement>(rows.length, 32);
  const frame = { scale, timezone };
  const toggle = (name: string): void =>
    setUnfolded(unfolded.includes(name) ? unfolded.filter((each) => each !== name) : [...unfolded, name]);
  const ofCycles = deadlines.filter(({ systems: places }) => places.length === 0);
  const ofResources = windows.filter(({ kind }) => kind === 'resource');

  return (
    <Card
      className="by-host"
      tools={
        <>
          <SearchBox label="Find a workload" value={find} onChange={(text) => (setUnfolded([]), setFind(text))} />
          <ul className="legend" aria-label="Bars">
            {isLive && <li className="ran">Ran</li>}
            <li className="expected">{isLive ? 'Planned' : 'Would run'}</li>
            <li className="maintenance">Maintenance</li>
            <li className="due">Deadline</li>
            <li className="due missed">Missed</li>
          </ul>
        </>
      }
    >
      {rows.length === 0 ? (
        <Empty icon={Clock} title="Nothing to draw">
          {isSearch ? 'No run in this range has such a name.' : 'Nothing runs in this range.'}
        </Empty>
      ) : (
        <div className="timeline">
          <LiveAxis {...frame} isLive={isLive} />
          {ofCycles.length > 0 && (
            <div className="lane">
              <span className="lane-name quiet">
                <Flag /> Deadlines
              </span>
              <span className="track">
                <Dues deadlines={ofCycles} {...frame} />
              </span>
            </div>
          )}
          <div ref={list} style={{ paddingTop: above, paddingBottom: below }}>
            {indexes.map((index) => {
              const row = rows[index];
              return (
                row && (
                  <div key={index} className={classes('lane', `of-${row.kind}`)} ref={measure} data-index={index}>
                    <Lane {...{ row, work, toggle }} {...frame} />
                  </div>
                )
              );
            })}
          </div>
          {[...new Set(ofResources.map(({ name }) => name))].map((name) => (
            <div key={name} className="lane of-host">
              <span className="lane-name quiet">
                <Gauge role="img" aria-label="Resource" /> <Name>{name}</Name>
              </span>
              <span className="track">
                <Windows windows={ofResources.filter((each) => each.name === name)} {...frame} />
              </span>
            </div>
          ))}
        </div>
      )}
      {children}
    </Card>
  );
}

/** The present moves on without the rows being drawn again. */
function LiveAxis({ isLive, ...frame }: Frame & { isLive: boolean }): ReactNode {
  const now = useNow(isLive);
  return <Axis {...frame} marks={isLive ? [{ name: 'now', label: 'Now', at: now }] : []} />;
}

function Lane({
  row,
  work,
  toggle,
  ...frame
}: Frame & { row: Row; work: Work; toggle: (host: string) => void }): ReactNode {
  const { name, note, bars, layers } = row.host;
  const windows = (
    <Windows windows={work.windows.filter((each) => each.kind === 'system' && sameName(each.name, name))} {...frame} />
  );
  const drawn = (some: Bar[]): ReactNode => some.map((bar, index) => <RunBar key={index} bar={bar} {...frame} />);
  if (row.kind === 'layer') {
    return (
      <>
        <span />
        <span className="track">{drawn(row.bars)}</span>
      </>
    );
  }
  if (row.kind === 'run') {
    const { bar } = row;
    const [path, label] = [pathOf(bar), <Name key="name">{bar.workload}</Name>];
    const dues = work.deadlines.filter(({ cycle, workload }) => cycle === bar.cycle && workload === bar.workload);
    return (
      <>
        <span className="lane-name">
          <StatusIcon status={bar.phase === 'planned' && !hasFailed(bar) ? 'planned' : bar.status} />
          {path ? (
            <Link href={path} aria-label={describe(bar, frame.timezone)}>
              {label}
            </Link>
          ) : (
            <span>{label}</span>
          )}
          <small className="quiet">{bar.table}</small>
        </span>
        <span className="track">
          <RunBar bar={bar} label={spanOf(bar.startedAt, bar.endedAt, frame.timezone)} {...frame} />
          <Dues deadlines={dues} {...frame} />
        </span>
      </>
    );
  }
  return (
    <>
      <span className="lane-name">
        <button
          className="link"
          aria-expanded={row.isUnfolded}
          disabled={bars.length === 0}
          onClick={() => toggle(name)}
        >
          {row.isUnfolded ? <ChevronDown /> : <ChevronRight />}
          <Name>{name}</Name>
        </button>
        <small className="quiet">{count(bars.length, 'run')}</small>
        {note !== null && (
          <span role="img" aria-label={capital(note)} title={capital(note)}>
            <StatusIcon status="warning" silent />
          </span>
        )}
      </span>
      <span className="track">
        {windows}
        {layers && !row.isUnfolded ? drawn(layers[0] ?? []) : <LoadBand host={row.host} {...frame} />}
        <Dues
          deadlines={work.deadlines.filter(({ systems }) => systems.some((each) => sameName(each, name)))}
          {...frame}
        />
      </span>
    </>
  );
}

function spanOf(from: string, to: string | null, timezone: string): string {
  const time = (at: string): string => formatTime(Date.parse(at), timezone, 'minute');
  return `${time(from)} to ${to === null ? 'no known end' : time(to)}`;
}

function describe(bar: Bar, timezone: string): string {
  const { table, date, workload, phase, status, startedAt, endedAt, isBackfill } = bar;
  const name = table === null ? workload : `${workload} of ${table} ${date}${isBackfill ? ', a backfill' : ''}`;
  const standing = phase !== 'planned' ? wordFor(status) : hasFailed(bar) ? 'Would fail' : 'Planned';
  return [name, standing, spanOf(startedAt, endedAt, timezone)].join(' · ');
}

/** The keyboard reaches a run by unfolding its host, and so need not pass through every bar. */
function RunBar({ bar, label = bar.workload, scale, timezone }: Frame & { bar: Bar; label?: string }): ReactNode {
  const path = pathOf(bar);
  const look = bar.phase === 'planned' && !hasFailed(bar) ? 'expected' : toneOf(bar.status);
  const common = { className: `bar ${look}`, style: between(scale, bar.from, bar.to), title: describe(bar, timezone) };
  const text = <span>{label}</span>;
  return path ? (
    <Link href={path} tabIndex={-1} aria-hidden {...common}>
      {text}
    </Link>
  ) : (
    <span {...common}>{text}</span>
  );
}

function LoadBand({ host, scale }: Frame & { host: Host }): ReactNode {
  const loads = useMemo(() => loadOf(host.bars, scale), [host, scale]);
  const most = Math.max(1, ...loads.map(({ jobs }) => jobs));
  return (
    <span role="img" aria-label={`Up to ${count(most, 'job')} at once`}>
      {loads.map(({ from, to, jobs, hasFailure }) => (
        <i
          key={from}
          className={`load ${hasFailure ? 'bad' : 'busy'}`}
          style={{ ...between(scale, from, to), height: `${(100 * jobs) / most}%` }}
          title={`Up to ${count(jobs, 'job')} at once${hasFailure ? ', with a failure' : ''}`}
        />
      ))}
    </span>
  );
}

function Windows({ windows, scale, timezone }: Frame & { windows: MaintenanceView[] }): ReactNode {
  return windows.map(({ from, to, text }, index) => {
    const [start, end] = [
      Math.max(scale.from, Date.parse(from)),
      Math.min(scale.to, to === null ? Infinity : Date.parse(to)),
    ];
    const title = `${text}, ${spanOf(from, to, timezone)}`;
    return (
      end > start && (
        <i
          key={index}
          className="maintenance"
          role="img"
          aria-label={title}
          title={title}
          style={between(scale, start, end)}
        />
      )
    );
  });
}

/** Those that fall on one spot share a mark, which is that of a missed one if there is any. */
function Dues({ deadlines, scale, timezone }: Frame & { deadlines: DeadlineView[] }): ReactNode {
  const spots = new Map<number, DeadlineView[]>();
  for (const due of deadlines) {
    const share = (Date.parse(due.deadline) - scale.from) / (scale.to - scale.from);
    const spot = Math.round(share * 100);
    if (share >= 0 && share <= 1 && !spots.get(spot)?.push(due)) spots.set(spot, [due]);
  }
  return [...spots].map(([spot, [first, ...others]]) => {
    if (!first) return null;
    const { table, workload, deadline, verdict } = first;
    const at = Date.parse(deadline);
    const name = workload === null ? table : `${workload} of ${table}`;
    const more = others.length > 0 ? `, and ${count(others.length, 'other')}` : '';
    const title = `${name} is due at ${formatTime(at, timezone, 'minute')} (${verdict === 'kept' ? 'kept' : 'missed'})${more}`;
    return (
      <i
        key={spot}
        className={classes('due', verdict !== 'kept' && 'missed')}
        role="img"
        aria-label={title}
        title={title}
        style={leftAt(scale, at)}
      />
    );
  });
}
