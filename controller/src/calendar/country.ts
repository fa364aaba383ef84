import { didYouMean, fold, listNames, sameName } from '@estafet/shared/names';
import { fieldsOf, type Span, toDay } from '@estafet/shared/time/days';
import { type HolidayList, quote, refuse, TOP } from './holiday-list.ts';
import type { ListedYears } from './shortfall.ts';

const HOUR_MS = 3_600_000;

/** The public holidays of `ID`, `DE-BY` or `DE-BY-A`. A half day is a working day. */
export async function readCountry(code: string, years: Span, holidayList: HolidayList): Promise<ListedYears> {
  // Its data takes a fifth of a second to load.
  const { default: Holidays } = await import('date-holidays');
  const listed: ListedYears = new Map();
  holidayList.attempt(TOP, 'unknown-country', () => {
    const [typedCountry = '', typedState, ...rest] = code.trim().split(/[-_]/);
    const index = new Holidays();
    const country = codeAmong(index.getCountries('en'), typedCountry, '');
    const state = typedState === undefined ? undefined : codeAmong(index.getStates(country, 'en'), typedState, country);
    const region =
      state === undefined || rest.length === 0
        ? undefined
        : codeAmong(index.getRegions(country, state, 'en'), rest.join('-'), `${country}-${state}`);

    const source = new Holidays({ country, state, region }, { types: ['public'] });
    for (let year = fieldsOf(years.first).year; year <= fieldsOf(years.last).year; year++) {
      for (const { date, start, end, name, rule } of source.getHolidays(year, 'en')) {
        // One that begins the evening before is dated 00:00 all the same. The spare hour allows for a clock change.
        const fromHour = Number(date.slice(11, 13));
        const days = Math.floor((fromHour + (end.getTime() - start.getTime()) / HOUR_MS + 1) / 24);
        const whole = { first: toDay(date) + (fromHour > 0 ? 1 : 0), last: toDay(date) + days - 1 };
        if (whole.first > whole.last) continue;
        holidayList.add(whole, name);
        if (/^\d{4}-\d\d-\d\d/.test(rule)) listed.set(name, (listed.get(name) ?? new Set<number>()).add(year));
      }
    }
  });
  return listed;
}

function codeAmong(names: Record<string, string> | undefined, typed: string, within: string): string {
  const entries = Object.entries(names ?? {});
  const [known] = entries.find(([code]) => sameName(code, typed)) ?? [];
  if (known !== undefined) return known;
  const prefix = within && `${within}-`;
  const [named] = entries.find(([, name]) => fold(name) === fold(typed)) ?? (sameName(typed, 'UK') ? ['GB'] : []);
  const codes = entries.map(([code]) => prefix + code);
  const cause = `No holidays are known for ${quote(prefix + typed)}.`;
  if (named !== undefined) return refuse(`${cause}\nWrite its code, ${prefix}${named}.`);
  if (within === '')
    return refuse(`${cause}\nWrite an ISO 3166 code such as ID, US or DE-BY, or list them under "files".`);
  if (codes.length === 0) return refuse(`${cause}\nWrite ${within} alone, which has no parts.`);
  return refuse(`${cause}\n${within} has ${listNames(codes, 20)}.${didYouMean(prefix + typed, codes)}`);
}
