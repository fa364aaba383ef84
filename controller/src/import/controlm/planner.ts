// The dates of a folder's jobs: their own, those of the calendars that they name, and those of the folders around them.
import { quoted } from '@estafet/shared/documents/faults';
import { invalid, Refusal } from '@estafet/shared/errors';
import { IMPORT_LIMITS } from '@estafet/shared/limits';
import { dayFrom, toDate } from '@estafet/shared/time/days';
import { readDate } from '@estafet/shared/time/spellings';
import { Namer } from '../namer.ts';
import type { WrittenCalendar, WrittenDays } from '../written.ts';
import type { DayList } from './calendars.ts';
import { CRITERIA, criteriaOf, MONTHS } from './criteria.ts';
import { anyOf, both, type Dates, EVERY_DAY, without } from './dates.ts';
import { Fitter } from './fit.ts';
import type { Folder, Node, Site } from './model.ts';
import type { Element } from './xml.ts';

const DEFINITIONS = ['RULE_BASED_CALENDAR', 'TAG'];
const REFERENCES = ['RULE_BASED_CALENDARS', 'TAG_NAMES', 'JOB_TAG'];
const RELATIONSHIP = ['RULE_BASED_CALENDAR_RELATIONSHIP', 'TAG_RELATIONSHIP'];
const ACTIVE = ['ACTIVE_FROM', 'ACTIVE_TILL'];

export class Planner {
  readonly #site: Site;
  readonly #fitters = new Map<DayList | undefined, Fitter>();
  readonly #ofFolders = new Map<Element, Dates>();

  constructor(site: Site) {
    this.#site = site;
  }

  /** Gives each workload its date keys and the table its calendar. Returns the keys of the days that have any work. */
  plan(folder: Folder): WrittenDays {
    const { ledger } = this.#site;
    for (const node of folder.nodes) {
      try {
        node.dates = this.#datesOf(node);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        for (const element of [...node.around, node.element]) settleDates(element, 'dropped', error.message);
        ledger.hold(node.workload, error.message);
      }
    }
    const week = commonestWeek(folder.nodes);
    const fitter = this.#fitters.get(week) ?? new Fitter(week?.week);
    this.#fitters.set(week, fitter);
    const wording = new Wording(fitter, week, new Namer('period', ledger));
    const isOrderedByDate =
      folder.isScheduled || folder.nodes.some(({ role, isUndated }) => role === 'job' && !isUndated);
    for (const node of folder.nodes) {
      if (node.dates === undefined) continue;
      const { days, note } = wording.of(node.dates);
      for (const element of [node.element, ...node.around]) {
        settleDates(
          element,
          days === undefined ? 'dropped' : note || doubtOf(element) ? 'approximate' : 'exact',
          note || doubtOf(element),
        );
      }
      if (days === undefined) ledger.hold(node.workload, note);
      node.workload.when = { ...days, dates: activeRange(node) };
      // An export has all twelve months on every job. Without them it was written by hand, and says nothing of dates.
      node.isOnDemand =
        node.isUndated === true && isOrderedByDate && MONTHS.some((month) => node.element.get(month) !== '');
    }
    folder.dates = anyOf(folder.nodes.filter(({ role }) => role === 'job').map(({ dates }) => dates ?? EVERY_DAY));
    const all = wording.of(folder.dates, false);
    folder.table.calendar = wording.calendar;
    return all.days ?? {};
  }

  #datesOf(node: Node): Dates {
    const { element, around, folder, role } = node;
    if (role !== 'job') return this.#ofFolder([...around, element], folder);
    const own = this.#ownDates(element, around, folder);
    node.isUndated = own === undefined;
    return both(this.#ofFolder(around, folder), own ?? EVERY_DAY);
  }

  #ofFolder(path: Element[], folder: Folder): Dates {
    const [around, element] = [path.slice(0, -1), path.at(-1)];
    if (element === undefined) return EVERY_DAY;
    const dates =
      this.#ofFolders.get(element) ??
      both(this.#ofFolder(around, folder), this.#ownDates(element, around, folder) ?? EVERY_DAY);
    this.#ofFolders.set(element, dates);
    return dates;
  }

  #ownDates(element: Element, around: Element[], { dataCenter }: Folder): Dates | undefined {
    const own = criteriaOf(element, dataCenter, this.#site);
    const named = element.all(...DEFINITIONS, ...REFERENCES).map((child) => {
      const name = child.get('NAME', 'TAG_NAME');
      return {
        isExcluded: name.startsWith('!'),
        dates: this.#calendarDates(child, name.replace(/^!/, ''), around, dataCenter),
      };
    });
    const [included = [], excluded = []] = [false, true].map((wanted) =>
      named.filter(({ isExcluded }) => isExcluded === wanted).map(({ dates }) => dates),
    );
    if (own === undefined && named.length === 0) return undefined;
    let dates = own ?? EVERY_DAY;
    if (included.length > 0) {
      // A folder with calendars of its own is ordered by them alone.
      const isAlone = own === undefined || (around.length === 0 && own === EVERY_DAY);
      dates = isAlone
        ? anyOf(included)
        : element.word(...RELATIONSHIP).startsWith('A')
          ? both(own, anyOf(included))
          : anyOf([own, ...included]);
    }
    return excluded.length === 0 ? dates : without(dates, anyOf(excluded));
  }

