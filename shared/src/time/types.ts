// Calendars and date selections as they are stored with a table: plain JSON, already checked.

/** `YYYY-MM-DD`. Such dates compare as text. */
export type IsoDate = string;

/** Seconds after 00:00 on the clock. `24:00` is 86400, and `02:00+1` is 93600. */
export type TimeOfDay = number;

/** Milliseconds since 1970, UTC. */
export type Instant = number;

export type Weekday = 'mon' | 'tue' | 'wed' | 'thu' | 'fri' | 'sat' | 'sun';
export type SpecialDay = 'IDAO' | 'IWWD' | 'FWWD' | 'IMWD' | 'FMWD' | 'EMON' | 'WORKDAY' | 'OFFDAY';

export type Period = { starts: IsoDate[] } | { from: IsoDate; every: number; unit: 'd' | 'wd' | 'w' | 'mo' | 'y' };

/** What it takes to tell a working day. The lists are sorted. */
export interface WorkingDays {
  weekend: Weekday[];
  holidays: IsoDate[];
  workdays: IsoDate[];
}

export interface Calendar extends WorkingDays {
  holidayNames: Record<IsoDate, string>;
  dayStart: TimeOfDay;
  periods: Record<string, Period>;
  shortfall?: HolidayShortfall;
}

/** The first year for which some of a country's holidays were not known when the calendar was loaded. */
export interface HolidayShortfall {
  year: number;
  names: string[];
}

/** The calendar and time zone by which a table's dates and times are read. */
export interface Almanac {
  calendar: Calendar;
  timezone: string;
}

export interface DaySelection {
  /** `YYYY-MM-DD`, where a field may be all `*`. */
  dates?: { from?: string; to?: string };
  days?: Weekday[];
  holidays?: boolean;
  only?: SpecialDay[];
  except?: SpecialDay[];
  rule?: string;
  freeDay?: 'before' | 'after' | 'keep' | 'drop';
  shift?: { by: number; unit: 'd' | 'wd' };
}

export interface TimeWindow {
  from?: TimeOfDay;
  to?: TimeOfDay;
}

export interface When extends DaySelection {
  time?: TimeWindow;
  judge?: 'date' | 'clock';
  /** What becomes of a workload that has not started when its window closes. Absent: it waits for a person. */
  expired?: 'skip' | 'wait';
}

export type ScheduleEntry = DaySelection & { exclude?: boolean } & (
    { at: TimeOfDay; everyMs?: number; until?: TimeOfDay } | { cron: string }
  );

/** One start that a schedule asks for, and the business date of its cycle. */
export interface PlannedStart {
  at: Instant;
  date: IsoDate;
}
