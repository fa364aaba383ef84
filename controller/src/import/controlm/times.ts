// Times of day: windows, zones and deadlines, and the starts of what is cyclic.
import { quoted } from '@estafet/shared/documents/faults';
import { isTimezone, sinceMidnight } from '../../time/clock.ts';
import { DAY_SECONDS } from '@estafet/shared/time/days';
import { formatTimeOfDay } from '@estafet/shared/time/durations';
import type { TimeOfDay } from '@estafet/shared/time/types';
import { durationText, type WrittenStart } from '../written.ts';
import { type Folder, inherited, type Node, type Site } from './model.ts';
import type { Element } from './xml.ts';

const FROM = ['TIMEFROM', 'FROM'];
const TO = ['TIMETO', 'UNTIL'];
const DUE = ['DUE_OUT', 'DUEOUT'];
export const CYCLIC = [
  'CYCLIC',
  'INTERVAL',
  'IND_CYCLIC',
  'CYCLIC_TYPE',
  'CYCLIC_TOLERANCE',
  'CYCLIC_TIMES_SEQUENCE',
  'CYCLIC_INTERVAL_SEQUENCE',
];
const UNIT_SECONDS: Record<string, number> = { M: 60, H: 3600, D: DAY_SECONDS };

export function timeIn(text: string): TimeOfDay | undefined {
  const [, hours, minutes, seconds = 0] = /^(\d\d?):?([0-5]\d)(?::?([0-5]\d))?$/.exec(text) ?? [];
  const time = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return time <= DAY_SECONDS ? time : undefined;
}

/** In seconds, from `00015M` or `+2H`. */
export function intervalIn(text: string): number | undefined {
  const [, count, unit = 'M'] = /^\+?(\d{1,6}) ?([MHD])?$/.exec(text.trim().toUpperCase()) ?? [];
  return count === undefined ? undefined : Number(count) * (UNIT_SECONDS[unit] ?? 60);
}

/** The window of the job itself, within those of its folders. */
export function fillWindow(node: Node, { ledger, newDay }: Site): void {
  const { workload, element } = node;
  const bounds = (names: string[], offset: string): TimeOfDay[] =>
    [...node.around, element].flatMap((each) => {
      const [text, days] = [each.get(...names), Number(each.take(offset))];
      const time = timeIn(text);
      if (time === undefined && text !== '' && text !== '>') {
        const reason = `The time ${quoted(text)} was not understood.`;
        each.settle('dropped', names, reason);
        ledger.hold(workload, reason);
      }
      if (newDay > 0 || time === undefined) each.settle('exact', names);
      else
        each.settle(
          'approximate',
          names,
          'The working day is taken to begin at 00:00. If it does not, give --new-day.',
        );
      return time === undefined ? [] : sinceMidnight(newDay, time) + (days || 0) * DAY_SECONDS;
    });
  const from = Math.max(...bounds(FROM, 'FROM_DAYSOFFSET'));
  const ends = bounds(TO, 'TO_DAYSOFFSET').map((to) => (to <= Math.max(from, newDay) ? to + DAY_SECONDS : to));
  const [opens, closes] = [from, Math.min(...ends)].map((time) =>
    Number.isFinite(time) ? clockText(time, newDay) : undefined,
  );
  // A folder that started in time may end at any time.
  if ((opens ?? closes) !== undefined && node.role !== 'end')
    workload.when = { ...workload.when, time: { from: opens, to: closes } };

  const due = timeIn(element.get(...DUE));
  if (due === undefined || node.role === 'start') return;
  element.settle('exact', DUE);
  workload.deadline = formatTimeOfDay(due);
}

/** The calendar's `dayStart` already puts the small hours on the next day. */
function clockText(time: TimeOfDay, newDay: TimeOfDay): string {
  return formatTimeOfDay(time >= DAY_SECONDS && time - DAY_SECONDS < newDay ? time - DAY_SECONDS : time);
}

/** A table has one zone: that of its first job with a time. */
export function chooseZone({ nodes, table }: Folder, { ledger, zones, timezone }: Site): void {
  let chosen: { zone: string | undefined } | undefined;
  for (const node of nodes) {
    const path = [...node.around, node.element];
    const code = path.findLast((each) => each.get('TIMEZONE') !== '')?.get('TIMEZONE');
    // EST and its like mean what the site's own file says, with or without summer time.
    const isPlain = code !== undefined && /^(UTC|GMT)$|\//i.test(code) && isTimezone(code);
    const zone = code === undefined ? timezone : (zones.get(code.toUpperCase()) ?? (isPlain ? code : undefined));
    const isKnown = code === undefined || zone !== undefined;
    if (node.workload.when?.time !== undefined && isKnown) chosen ??= { zone };
    if (node.workload.when?.time === undefined || (isKnown && chosen?.zone === zone)) {
      inherited(node, 'TIMEZONE');
      continue;
    }
    const reason = isKnown
      ? 'Its times are in another zone than those of the jobs before it, and a table has one. Convert them.'
      : `Its times are in the zone ${quoted(code)}. Say what that is, as in --zone ${code}=Area/City.`;
    for (const each of path) each.settle('dropped', ['TIMEZONE'], reason);
    ledger.hold(node.workload, reason);
  }
  table.timezone = chosen?.zone ?? timezone;
}

export function isCyclic(element: Element): boolean {
  return element.isOn('CYCLIC') || element.word('TASKTYPE').startsWith('CYC');
}

/** The starts of one day. Undefined where there is no more than one. */
export function cyclicStarts(element: Element, { newDay }: Site): WrittenStart[] | undefined {
  const [from = newDay, to] = [FROM, TO].map((names) => {
    const time = timeIn(element.get(...names));
    return time === undefined ? undefined : sinceMidnight(newDay, time);
  });
  const end = to === undefined ? newDay + DAY_SECONDS - 1 : to + (to <= from ? DAY_SECONDS : 0);
  const type = element.word('CYCLIC_TYPE').replace(/[ _]/g, '');
  const listed = (name: string): string[] => element.get(name).split(',');
  const startsAt = (times: number[]): WrittenStart[] | undefined =>
    times.length === 0 || times.some(Number.isNaN) ? undefined : times.map((time) => ({ at: clockText(time, newDay) }));
  if (type.startsWith('S')) return startsAt(listed('CYCLIC_TIMES_SEQUENCE').map((text) => timeIn(text.trim()) ?? NaN));
  if (type === 'V' || type.endsWith('SEQUENCE')) {
    let time = from;
    const later = listed('CYCLIC_INTERVAL_SEQUENCE').map((text) => (time += intervalIn(text) ?? NaN));
    return startsAt([from, ...later.filter((each) => !(each > end))]);
  }
  const interval = intervalIn(element.get('INTERVAL') || '0');
  if (interval === undefined || interval >= DAY_SECONDS) return undefined;
  const [every, reruns] = [Math.max(interval, 60), Number(element.get('MAXRERUN'))];
  const until = Math.min(end, reruns > 0 ? from + reruns * every : end);
  const isBounded = to !== undefined || until < end;
  return [
    {
      at: clockText(from, newDay),
      every: durationText(every),
      until: isBounded ? clockText(until, newDay) : undefined,
    },
  ];
}
