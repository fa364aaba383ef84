// A sheet gives each job its days and time, and says nothing of cycles. A table starts with its earliest job.
import { quoted } from '@estafet/shared/documents/faults';
import { parseCron } from '../../time/cron.ts';
import { DAY_SECONDS, dayFrom, toDate } from '@estafet/shared/time/days';
import { formatTimeOfDay } from '@estafet/shared/time/durations';
import { type DateOrder, readDate } from '@estafet/shared/time/spellings';
import type { IsoDate, TimeOfDay } from '@estafet/shared/time/types';
import { append } from '../append.ts';
import { type Ledger, refusalOf } from '../report.ts';
import { durationText, type WrittenDays, type WrittenTable } from '../written.ts';
import { orNothing, readDays, readDuration, readTime } from './cells.ts';
import type { Cell, SheetRow } from './columns.ts';
import { readField, type SheetJob } from './jobs.ts';
import type { Wait } from './predecessors.ts';

interface Timing {
  days?: WrittenDays;
  start?: TimeOfDay;
  cron?: string;
  /** With no days of its own: those of a predecessor that it cannot run without. */
  impliedDays?: WrittenDays;
}

const EXCEL_DAY_ZERO = dayFrom(1899, 12, 30);

export function planTimes(
  jobs: SheetJob[],
  waits: Map<SheetJob, Wait[]>,
  order: DateOrder | undefined,
  ledger: Ledger,
): void {
  const dateIn = dateReader(
    jobs.flatMap(({ rows }) => rows),
    order,
  );
  const tables = new Map<WrittenTable, SheetJob[]>();
  for (const job of jobs) append(tables, job.table, job);
  const timings = new Map<SheetJob, Timing>();
  for (const members of tables.values()) {
    const lines = new Set(members.flatMap(({ rows }) => rows.flatMap(({ cells }) => cells.schedule?.text ?? [])));
    const isShared =
      lines.size === 1 && members.every((job) => job.rows[0].cells.schedule !== undefined || waits.has(job));
    for (const job of members) timings.set(job, timingOf(job, isShared, ledger));
  }
  const ordered = inOrderOfWaits(jobs, waits);
  carryPastMidnight(ordered, timings, waits, ledger);
  implyDays(ordered, timings, waits);

  for (const [table, members] of tables) {
    const starts = members.flatMap((job) => timings.get(job)?.start ?? []);
    const first = starts.reduce((least, start) => Math.min(least, start), Infinity);
    const cron = members.map((job) => timings.get(job)?.cron).find(Boolean);
    const roots = members.filter((job) => !waits.has(job)).map((job) => JSON.stringify(timings.get(job)?.days ?? {}));
    const days =
      new Set(roots).size === 1 && !hasOwnDays(members, timings, roots[0])
        ? (JSON.parse(roots[0] ?? '{}') as WrittenDays)
        : {};
    if (cron !== undefined) table.schedule = [{ cron }];
    else if (starts.length > 0) table.schedule = [{ at: formatTimeOfDay(first), ...days }];
    else if (members.some((job) => timings.get(job)?.days !== undefined)) {
      ledger.approximate(
        members[0]?.rows[0] as SheetRow,
        'schedule',
        `No job of ${table.name} has a start time, so it has no schedule.`,
      );
    }
    for (const job of members) fillWhen(job, timings, dateIn, ledger);
  }
  for (const job of jobs) excuseAbsentPredecessors(job, timings, waits, ledger);
}

function hasOwnDays(jobs: SheetJob[], timings: Map<SheetJob, Timing>, common: string | undefined): boolean {
  const isWider = (days: WrittenDays): boolean =>
    JSON.stringify(days) !== common && !isWithin(days, JSON.parse(common ?? '{}') as WrittenDays);
  return jobs.some((job) => {
    const { days } = timings.get(job) ?? {};
    return days !== undefined && isWider(days);
  });
}

/** Whether every date of one is plainly a date of the other. */
function isWithin(inner: WrittenDays, outer: WrittenDays): boolean {
  if (Object.keys(outer).length === 0 || JSON.stringify(inner) === JSON.stringify(outer)) return true;
  return inner.days?.every((day) => outer.days?.includes(day)) === true;
}

