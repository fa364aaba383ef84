// Times are shown in the zone of their table, as its author wrote them, or else in the controller's.
import { createContext, useContext, type ReactNode } from 'react';
import { formatDuration } from '@estafet/shared/time/durations';
import { controllerTime, useNow } from '../lib/clock.ts';
import { useSite } from '../lib/site.ts';
import { sameName } from '../lib/words.ts';

const STYLES = {
  minute: { hour: '2-digit', minute: '2-digit' },
  second: { hour: '2-digit', minute: '2-digit', second: '2-digit' },
  day: { day: 'numeric', month: 'short' },
  farDay: { day: 'numeric', month: 'short', year: 'numeric' },
  date: { weekday: 'short', day: 'numeric', month: 'short', year: 'numeric' },
  month: { month: 'long', year: 'numeric' },
  whole: { dateStyle: 'full', timeStyle: 'long' },
} as const satisfies Record<string, Intl.DateTimeFormatOptions>;
type Style = keyof typeof STYLES;

/** A day further off than this is given with its year. */
const NEAR_MS = 150 * 86_400_000;

/** Making a format costs a hundred times more than using one. */
const formats = new Map<string, Intl.DateTimeFormat>();

export function formatTime(at: number, timeZone: string, style: Style): string {
  const key = `${style} ${timeZone}`;
  const format = formats.get(key) ?? new Intl.DateTimeFormat('en-GB', { ...STYLES[style], timeZone });
  formats.set(key, format);
  return format.format(at).replace(',', '');
}

/** A business date, which belongs to no zone. */
export function formatDate(date: string, style: Style = 'date'): string {
  return formatTime(Date.parse(date), 'UTC', style);
}

const ZoneContext = createContext<string | undefined>(undefined);

export function InZoneOf({ table, children }: { table: string | null; children: ReactNode }): ReactNode {
  const zone = useSite().tables.find(({ name }) => sameName(name, table))?.timezone;
  return <ZoneContext value={zone}>{children}</ZoneContext>;
}

function useZone(): string {
  const { timezone } = useSite();
  return useContext(ZoneContext) ?? timezone;
}

export function placeOf(zone: string): string {
  return zone.slice(zone.lastIndexOf('/') + 1).replaceAll('_', ' ');
}

export function Nothing(): ReactNode {
  return <span className="quiet">–</span>;
}

/** With its day unless that is today, and with its zone unless that shows the controller's time. */
export function Time({ at, seconds = false }: { at: string | number | null; seconds?: boolean }): ReactNode {
  const [zone, siteZone] = [useZone(), useSite().timezone];
  if (at === null) return <Nothing />;
  const instant = new Date(at);
  const show = (style: Style, inZone = zone): string => formatTime(instant.getTime(), inZone, style);
  const today = show('date') === formatTime(controllerTime(), zone, 'date');
  const near = Math.abs(instant.getTime() - controllerTime()) < NEAR_MS;
  return (
    <time dateTime={instant.toISOString()} title={show('whole')}>
      {!today && `${show(near ? 'day' : 'farDay')} `}
      {show(seconds ? 'second' : 'minute')}
      {show('minute') !== show('minute', siteZone) && <small> {placeOf(zone)}</small>}
    </time>
  );
}

/** It counts on while `running`. */
export function Elapsed(props: { startedAt: string | null; endedAt: string | null; running: boolean }): ReactNode {
  const { startedAt, endedAt, running } = props;
  const now = useNow(running);
  if (startedAt !== null && running) return formatSeconds(now - Date.parse(startedAt));
  if (startedAt === null || endedAt === null) return <Nothing />;
  return formatDuration(Date.parse(endedAt) - Date.parse(startedAt));
}

export function Ago({ at }: { at: string }): ReactNode {
  const minutes = Math.floor((useNow() - Date.parse(at)) / 60_000);
  return minutes < 1 ? 'just now' : `${formatDuration(minutes * 60_000)} ago`;
}

function formatSeconds(ms: number): string {
  return ms < 1000 ? '0s' : formatDuration(Math.floor(ms / 1000) * 1000);
}
