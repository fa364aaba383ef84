import { dayOfYear, weekdayOf } from '@estafet/shared/time/dates';
import { clockReading, type Moment } from '../variables/moments.ts';
import type { JclEnvironment } from '../environment.ts';

/** The symbols that a job has without defining them: the system's, then the site's, then the order's `env`. */
export function systemSymbols({ runInfo, now, user, symbols }: JclEnvironment, jobName: string): Map<string, string> {
  const local = Object.entries(timeSymbols(clockReading(now, 'local')));
  const given = [...Object.entries(symbols), ...Object.entries(runInfo.env)];
  return new Map([
    ['SYSUID', asQualifier(user)],
    ['SYSNAME', asQualifier(runInfo.system)],
    ['JOBNAME', jobName],
    ['SYSJOBNM', jobName],
    ...Object.entries(timeSymbols(clockReading(now, 'utc'))),
    ...local.map(([name, value]) => [`L${name}`, value] as const),
    ...given.map(([name, value]) => [name.toUpperCase(), value] as const),
  ]);
}

/** Accounts and hosts on Linux have names that a data set's name could not hold. */
function asQualifier(name: string): string {
  const kept = name.toUpperCase().replace(/[^A-Z\d@#$]/g, '');
  return (/^[A-Z@#$]/.test(kept) ? kept : `U${kept}`).slice(0, 8);
}

function timeSymbols({ date, time }: Moment): Record<string, string> {
  const [YR4 = '', MON = '', DAY = ''] = date.split('-');
  const [HR = '', MIN = '', SEC = ''] = time.split(':');
  const YR2 = YR4.slice(2);
  const JDAY = String(dayOfYear(date)).padStart(3, '0');
  const WDAY = weekdayOf(date).toUpperCase();
  return { YR4, YR2, MON, DAY, JDAY, WDAY, HR, MIN, SEC, YYMMDD: YR2 + MON + DAY, HHMMSS: HR + MIN + SEC };
}
