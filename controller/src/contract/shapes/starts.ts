import { z } from 'zod';
import { date, instant, optionalText } from './basics.ts';

const decided = { by: z.string(), madeAt: instant, reason: optionalText };

export const suspensionView = z.object(decided);

export const comingVersionView = z.object({ version: z.int(), from: date.describe('Its first date'), ...decided });

const startChangeView = z.object({
  table: z.string(),
  date,
  kind: z.enum(['skip', 'add', 'move']),
  at: instant.nullable().describe('The time of the start. Null for a skip of the whole date'),
  scheduledAt: instant.nullable().describe('Of a move: the time that the schedule gave it'),
  ...decided,
});

export const startChanges = z.object({
  starts: z.array(startChangeView).describe('Those that have yet to have their effect, by date'),
  suspensions: z.array(suspensionView.extend({ table: z.string() })),
  versions: z.array(comingVersionView.extend({ table: z.string() })),
});

export const plannedDate = z.object({
  table: z.string(),
  date,
  version: z.int().describe('With which a cycle of this date opens'),
  isPast: z.boolean(),
  cycles: z.array(z.string()).describe('Those that this date has had'),
  starts: z.array(
    z.object({
      at: instant,
      status: z.enum(['planned', 'skipped', 'suspended', 'started', 'missed', 'past']),
      notes: z.array(z.string()).describe('Who changed it, and why'),
      canChange: z.boolean().describe('It can still be skipped or moved'),
      canUndo: z.boolean(),
    }),
  ),
});

export type StartChanges = z.infer<typeof startChanges>;
export type PlannedDateView = z.infer<typeof plannedDate>;
