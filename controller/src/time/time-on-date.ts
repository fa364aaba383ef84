import { toDay } from '@estafet/shared/time/days';
import type { IsoDate } from '@estafet/shared/time/types';

/** An ISO instant as a table would write it for a business date: `21:00`, or `02:00+1` after midnight. */
export function timeOnDate(date: IsoDate, instant: string): string {
  const later = toDay(instant.slice(0, 10)) - toDay(date);
  return instant.slice(11, 19).replace(/:00$/, '') + (later > 0 ? `+${later}` : '');
}