  #calendarDates(child: Element, name: string, around: Element[], dataCenter: string): Dates {
    if (name === '*' || name === '') return EVERY_DAY;
    const candidates = [child, ...around.toReversed().flatMap((folder) => folder.all(...DEFINITIONS))];
    const isIt = (each: Element): boolean =>
      each.get('NAME', 'TAG_NAME').replace(/^!/, '') === name && criteriaOf(each, dataCenter, this.#site) !== undefined;
    const definition = candidates.find(isIt) ?? this.#site.calendars.rule(name, dataCenter);
    const dates = criteriaOf(definition, dataCenter, this.#site);
    if (dates === undefined) throw invalid(`The calendar ${quoted(name)} names no day in a way that can be read.`);
    const [from = '', to = '9999'] = ACTIVE.map((attribute) => readDate(definition.get(attribute))?.dmy);
    if (definition.get(...ACTIVE) === '') return dates;
    return both(dates, { ...EVERY_DAY, key: `${from}..${to}`, has: (day) => toDate(day) >= from && toDate(day) <= to });
  }
}

/** Puts sets of dates into words for one table, and gathers the calendar that the words need. */
class Wording {
  readonly calendar: WrittenCalendar;
  readonly #fitter: Fitter;
  readonly #week: DayList | undefined;
  readonly #names: Namer;
  readonly #listed = new Map<string, { days?: WrittenDays; note: string }>();

  constructor(fitter: Fitter, week: DayList | undefined, names: Namer) {
    [this.#fitter, this.#week, this.#names] = [fitter, week, names];
    const { weekend, holidays = [], workdays = [] } = week?.week ?? {};
    this.calendar = {
      weekend,
      holidays: holidays.length > 0 ? holidays : undefined,
      workdays: workdays.length > 0 ? workdays : undefined,
    };
  }

  of(dates: Dates, mayList = true): { days?: WrittenDays; note: string } {
    const fit = dates.calendars.every((list) => list === this.#week) ? this.#fitter.fit(dates) : undefined;
    if (fit === undefined) {
      if (!mayList) return { note: '' };
      const listed = this.#listed.get(dates.key) ?? this.#list(dates);
      this.#listed.set(dates.key, listed);
      return listed;
    }
    for (const [name, { from, every, unit }] of Object.entries(fit.periods ?? {})) {
      (this.calendar.periods ??= {})[name] = { from, every: `${every}${unit}` };
    }
    const [week] = dates.calendars;
    const note =
      week &&
      `${quoted(week.name)} is now the table's calendar. After ${toDate(week.span.last)} it goes on, with no holidays.`;
    return { days: fit.days, note: note ?? '' };
  }

  #list(dates: Dates): { days?: WrittenDays; note: string } {
    const year = new Date().getUTCFullYear();
    const spans = dates.calendars.map(({ span }) => span);
    if (spans.length === 0)
      spans.push({ first: dayFrom(year, 1, 1), last: dayFrom(year + IMPORT_LIMITS.listedYears, 12, 31) });
    const [first, last] = [Math.min(...spans.map((span) => span.first)), Math.max(...spans.map((span) => span.last))];
    const days = Array.from({ length: last - first + 1 }, (_, index) => first + index).filter((day) => dates.has(day));
    if (days.length === 0)
      return { note: `Its scheduling criteria choose no date from ${toDate(first)} to ${toDate(last)}.` };
    const name = this.#names.fresh(`dates-${dates.calendars.find((list) => list !== this.#week)?.name ?? 'listed'}`);
    (this.calendar.periods ??= {})[name] = days.map(toDate);
    const note = `No rule picks these dates, so the table's calendar lists them, up to ${toDate(last)}. Add later ones there.`;
    return { days: { rule: `ONLY DAY(DAY) PERIOD(${name})` }, note };
  }
}

function commonestWeek(nodes: Node[]): DayList | undefined {
  const uses = new Map<DayList, number>();
  for (const list of nodes.flatMap(({ dates }) => dates?.calendars ?? [])) {
    if (list.week !== undefined) uses.set(list, (uses.get(list) ?? 0) + 1);
  }
  return [...uses].sort(([, a], [, b]) => b - a)[0]?.[0];
}

function doubtOf(element: Element): string {
  if (/D\w+W\d/.test(element.word('WEEKDAYS'))) return 'DnWm is taken for the m-th such weekday of the month.';
  return element.get('DATE') === ''
    ? ''
    : 'The export does not say whether DATE has the month or the day first: see --date-order.';
}

function settleDates(element: Element, fidelity: 'exact' | 'approximate' | 'dropped', note: string): void {
  // Months and switches that are as they always are would only bury the attribute that matters.
  element.settle('exact', [...MONTHS, 'DAYS_AND_OR', 'SHIFT', 'SHIFTNUM', ...RELATIONSHIP]);
  element.settle(fidelity, CRITERIA, note);
  for (const child of element.all(...DEFINITIONS, ...REFERENCES))
    if (child.unsettled !== undefined) child.settleWhole(fidelity, note);
}

function activeRange({ element, around }: Node): WrittenDays['dates'] {
  const [froms = [], tos = []] = ACTIVE.map((name) =>
    [...around, element]
      .flatMap((each) => (readDate(each.get(name))?.dmy === undefined ? [] : (readDate(each.take(name))?.dmy ?? [])))
      .sort(),
  );
  return froms.length + tos.length === 0 ? undefined : { from: froms.at(-1), to: tos[0] };
}
