// What several tables would do together: a simulated night, and the site's work by host against time.
import { z } from 'zod';
import { count, date, instant, optionalText } from './basics.ts';
import { report, workloadStatus } from './cycles.ts';

const cycle = { table: z.string(), date, cycle: z.string() };
const isOpen = z.boolean().describe('Its cycle has really started, and so has a page');
const notes = z.array(z.string()).describe('What it had to assume');

const deadlineView = z.object({
  ...cycle,
  workload: optionalText.describe('Null for that of the whole cycle'),
  systems: z.array(z.string()).describe('Where that workload runs'),
  deadline: instant,
  endedAt: instant.nullable(),
  verdict: z.enum(['kept', 'missed', 'blocked']).describe('`blocked` is missed unless somebody acts or an event comes'),
  why: z.array(z.object({ text: z.string() })).describe('What takes the time, in order. Empty if it is kept'),
});

const maintenanceView = z.object({
  kind: z.enum(['system', 'resource']),
  name: z.string(),
  from: instant,
  to: instant.nullable(),
  text: z.string(),
});

const unmadeStart = z.object({ table: z.string(), date, plannedAt: instant, count, reason: z.string() });

const both = {
  timezone: z.string().describe("The controller's"),
  deadlines: z.array(deadlineView).describe('Those that are not kept come first'),
  windows: z.array(maintenanceView),
  unmade: z.array(unmadeStart).describe('Planned starts that are skipped, are missed, or still wait at the end'),
  notes,
};

export const siteSimulation = z.object({
  date,
  status: z.enum(['complete', 'stuck', 'active']).describe('`active` means that something would wait for ever'),
  late: z.boolean().describe('A deadline is not kept'),
  ...both,
  cycles: z.array(report).describe('In the order of their starts, and without their triggers'),
});

const plannedRun = z.object({
  table: optionalText.describe("Null for an operator's single job"),
  date,
  cycle: optionalText.describe('Null for a single job'),
  isOpen,
  workload: z.string(),
  run: z.int(),
  system: z.string(),
  phase: z.enum(['ran', 'running', 'planned']),
  status: workloadStatus.describe('How it ended, or is expected to'),
  startedAt: instant,
  endedAt: instant.nullable().describe('Real for one that ran, and otherwise expected. Null if no end can be foreseen'),
  isBackfill: z.boolean(),
});

const unplacedWork = z.object({
  ...cycle,
  isOpen,
  workload: z.string().describe('The others wait behind it, or for the same reason'),
  status: workloadStatus,
  reason: z.string(),
  count: count.describe('How many workloads cannot be placed for that reason'),
  workloads: z.array(z.object({ table: z.string(), date, workload: z.string() })).describe('The first of those'),
});

export const hostPlan = z.object({
  from: instant,
  to: instant,
  now: instant,
  systems: z.array(z.object({ name: z.string(), slots: count, note: optionalText.describe('Why it takes no work') })),
  runs: z.array(plannedRun).describe('In the order of their starts'),
  unplaced: z.array(unplacedWork).describe('Work that has no time yet, by what it waits behind'),
  ...both,
});

export type DeadlineView = z.infer<typeof deadlineView>;
export type MaintenanceView = z.infer<typeof maintenanceView>;
export type UnmadeStart = z.infer<typeof unmadeStart>;
export type SiteSimulation = z.infer<typeof siteSimulation>;
export type PlannedRun = z.infer<typeof plannedRun>;
export type UnplacedWork = z.infer<typeof unplacedWork>;
export type HostPlan = z.infer<typeof hostPlan>;
