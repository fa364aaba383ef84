// Holidays from iCalendar. Every day that an event touches is one.
import { isTimezone, wallAt } from '../time/clock.ts';
import { type Day, DAY_MS, type Span, toDay } from '@estafet/shared/time/days';
import { dateFrom } from '@estafet/shared/time/spellings';
import ICAL from 'ical.js';
import { type HolidayList, quote, refuse } from './holiday-list.ts';
import { type CalendarEvent, eventsOf } from './ical-events.ts';
import { occurrences, recurrenceOf } from './recurrence.ts';

/** A time as the file writes it, in milliseconds as if it were UTC. */
interface Stamp {
  ms: number;
  isUtc: boolean;
}

interface Wording {
  name: string;
  isWanted: boolean;
}

/** The events of one UID: one that recurs, and others that each replace one of its occurrences. */
interface Series {
  wording?: Wording;
  replaced: Set<Day>;
}

export function readIcal(text: string, years: Span, holidayList: HolidayList): void {
  const fileZone = /^X-WR-TIMEZONE[^:\n]*:(.*)$/im.exec(text)?.[1]?.trim();
  const zones = new Zones(fileZone);
  const seriesByUid = new Map<unknown, Series>();
  const members: { event: CalendarEvent; series: Series }[] = [];
  for (const event of eventsOf(text, holidayList)) {
    const uid = event.texts('uid')[0] ?? event;
    const series = seriesByUid.get(uid) ?? { replaced: new Set<Day>() };
    seriesByUid.set(uid, series);
    holidayList.attempt(event.place, 'bad-event', () => {
      const [replaces] = event.all('recurrence-id');
      if (replaces?.parameters.range !== undefined) {
        refuse('This event changes all later occurrences (RANGE).\nEnd the series with UNTIL, and begin a new one.');
      }
      if (replaces === undefined) series.wording = wordingOf(event, holidayList);
      else series.replaced.add(dayOf(stampOf(replaces.value), zones.of(event)));
      if (event.texts('status')[0]?.toUpperCase() !== 'CANCELLED') members.push({ event, series });
    });
  }

  for (const { event, series } of members) {
    const standsIn = event.all('recurrence-id').length > 0;
    // An event that stands in for one occurrence need not repeat the texts of its series.
    const inherited = standsIn && event.texts('summary').length === 0 ? series.wording : undefined;
    const { name, isWanted } = inherited ?? wordingOf(event, holidayList);
    if (!isWanted) continue;
    holidayList.attempt(event.place, 'bad-event', () => {
      for (const span of new EventReader(event, zones.of(event), holidayList).spans(years)) {
        if (standsIn || !series.replaced.has(span.first)) holidayList.add(span, name);
      }
    });
  }
}

function wordingOf(event: CalendarEvent, holidayList: HolidayList): Wording {
  const isWanted = holidayList.wants(event.texts('summary', 'description', 'categories'));
  return { name: event.texts('summary')[0] ?? '', isWanted };
}

/** Tells in which zone an event's UTC times are to be read. Looking a name up is slow, so that is done once. */
class Zones {
  readonly #fileZone: string | undefined;
  readonly #known = new Map<string, boolean>();

  constructor(fileZone: string | undefined) {
    this.#fileZone = fileZone;
  }

  of(event: CalendarEvent): string | undefined {
    return [event.all('dtstart')[0]?.parameters.tzid, this.#fileZone].find((name): name is string => {
      if (typeof name !== 'string') return false;
      if (!this.#known.has(name)) this.#known.set(name, isTimezone(name));
      return this.#known.get(name) === true;
    });
  }
}

class EventReader {
  readonly #event: CalendarEvent;
  readonly #zone: string | undefined;
  readonly #holidayList: HolidayList;
  readonly #start: Stamp;

  constructor(event: CalendarEvent, zone: string | undefined, holidayList: HolidayList) {
    const [start] = event.all('dtstart');
    if (start === undefined) refuse('This event has no DTSTART that can be read.\nGive it one, or remove it.');
    this.#event = event;
    this.#zone = zone;
    this.#holidayList = holidayList;
    this.#start = stampOf(start.value);
  }

