import { z } from 'zod';
import { date, instant, optionalText } from './basics.ts';

export const workloadChange = z.object({
  key: z
    .enum(['system', 'priority', 'deadline', 'from', 'to', 'after', 'not-after', 'set', 'add', 'flag'])
    .describe('`from` and `to` are the ends of its window. A `flag` was set for the date, before its cycle opened'),
  text: z.string().describe('Such as `system b`'),
  was: optionalText.describe('What the table itself says'),
  changedBy: z.string(),
  at: instant,
  reason: optionalText,
});

export const changeEntry = workloadChange.extend({
  table: z.string(),
  date,
  cycle: optionalText.describe('Null for a date whose cycles are still to open'),
  workload: z.string(),
  problem: optionalText.describe('Why it will have no effect, as things stand'),
});

export const changedDate = z.object({ table: z.string(), date, workloads: z.array(z.string()) });

export type WorkloadChange = z.infer<typeof workloadChange>;
export type ChangeEntry = z.infer<typeof changeEntry>;
export type ChangedDate = z.infer<typeof changedDate>;