function timingOf(job: SheetJob, mayBeCron: boolean, ledger: Ledger): Timing {
  const days = readField(job, 'days', ledger, ({ text }) => readDays(text));
  const start = readField(job, 'start', ledger, ({ text }) => readTime(text));
  const phrase = readField(job, 'schedule', ledger, ({ text }): Timing | undefined => {
    // "Weekly" says no more than the days beside it.
    if (days !== undefined && /^(daily|weekly|monthly)$/i.test(text)) return {};
    const cron = orNothing(() => parseCron(text));
    if (cron === undefined) return phraseIn(text);
    return mayBeCron ? { cron: text } : dailyCron(text);
  });
  return { days: days ?? phrase?.days, start: start ?? phrase?.start, cron: phrase?.cron };
}

/** `Mon-Fri`, `21:00` or `Daily at 9 pm`. */
function phraseIn(text: string): Timing | undefined {
  const days = readDays(text);
  if (days !== undefined) return { days };
  const [clock = ''] = /\b\d\d?(:\d\d(:\d\d)?( ?[ap]m)?| ?[ap]m)/i.exec(text) ?? [];
  const rest = text
    .replace(clock, '')
    .replace(/\bat\b|@/i, '')
    .trim()
    .replace(/^,|,$/, '');
  const timing = { start: readTime(clock), days: rest === '' ? {} : readDays(rest) };
  return timing.start === undefined || timing.days === undefined ? undefined : timing;
}

/** A cron line that fires once a day can be a job's own time. */
function dailyCron(text: string): Timing | undefined {
  const [, minute, hour, day, weekdays = ''] =
    /^(\d+) (\d+) (\*|[\d,]+) \* (\*|[\w,-]+)$/.exec(text.replace(/\s+/g, ' ')) ?? [];
  if (day === undefined || (day !== '*' && weekdays !== '*')) return undefined;
  const named = weekdays.replace(/\d/g, (digit) => 'sun mon tue wed thu fri sat sun'.split(' ')[Number(digit)] ?? '');
  const days = readDays(day === '*' ? named : `day ${day}`);
  return days && { days, start: Number(hour) * 3600 + Number(minute) * 60 };
}

/** Each after those that it waits for. Jobs in or behind a circle are left out. */
function inOrderOfWaits(jobs: SheetJob[], waits: Map<SheetJob, Wait[]>): SheetJob[] {
  const successors = new Map<SheetJob, SheetJob[]>();
  for (const [job, list] of waits) for (const { source } of list) append(successors, source, job);
  const unmet = new Map([...waits].map(([job, list]) => [job, list.length]));
  const ordered = jobs.filter((job) => !waits.has(job));
  for (const job of ordered) {
    for (const next of successors.get(job) ?? []) {
      unmet.set(next, (unmet.get(next) ?? 0) - 1);
      if (unmet.get(next) === 0) ordered.push(next);
    }
  }
  return ordered;
}

/** 02:00 after a job at 21:00 is the next morning. Read as the same day, it would have passed and hold nothing back. */
function carryPastMidnight(
  ordered: SheetJob[],
  timings: Map<SheetJob, Timing>,
  waits: Map<SheetJob, Wait[]>,
  ledger: Ledger,
): void {
  const earliest = new Map<SheetJob, TimeOfDay>();
  for (const job of ordered) {
    const timing = timings.get(job) ?? {};
    const bound = (waits.get(job) ?? []).reduce((most, { source }) => Math.max(most, earliest.get(source) ?? 0), 0);
    // A time that is only a little earlier is one that the predecessor has overtaken.
    if (timing.start !== undefined && bound - timing.start > DAY_SECONDS / 4) {
      timing.start += Math.ceil((bound - timing.start - DAY_SECONDS / 4) / DAY_SECONDS) * DAY_SECONDS;
      ledger.approximate(
        job.rows[0],
        job.rows[0].cells.start?.heading ?? 'start',
        "It is before a predecessor's, so it is taken for the next day.",
      );
    }
    earliest.set(job, Math.max(bound, timing.start ?? 0));
  }
}