  *spans(years: Span): Generator<Span> {
    const event = this.#event;
    const [end] = [...event.all('dtend'), ...event.all('duration')];
    const lengthMs = this.#lengthOf(this.#start, end?.value);
    const dropped = new Set([
      ...event.all('exdate').map(({ value }) => dayOf(stampOf(value), this.#zone)),
      ...this.#recurring('exrule', years).map((stamp) => dayOf(stamp, this.#zone)),
    ]);
    const own = event.all('rrule').length > 0 ? this.#recurring('rrule', years) : [this.#start];
    const extra = event.all('rdate').map(({ value }) => {
      const [from, to] = [value].flat();
      return { start: stampOf(from), lengthMs: to === undefined ? lengthMs : this.#lengthOf(stampOf(from), to) };
    });
    for (const occurrence of [...own.map((start) => ({ start, lengthMs })), ...extra]) {
      const first = dayOf(occurrence.start, this.#zone);
      // An end is the first moment that is no longer part of the event.
      const lastMs = occurrence.start.ms + (occurrence.lengthMs === 0 ? 0 : occurrence.lengthMs - 1);
      if (!dropped.has(first)) yield { first, last: dayOf({ ...occurrence.start, ms: lastMs }, this.#zone) };
    }
    if (this.#start.isUtc && this.#zone === undefined && this.#start.ms % DAY_MS !== 0) {
      const message = 'This event is given in UTC, so it may be taken for the wrong day.';
      const fix = 'Add a line such as X-WR-TIMEZONE:Europe/Berlin to the file.';
      this.#holidayList.report('warning', event.place, 'utc-holiday', `${message}\n${fix}`);
    }
  }

  #recurring(property: string, years: Span): Stamp[] {
    const start = this.#start;
    const first = Math.floor(start.ms / DAY_MS);
    const timeMs = start.ms - first * DAY_MS;
    return this.#event.all(property).flatMap(({ value }) => {
      const parts = value as Record<string, unknown>;
      let until = Infinity;
      if (parts.until !== undefined) {
        const stamp = stampOf(parts.until);
        const untilMs = start.isUtc ? stamp.ms : wallOf(stamp, this.#zone);
        until = Math.floor((stamp.isUtc ? untilMs - timeMs : untilMs) / DAY_MS);
      }
      const days = occurrences(recurrenceOf(parts, first, until), first, years, this.#holidayList);
      return days.map((day) => ({ ...start, ms: day * DAY_MS + timeMs }));
    });
  }

  /** `end` is a time or a duration. */
  #lengthOf(start: Stamp, end: unknown): number {
    if (end === undefined) return 0;
    if (typeof end !== 'string' || /^\d{4}/.test(end)) {
      const stamp = stampOf(end);
      return stamp.isUtc === start.isUtc ? stamp.ms - start.ms : wallOf(stamp, this.#zone) - wallOf(start, this.#zone);
    }
    try {
      return ICAL.Duration.fromString(end).toSeconds() * 1000;
    } catch {
      return refuse(`${quote(end)} is not a duration.\nWrite one such as P1D.`);
    }
  }
}

function wallOf({ ms, isUtc }: Stamp, zone: string | undefined): number {
  return isUtc && zone !== undefined ? wallAt(zone, ms) : ms;
}

function dayOf(stamp: Stamp, zone: string | undefined): Day {
  return Math.floor(wallOf(stamp, zone) / DAY_MS);
}

/** Goes by the digits, as many files give a date where they declare a time. */
function stampOf(value: unknown): Stamp {
  const text = String(value).replace(/[-:]/g, '').replace(/T$/, '');
  const [, year, month, day, hours = 0, minutes = 0, seconds = 0, utc] =
    /^(\d{4})(\d\d)(\d\d)(?:T(\d\d)(\d\d)(\d\d)?(Z)?)?$/.exec(text) ?? [];
  const date = dateFrom(Number(year), Number(month), Number(day));
  if (date === undefined) refuse(`This event has ${quote(text)} where a date belongs.\nWrite one such as 20261225.`);
  const timeMs = ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000;
  return { ms: toDay(date) * DAY_MS + timeMs, isUtc: utc !== undefined };
}
