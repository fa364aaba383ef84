import { env } from '@estafet/shared/documents/env';
import { dictionary, mapping, shortOrLong } from '@estafet/shared/documents/shapes';
import { anyText, dottedName, integer, name, timeLimit, word } from '@estafet/shared/documents/values';
import * as z from 'zod';
import { inlineCalendar, type WrittenCalendar } from './calendars.ts';
import { rules } from './rules.ts';
import { deadline, schedule, timezone } from './times.ts';
import { variables } from './variables.ts';
import { MOST_UNITS, workload } from './workloads.ts';

const WORKLOADS_WANTED = { error: 'a list whose entries begin with "- name:"' };

export const table = mapping('a table', {
  name: name.optional().describe("Default: the file's name without its extension."),
  description: anyText.optional().describe('Free text for operators.'),
  timezone: timezone.optional().describe("The zone of all its times. Default: the controller's."),
  calendar: shortOrLong<WrittenCalendar | string>(name, inlineCalendar)
    .optional()
    .describe('Its working days, or the name of a loaded calendar.'),
  schedule: schedule.optional().describe('When its cycles start by themselves.'),
  catchUp: word(['last', 'all', 'none'])
    .optional()
    .describe('Which starts are made after an outage (default: last), or after submission was off (default: all).'),
  overlap: word(['wait', 'allow', 'skip'])
    .optional()
    .describe('What a start does while an earlier cycle is not complete. Default: wait.'),
  closeAfter: timeLimit.optional().describe('A cycle that has been stuck this long closes by itself. Default: never.'),
  deadline: deadline.optional().describe('When a cycle should be complete: a time, or a duration from its start.'),
  variables: variables.optional().describe('What differs between environments. {{ NAME }} is filled in at load.'),
  env: env.optional().describe('Variables for every step.'),
  resources: dictionary('a mapping such as { DB: 4 }', dottedName, integer(0, MOST_UNITS))
    .optional()
    .describe('Totals of units, which all tables share.'),
  workloads: z.array(workload, WORKLOADS_WANTED).optional().describe('Its jobs, started tasks, commands and markers.'),
  rules: rules.optional().describe('Actions on events, inside a cycle or not.'),
});
