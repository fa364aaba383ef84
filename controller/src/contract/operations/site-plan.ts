import { PLANNING_LIMITS } from '@estafet/shared/limits';
import { z } from 'zod';
import { line, name } from '../shapes/basics.ts';
import { hostPlan, siteSimulation } from '../shapes/site-plan.ts';
import { source, whatIf } from '../shapes/tables.ts';
import { ask, flag, operation } from './define.ts';

const names = z.array(name).max(PLANNING_LIMITS.namedTables).default([]);
const TIME = '`now`, `HH:MM`, a date, a date and a time, or a duration such as `+6h`';

export const SITE_PLAN_OPERATIONS = {
  simulateSite: operation(
    ask('/simulation', "Play several tables, or the whole site's night, on a virtual clock"),
    {
      tables: names.describe('Loaded tables. Each is played, whether or not its schedule selects the date'),
      sources: z
        .array(source)
        .max(PLANNING_LIMITS.namedTables)
        .default([])
        .describe('Table files, each in place of the loaded table of its name'),
      all: flag.describe('Also every other loaded table, as its schedule and the rules start it'),
      ...whatIf,
    },
    siteSimulation,
  ),
  hostPlan: operation(
    ask('/plan', 'All past, running and planned work, by host against time'),
    {
      from: line.optional().describe(`${TIME}. Default: an hour ago`),
      to: line.optional().describe(`${TIME}. Default: a day later`),
      tables: names.describe('Only these. `*` and `?` are wildcards'),
      systems: names.describe('Only these. `*` and `?` are wildcards'),
      assumeEvents: flag.describe('Every awaited outside event comes at once'),
    },
    hostPlan,
  ),
};
