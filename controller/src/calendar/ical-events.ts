// An iCalendar file's events. Each is parsed alone, so that a fault has a line and spoils no other event.
import { messageOf } from '@estafet/shared/errors';
import { HOLIDAY_LIMITS } from '@estafet/shared/limits';
import ICAL from 'ical.js';
import { type HolidayList, type Position, quote, refuse, TOP } from './holiday-list.ts';

/** In jCal's form, RFC 7265. */
type Property = [name: string, parameters: Record<string, unknown>, type: string, ...values: unknown[]];

interface Value {
  value: unknown;
  parameters: Record<string, unknown>;
}

export class CalendarEvent {
  readonly place: Position;
  readonly #properties: Property[];

  constructor(place: Position, properties: Property[]) {
    this.place = place;
    this.#properties = properties;
  }

  all(name: string): Value[] {
    return this.#properties
      .filter(([found]) => found === name)
      .flatMap(([, parameters, , ...values]) => values.map((value) => ({ value, parameters })));
  }

  texts(...names: string[]): string[] {
    return names.flatMap((name) => this.all(name)).flatMap(({ value }) => (typeof value === 'string' ? value : []));
  }
}

const TIMING = /^(DTSTART|DTEND|DURATION|RRULE|EXRULE|RDATE|EXDATE|RECURRENCE-ID)[;:]/i;
/** The other properties say nothing about days off, and are often malformed. */
const WORDING = /^(UID|SUMMARY|DESCRIPTION|CATEGORIES|STATUS)[;:]/i;

interface ContentLine {
  place: Position;
  content: string;
}

export function eventsOf(text: string, holidayList: HolidayList): CalendarEvent[] {
  const events: CalendarEvent[] = [];
  holidayList.attempt(TOP, 'bad-file', () => {
    if (!/^[ \t]*END:VCALENDAR/im.test(text)) {
      refuse('The file stops before END:VCALENDAR, so holidays may be missing.\nSave or download it again.');
    }
    for (const { place, lines } of blocksOf(contentLines(text))) {
      const properties: Property[] = [];
      for (const line of lines)
        holidayList.attempt(line.place, 'bad-event', () => properties.push(propertyOf(line.content)));
      events.push(new CalendarEvent(place, properties));
    }
  });
  return events;
}

/** A line that begins with a blank continues the one before. */
function contentLines(text: string): ContentLine[] {
  const written = text.split('\n', HOLIDAY_LIMITS.lines + 1);
  if (written.length > HOLIDAY_LIMITS.lines) tooMany(HOLIDAY_LIMITS.lines, 'lines');
  const lines: ContentLine[] = [];
  written.forEach((content, index) => {
    const previous = lines.at(-1);
    if (previous !== undefined && /^[ \t]/.test(content)) previous.content += content.slice(1);
    else lines.push({ place: { line: index + 1, column: 1 }, content });
  });
  return lines;
}

/** The lines that matter of each VEVENT, without those of the alarms inside it. */
function blocksOf(lines: ContentLine[]): { place: Position; lines: ContentLine[] }[] {
  const blocks: { place: Position; lines: ContentLine[] }[] = [];
  let [depth, dates] = [0, 0];
  for (const { place, content: untrimmed } of lines) {
    const content = untrimmed.trim();
    if (/^BEGIN:VEVENT$/i.test(content)) {
      if (depth > 0) break;
      if (blocks.push({ place, lines: [] }) > HOLIDAY_LIMITS.entries) tooMany(HOLIDAY_LIMITS.entries, 'events');
      depth = 1;
    } else if (depth > 0 && /^(BEGIN|END):/i.test(content)) {
      depth = /^END:VEVENT$/i.test(content) ? 0 : Math.max(1, depth + (/^B/i.test(content) ? 1 : -1));
    } else if (depth === 1 && (TIMING.test(content) || WORDING.test(content))) {
      if (TIMING.test(content)) dates += content.split(',', HOLIDAY_LIMITS.dates + 1).length;
      if (dates > HOLIDAY_LIMITS.dates) tooMany(HOLIDAY_LIMITS.dates, 'dates');
      blocks.at(-1)?.lines.push({ place, content });
    }
  }
  if (depth > 0) refuse(`The event on line ${blocks.at(-1)?.place.line} has no END:VEVENT.\nAdd it.`);
  return blocks;
}

function tooMany(limit: number, what: string): never {
  return refuse(`There are more than ${limit} ${what}.\nSplit the file.`);
}

function propertyOf(content: string): Property {
  if (content.length > HOLIDAY_LIMITS.propertyCharacters) {
    refuse(`This property is longer than ${HOLIDAY_LIMITS.propertyCharacters} characters.\nShorten it, or split it.`);
  }
  try {
    return ICAL.parse.property(TIMING.test(content) ? content.toUpperCase().replace(/;$/, '') : content) as Property;
  } catch (error) {
    return refuse(`${quote(content)} cannot be read: ${quote(messageOf(error))}.\nMend the line, or remove its event.`);
  }
}