function implyDays(ordered: SheetJob[], timings: Map<SheetJob, Timing>, waits: Map<SheetJob, Wait[]>): void {
  for (const job of ordered) {
    const timing = timings.get(job) ?? {};
    if (timing.days !== undefined) continue;
    const needed = new Set(job.workload.after.filter((group) => group.length === 1).flat());
    for (const { trigger, source } of waits.get(job) ?? []) {
      const days = timings.get(source)?.days ?? timings.get(source)?.impliedDays;
      if (days !== undefined && needed.has(trigger) && isWithin(days, timing.impliedDays ?? {}))
        timing.impliedDays = days;
    }
  }
}

function fillWhen(
  job: SheetJob,
  timings: Map<SheetJob, Timing>,
  dateIn: (cell: Cell) => IsoDate | undefined,
  ledger: Ledger,
): void {
  const { days, start, cron } = timings.get(job) ?? {};
  if (job.table.schedule !== undefined && (start ?? cron) === undefined && job.workload.after.length === 0) {
    ledger.approximate(job.rows[0], 'schedule', 'With no time and no predecessor, it starts with the earliest job.');
  }
  const latest = readField(job, 'latest', ledger, ({ text }) => readTime(text));
  const [from, to] = [start, latest].map((time) => (time === undefined ? undefined : formatTimeOfDay(time)));
  const dates = { from: readField(job, 'from', ledger, dateIn), to: readField(job, 'to', ledger, dateIn) };
  job.workload.when = {
    ...days,
    dates: (dates.from ?? dates.to) ? dates : undefined,
    time: (from ?? to) ? { from, to } : undefined,
  };
  job.workload.deadline = readField(job, 'deadline', ledger, (cell) => {
    const time = /^\d\d?$|\d ?h$/.test(cell.text) ? undefined : readTime(cell.text);
    if (time !== undefined) return formatTimeOfDay(time % DAY_SECONDS);
    const seconds = /[a-z]/i.test(cell.text) ? readDuration(cell) : undefined;
    return seconds ? durationText(seconds) : undefined;
  });
}

function excuseAbsentPredecessors(
  job: SheetJob,
  timings: Map<SheetJob, Timing>,
  waits: Map<SheetJob, Wait[]>,
  ledger: Ledger,
): void {
  const { days } = timings.get(job) ?? {};
  for (const { trigger, source } of waits.get(job) ?? []) {
    const { days: ownDays, impliedDays } = timings.get(source) ?? {};
    if (days === undefined || isWithin(days, ownDays ?? impliedDays ?? {})) continue;
    trigger.optional = true;
    // `optional` passes over a job that is avoided, and without days of its own this one would be skipped.
    source.workload.when = { ...impliedDays, ...source.workload.when };
    ledger.approximate(
      job.rows[0],
      job.rows[0].cells.after?.heading ?? 'after',
      'On a date when a predecessor is not due, it is not waited for.',
    );
  }
}

/** One date that can be read only one way settles the order of day and month for all. */
function dateReader(rows: SheetRow[], given: DateOrder | undefined): (cell: Cell) => IsoDate | undefined {
  const all = rows.flatMap((row) =>
    [row.cells.from, row.cells.to].flatMap((cell) => {
      const readings = cell && readDate(cell.text);
      return readings && readings.dmy !== readings.mdy ? { row, text: cell.text, ...readings } : [];
    }),
  );
  const telling = all.find(({ dmy, mdy }) => dmy === undefined || mdy === undefined);
  const order = given ?? (telling && (telling.dmy === undefined ? 'mdy' : 'dmy')) ?? all[0]?.usual;
  const [doubtful] = all;
  if (order === undefined && doubtful !== undefined) {
    const message = `${quoted(doubtful.text)} may be ${doubtful.dmy} or ${doubtful.mdy}.\nAdd --date-order dmy or --date-order mdy.`;
    throw refusalOf({ ...doubtful.row, message });
  }
  return ({ text }) =>
    /^[3-7]\d{4}$/.test(text) ? toDate(EXCEL_DAY_ZERO + Number(text)) : readDate(text)?.[order ?? 'dmy'];
}
