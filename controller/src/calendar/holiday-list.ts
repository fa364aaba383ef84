import { invalid, Refusal } from '@estafet/shared/errors';
import { type Finding, hasErrors, type Severity } from '@estafet/shared/findings';
import { HOLIDAY_LIMITS } from '@estafet/shared/limits';
import { fold } from '@estafet/shared/names';
import { printableLine } from '@estafet/shared/text/printable';
import { type Span, toDate } from '@estafet/shared/time/days';
import type { IsoDate } from '@estafet/shared/time/types';

export interface Holiday {
  date: IsoDate;
  /** Empty if the source gives none. */
  name: string;
}

export interface Position {
  line: number;
  column: number;
}

export const TOP: Position = { line: 1, column: 1 };

const NAME_CHARACTERS = 100;

/** What reading one source of holidays gives, kept within the limits. */
export class HolidayList {
  readonly holidays: Holiday[] = [];
  readonly findings: Finding[] = [];
  readonly #file: string;
  readonly #wanted: string[];
  #recurrenceDays = 0;

  /** `match` holds the texts to look for, with `|` between them. */
  constructor(file: string, match = '') {
    this.#file = file;
    this.#wanted = match
      .split('|')
      .map((text) => fold(text.trim()))
      .filter(Boolean);
  }

  get hasErrors(): boolean {
    return hasErrors(this.findings);
  }

  /** Past a limit, which has been reported: there is no use in reading on. */
  get isFull(): boolean {
    return (
      this.holidays.length > HOLIDAY_LIMITS.dates ||
      this.#recurrenceDays > HOLIDAY_LIMITS.recurrenceDays ||
      (this.findings.length >= HOLIDAY_LIMITS.findings && this.hasErrors)
    );
  }

  wants(texts: string[]): boolean {
    const text = fold(texts.join('\n'));
    return this.#wanted.length === 0 || this.#wanted.some((wanted) => text.includes(wanted));
  }

  add({ first, last }: Span, name: string): void {
    if (last < first) refuse('This holiday ends before it begins.\nCheck its two dates.');
    if (last - first >= HOLIDAY_LIMITS.holidayDays) {
      refuse(`This holiday lasts more than ${HOLIDAY_LIMITS.holidayDays} days.\nCheck its end.`);
    }
    const shown = printableLine(name.slice(0, NAME_CHARACTERS).replace(/\s+/g, ' ').trim()).normalize('NFC');
    for (let day = first; day <= last; day++) this.holidays.push({ date: toDate(day), name: shown });
    if (this.holidays.length > HOLIDAY_LIMITS.dates) {
      refuse(`The file gives more than ${HOLIDAY_LIMITS.dates} dates.\nPick the days off with "match".`);
    }
  }

  countRecurrence(days: number): void {
    this.#recurrenceDays += days;
    if (this.#recurrenceDays > HOLIDAY_LIMITS.recurrenceDays) {
      refuse('The file has too many recurrences to work out.\nPick the days off with "match".');
    }
  }

  /** Reads one entry. If that is refused, the refusal becomes an error at its place. */
  attempt(place: Position, code: string, read: () => void): void {
    try {
      if (!this.isFull) read();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.report('error', place, code, error.message);
    }
  }

  report(severity: Severity, { line, column }: Position, code: string, message: string): void {
    const isFirstError = severity === 'error' && !this.hasErrors;
    if (this.findings.length >= HOLIDAY_LIMITS.findings && !isFirstError) return;
    this.findings.push({ file: this.#file, line, column, severity, code, message });
  }
}

export function refuse(message: string): never {
  throw invalid(message);
}

/** A file's own text, short and safe enough for a message. */
export function quote(text: string): string {
  return `"${printableLine(text.length > 60 ? `${text.slice(0, 60)}…` : text)}"`;
}
