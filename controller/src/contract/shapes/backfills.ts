import { z } from 'zod';
import { CYCLE_STATUSES } from '../../engine/state/cycle-records.ts';
import { count, date, instant, optionalText } from './basics.ts';

const dateStatus = z
  .enum([...CYCLE_STATUSES, 'waiting', 'left-out', 'cancelled'])
  .describe('That of its cycle, if it has one');

export const backfillSummary = z.object({
  table: z.string(),
  number: z.int().describe('Within its table'),
  status: z
    .enum(['active', 'stuck', 'complete', 'incomplete', 'cancelled'])
    .describe('`stuck` cannot go on without a person. `incomplete` has ended, with a date that is not complete'),
  from: date,
  to: date,
  parallel: z.int(),
  again: z.boolean(),
  force: z.boolean(),
  only: optionalText,
  by: z.string(),
  reason: optionalText,
  startedAt: instant,
  endedAt: instant.nullable(),
  cancelledBy: optionalText,
  obstacle: optionalText.describe('Why its next date does not start, unless that only waits for running ones'),
  counts: z.partialRecord(dateStatus, count).describe('Of its dates'),
});

export const backfillView = backfillSummary.extend({
  dates: z.array(
    z.object({
      date,
      status: dateStatus,
      cycle: optionalText,
      reason: optionalText.describe('Why it is left out, halted or closed'),
    }),
  ),
});

export type BackfillSummary = z.infer<typeof backfillSummary>;
export type BackfillView = z.infer<typeof backfillView>;
