// A calendar's holidays are all read when it is loaded, and stored with it: later changes to a file move no date.
import { dirname, isAbsolute, join } from 'node:path';
import type { Document } from '@estafet/shared/documents/document';
import type { Path } from '@estafet/shared/documents/outline';
import { DOCUMENT_LIMITS } from '@estafet/shared/limits';
import { DEFAULT_CALENDAR } from '@estafet/shared/time/calendar';
import type { Calendar, IsoDate } from '@estafet/shared/time/types';
import { type HolidayFile, readHolidays } from '../calendar/holidays.ts';
import type { WrittenCalendar } from './schema/calendars.ts';
import type { TableSource } from './source.ts';

interface Reading {
  source: TableSource;
  document: Document;
  today: IsoDate;
}

/** `path` is where the calendar's keys are in the document. */
export async function buildCalendar(written: WrittenCalendar, path: Path, reading: Reading): Promise<Calendar> {
  const { source, document, today } = reading;
  const own = (written.holidays ?? []).map(({ date, name = '' }) => ({ date, name }));
  const outside = await readHolidays({ country: written.country, files: filesOf(written, path, reading), own }, today);
  for (const finding of outside.findings) {
    const { file, severity, code, message } = finding;
    if (file === '') document[severity]([...path, 'country'], code, message);
    else document.adopt({ ...finding, file: isAbsolute(file) ? file : join(dirname(source.file), file) });
  }
  // The table's own names come last, and so win.
  const { holidays, holidayNames } = holidayKeys([...outside.holidays, ...own]);
  return {
    weekend: written.weekend ?? DEFAULT_CALENDAR.weekend,
    holidays,
    workdays: [...new Set(written.workdays)].sort(),
    holidayNames,
    dayStart: written.dayStart ?? DEFAULT_CALENDAR.dayStart,
    periods: written.periods ?? {},
    ...(outside.shortfall && { shortfall: outside.shortfall }),
  };
}

export function holidayKeys(holidays: { date: IsoDate; name?: string }[]): Pick<Calendar, 'holidays' | 'holidayNames'> {
  return {
    holidays: [...new Set(holidays.map(({ date }) => date))].sort(),
    holidayNames: Object.fromEntries(holidays.flatMap(({ date, name }) => (name ? [[date, name]] : []))),
  };
}

function filesOf({ files = [] }: WrittenCalendar, path: Path, { source, document }: Reading): HolidayFile[] {
  if (files.length > DOCUMENT_LIMITS.attachments) {
    const message = `A calendar may name ${DOCUMENT_LIMITS.attachments} files at most.\nJoin some of them.`;
    document.error([...path, 'files'], 'too-large', message);
    return [];
  }
  const attachments = new Map(Object.entries(source.attachments ?? {}));
  const unreadable = new Map(Object.entries(source.unreadable ?? {}));
  return files.flatMap(({ path: name, ...options }, index) => {
    const at = [...path, 'files', index];
    if (!document.isSound(at)) return [];
    const text = attachments.get(name);
    if (text !== undefined) return { name, text, ...options };
    const unsent = `"${name}" did not come with this text.\nLoad it from the command line, which sends such files along.`;
    document.error([...at, 'path'], 'unreadable', unreadable.get(name) ?? unsent);
    return [];
  });
}
