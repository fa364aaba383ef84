// The date and time constants: DATE1 to DATE4 and TIME1 to TIME3 in records, and DATE and TIME in reports.
import { DAY_MS } from '@estafet/shared/time/days';
import { ControlError, unsupported } from '../control/problems.ts';
import type { Term } from '../control/terms.ts';

const NAMED = /^&?(DATE|TIME)(\dP?|NS)?(?:=?\((.*)\))?([+-]\d{1,4})?$/;

/** The business date, if there is one, with this host's time of day. */
export function stepMoment(date: string | undefined): Date {
  const now = new Date();
  const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000);
  return date === undefined ? local : new Date(date + local.toISOString().slice(10));
}

/** What a word stands for, if it is one of these constants. */
export function clockText({ text, place }: Term, now: Date): string | undefined {
  const [, name, variant = '', inside, shift] = NAMED.exec(text) ?? [];
  if (name === undefined) return undefined;
  const moment = new Date(now);
  if (variant === '2') moment.setUTCMonth(moment.getUTCMonth() + Number(shift ?? 0), 1);
  else moment.setUTCDate(moment.getUTCDate() + Number(shift ?? 0));
  const result = (name === 'DATE' ? dateText : timeText)(moment, variant, inside);
  if (result === undefined) throw unsupported(place, `The constant ${text}`);
  if (shift !== undefined && (name === 'TIME' || !/\d/.test(variant)))
    throw new ControlError(place, `${name}${variant} cannot be moved by ${shift}.`);
  return result;
}

function dateText(moment: Date, variant: string, inside: string | undefined): string | undefined {
  const [year = '', month = '', day = ''] = moment.toISOString().slice(0, 10).split('-');
  if (variant === '' || variant === 'NS') {
    const [, order, separator] =
      (variant === '' ? /^([MDY4]{3})(.)$/ : /^([MDY4]{2,3})()$/).exec(inside ?? 'MDY/') ?? [];
    const parts: Record<string, string> = { M: month, D: day, Y: year.slice(2), 4: year };
    return order && Array.from(order, (letter) => parts[letter]).join(separator);
  }
  if (inside !== undefined && inside.length !== 1) return undefined;
  if (variant === '4')
    return inside === undefined ? `${year}-${month}-${day}-${timeText(moment, '1', '.')}` : undefined;
  const ordinal = String(Math.floor((moment.getTime() - Date.UTC(Number(year), 0, 0)) / DAY_MS)).padStart(3, '0');
  const parts: Record<string, string[]> = { 1: [year, month, day], 2: [year, month], 3: [year, ordinal] };
  return parts[variant]?.join(inside ?? '');
}

function timeText(moment: Date, variant: string, inside: string | undefined): string | undefined {
  const parts = moment.toISOString().slice(11, 19).split(':');
  if (/^[123]$/.test(variant))
    return (inside?.length ?? 1) === 1 ? parts.slice(0, 4 - Number(variant)).join(inside ?? '') : undefined;
  const [, hours, separator] = (variant === '' ? /^(12|24)(.)$/ : /^(12|24)()$/).exec(inside ?? '24:') ?? [];
  if (hours !== '12') return hours && parts.join(separator);
  const hour = moment.getUTCHours();
  return `${[String(hour % 12 || 12).padStart(2, '0'), ...parts.slice(1)].join(separator)} ${hour < 12 ? 'am' : 'pm'}`;
}
