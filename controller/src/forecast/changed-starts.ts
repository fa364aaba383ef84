// What a forecast says of the changes that people have made to a loaded table's starts.
import type { IsoDate } from '@estafet/shared/time/types';
import { describeStartChange, inBrackets } from '../engine/messages/start-words.ts';
import { type Timetable, versionOn } from '../engine/state/timetable.ts';
import type { Decided } from '../engine/state/start-records.ts';
import { describeSchedule } from '../time/schedule.ts';

const KINDS = { skip: 'start-skipped', add: 'start-added', move: 'start-moved' } as const;

export type ChangeNoteKind = (typeof KINDS)[keyof typeof KINDS] | 'suspended' | 'version';

type Note = [kind: ChangeNoteKind, text: string];

/** `isFirst` is for the first date of the range, which may have another version than the one in force. */
export function notesOnChanges(timetable: Timetable, inForce: number, date: IsoDate, isFirst: boolean): Note[] {
  const { version, from, schedule, almanac } = versionOn(timetable, date);
  const notes = timetable.changes
    .filter((change) => change.date === date)
    .map((change): Note => [KINDS[change.kind], describeStartChange(change, almanac.timezone)]);
  if (from !== date && (!isFirst || version === inForce)) return notes;
  const entries = schedule.map(describeSchedule).join('; ') || 'none';
  return [['version', `version ${version} counts from here on. Its schedule: ${entries}`], ...notes];
}

export function noteOnSuspension({ by, reason }: Decided): string {
  return `${by} suspended the table${inBrackets(reason)}, so no start is made from here on`;
}
