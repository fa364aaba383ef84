import { BACKFILL_LIMITS } from '@estafet/shared/limits';
import { z } from 'zod';
import { backfillView } from '../shapes/backfills.ts';
import { date, name, ordinal, tentative } from '../shapes/basics.ts';
import { change, command, flag, operation, read, TABLE, table } from './define.ts';

export const BACKFILL_OPERATIONS = {
  startBackfill: command(change('POST', `${TABLE}/backfills`, 'operator', 'Run a range of past dates, oldest first'), {
    ...table,
    from: date,
    to: date,
    parallel: z.int().min(1).max(BACKFILL_LIMITS.parallel).optional().describe('Dates at a time. Default: 1'),
    again: flag.describe('Also the dates that have run, or whose history has been purged'),
    force: flag.describe('Repeat `once` steps too'),
    only: name.optional().describe('A name or a pattern. The other workloads are bypassed'),
    values: z.record(z.string(), z.string().max(4096)).optional().describe('Variables for every job of its cycles'),
    ...tentative,
  }),
  backfills: operation(
    read('/backfills', 'Backfills with their dates, newest first'),
    { table: name.optional() },
    z.object({ backfills: z.array(backfillView) }),
  ),
  cancelBackfill: command(
    change('POST', `${TABLE}/backfills/cancel`, 'operator', 'Start no more dates of a backfill. Its cycles go on'),
    { ...table, number: ordinal.optional().describe('Default: the only one that is under way'), ...tentative },
  ),
};
