// What each operation takes and gives. The types of clients and handlers, and the OpenAPI document, all come from here.
import { API_LIMITS } from '@estafet/shared/limits';
import { z } from 'zod';
import type { OperationName } from './routes.ts';
import * as access from './shapes/access.ts';
import * as basic from './shapes/basics.ts';
import * as cycles from './shapes/cycles.ts';
import * as site from './shapes/site.ts';
import * as tables from './shapes/tables.ts';

const { audited, count, cycleAddress, date, finding, line, name, page, paging, tentative, workloadAddress } = basic;
const { byteOffset, durationMs, ordinal, wholeNumber } = basic;
const { change } = cycles;

function operation<Shape extends z.ZodRawShape, Output extends z.ZodType>(
  input: Shape,
  output: Output,
): { input: z.ZodObject<Shape, z.core.$strict>; output: Output } {
  return { input: z.strictObject(input), output };
}

const flag = z.boolean().optional();
const version = ordinal;
const cc = z.int().min(0).max(4095);
const waitMs = z.int().min(0).max(60_000).default(0);
const sources = z.array(tables.source).min(1);
const findings = z.object({ findings: z.array(finding) });
const pem = z.string().min(1).optional();
const table = { table: name };

const filter = {
  status: cycles.workloadStatus.optional(),
  system: name.optional(),
  find: z.string().max(256).optional().describe('Part of a name or a description'),
};

/** `workload` may be a pattern. */
const selection = {
  ...workloadAddress,
  ...tentative,
  ...filter,
  names: z.array(name).min(1).max(API_LIMITS.namedWorkloads).optional().describe('Of those that it picks, only these'),
  several: flag.describe('Without this, a pattern that picks more than one is refused'),
};
const flagging = { ...selection, always: flag.describe('For later cycles too') };
const stepAddress = { ...workloadAddress, run: ordinal.optional(), step: ordinal };
const kin = { ...workloadAddress, all: flag.describe('Not only the nearest') };

export const SCHEMAS = {
  status: operation({}, site.status),
  messages: operation(
    {
      ...paging,
      suppressed: flag.describe('Include suppressed ones'),
      text: line.optional().describe('Only those whose id and text hold this, in any case'),
    },
    page(site.message),
  ),
  wto: operation({ text: line, ...audited }, change),
  issue: operation({ text: line, ...audited }, change),
  console: operation(
    { line, yes: flag, confirm: tentative.confirm },
    z.object({
      text: z.string(),
      exitCode: z.int(),
      asks: z.boolean(),
      previewId: z.string().optional().describe('Of what it asks about'),
    }),
  ),
  reply: operation(
    {
      number: z.int().min(0).max(API_LIMITS.serialNumber),
      text: z.string().max(4096).regex(/\S/, 'must not be blank'),
      ...audited,
    },
    change,
  ),
  batch: operation(
    {
      commands: z
        .array(z.object({ operation: name, input: z.record(z.string(), z.unknown()) }))
        .min(1)
        .max(1000),
      ...tentative,
    },
    change,
  ),
  switchSubmission: operation({ on: z.boolean(), ...tentative }, change),
  switchGateway: operation({ on: z.boolean(), ...audited }, change),
  shutdown: operation(audited, change),

  checkup: operation({}, z.object({ checks: z.array(site.check) })),
  certificate: operation({}, site.certificateView),
  renewCertificate: operation(audited, site.certificateChange),
  replaceCertificate: operation(
    {
      certificate: pem.describe('Without it, the key that has been announced, or else a new one'),
      privateKey: pem,
      force: flag.describe('Though some agents may not know the key'),
      ...audited,
    },
    site.certificateChange,
  ),

  tables: operation({}, z.object({ tables: z.array(site.tableView) })),
  table: operation({ ...table, version: version.optional() }, tables.tableDetail),
  checkTables: operation(
    { sources },
    findings.extend({ names: z.array(z.string()).describe('Of the tables that could be read') }),
  ),
  loadTables: operation(
    {
      sources,
      replaces: name.optional().describe('Refuse the load unless it is a new version of this table'),
      ...tentative,
    },
    tables.loading,
  ),
  tableVersions: operation({ ...table, ...paging }, page(tables.tableVersion)),
  diffTable: operation(
    { ...table, from: version.optional(), to: version.optional(), source: tables.source.optional() },
    tables.tableDiff,
  ),
  rollbackTable: operation({ ...table, version: version.optional(), ...tentative }, tables.loading),
  copyTable: operation({ ...table, to: name, ...tentative }, tables.loading),
  renameTable: operation({ ...table, to: name, ...tentative }, tables.loading),
  deleteTable: operation({ ...table, ...tentative }, change),
  useTable: operation({ ...table, ...audited }, change),
  applyTable: operation({ ...cycleAddress, ...tentative }, change),
  forecast: operation(
    { ...table, from: date, to: date, workload: name.optional().describe('A name or a pattern') },
    tables.forecast,
  ),
  durations: operation(table, tables.durations),
  simulate: operation({ ...table, ...tables.whatIf }, tables.simulation),
  advise: operation({ ...table, date: date.optional() }, tables.advice),
  verify: operation({ ...table, date: date.optional(), source: tables.source.optional() }, tables.verification),

  start: operation(
    {
      ...table,
      date: date.optional(),
      values: z.record(z.string(), z.string().max(4096)).optional().describe('Variables for every job of the cycle'),
      force: flag.describe('For a date whose history has been purged'),
      pipelining: flag.describe('False holds step triggers until their job has ended'),
      ...tentative,
    },
    change,
  ),
  history: operation({ table: name.optional(), ...cycles.historyFilter, ...paging }, page(cycles.historyEntry)),
  wait: operation({ ...cycleAddress, waitMs }, cycles.cycleView.extend({ running: count })),
  report: operation({ ...cycleAddress, triggers: z.boolean().default(true) }, cycles.report),
  workloads: operation(
    {
      ...cycleAddress,
      ...filter,
      critical: flag.describe('Only those on the critical path'),
      order: cycles.workloadOrder.default('table'),
      offset: wholeNumber.default(0),
      limit: paging.limit,
    },
    cycles.workloadPage,
  ),
  graph: operation(
    { ...cycleAddress, focus: name.optional(), limit: z.int().min(1).max(1000).default(80) },
    cycles.graph,
  ),
  halt: operation({ ...cycleAddress, at: name.optional(), ...tentative }, change),
  resume: operation({ ...cycleAddress, ...tentative }, change),
  refresh: operation({ ...cycleAddress, ...tentative }, change),

  workload: operation(workloadAddress, cycles.workloadDetail),
  why: operation(workloadAddress, cycles.why),
  predecessors: operation(kin, cycles.relatives),
  successors: operation(kin, cycles.relatives),
  output: operation(
    {
      ...stepAddress,
      offset: byteOffset.default(0).describe('In bytes. A negative one counts from the end'),
      length: z
        .int()
        .min(1)
        .max(512 * 1024)
        .default(64 * 1024),
    },
    z.object({
      text: z.string().describe('Whole characters only'),
      offset: count,
      end: count.describe('The offset to go on from'),
      size: count,
      running: z.boolean(),
    }),
  ),
  searchOutput: operation(
    { ...stepAddress, text: line, offset: byteOffset.min(0).default(0) },
    z.object({ matches: z.array(z.object({ offset: count, line: z.string() })), next: count.nullable() }),
  ),
  rerun: operation(
    {
      ...selection,
      fromStep: name.optional().describe('A step, or `failed`'),
      toStep: name.optional(),
      force: flag.describe('Accept a changed step list, and repeat a `once` step'),
    },
    change,
  ),
  restart: operation({ ...selection, force: flag.describe('Repeat a `once` step') }, change),
  force: operation(selection, change),
  cancel: operation(
    { ...selection, force: flag.describe('Give up a run whose agent is away: it becomes unknown') },
    change,
  ),
  complete: operation(
    { ...selection, cc: cc.default(0), force: flag.describe('For a run whose agent is away') },
    change,
  ),
  hold: operation(flagging, change),
  bypass: operation(
    { ...flagging, cc: cc.optional(), now: flag.describe('Without waiting until its triggers are met') },
    change,
  ),
  delete: operation({ ...flagging, force: flag.describe('Though it leaves a workload with no trigger') }, change),
  undo: operation(flagging, change),

  agents: operation({}, z.object({ agents: z.array(site.agentView), rejections: z.array(site.rejection) })),
  addAgent: operation(
    { system: name, replace: flag.describe('Revoke the token that it has'), ...audited },
    z.object({ system: z.string(), token: z.string(), warnings: z.array(z.string()) }),
  ),
  removeAgent: operation({ system: name, ...tentative }, change),
  routeSystem: operation({ system: name, drained: z.boolean(), alternate: name.optional(), ...tentative }, change),
  rcmd: operation({ system: name, text: line, ...audited }, change),
  rjob: operation({ system: name, member: name, ...audited }, change),
  errand: operation(
    { errand: name, waitMs },
    z.object({
      system: z.string(),
      status: z.enum(['waiting', 'running', 'ok', 'failed', 'unknown']),
      cc: z.int().nullable(),
      abend: basic.optionalText,
      reason: basic.optionalText,
      output: z.string().describe('Once it has ended: the last part of what its steps wrote'),
    }),
  ),

  resources: operation({}, z.object({ resources: z.array(site.resourceView) })),
  changeResource: operation(
    {
      resource: name,
      quantity: wholeNumber.optional(),
      available: flag,
      forMs: durationMs.optional().describe('How long the change stands'),
      reset: flag.describe('Back to what the tables declare'),
      ...tentative,
    },
    change,
  ),
  release: operation(selection, change),
  conditions: operation({ date: date.optional(), ...paging }, page(site.conditionView)),
  setCondition: operation({ name, date: date.optional(), ...tentative }, change),
  clearCondition: operation({ name, date: date.optional(), ...tentative }, change),
  calendars: operation({}, z.object({ calendars: z.array(tables.calendarView) })),
  calendar: operation({ name }, tables.calendarDetail),
  loadCalendar: operation({ source: tables.source, ...tentative }, change.extend(findings.shape)),
  deleteCalendar: operation({ name, ...tentative }, change),

  signIn: operation(
    {
      name: name.optional(),
      password: access.password.optional(),
      link: name.optional().describe('In place of name and password: what follows the `#` of a one-time link'),
      tokenLabel: name.optional().describe('Answer with an API token of this label, and set no cookie'),
    },
    z.object({ user: access.callerView, token: basic.optionalText }),
  ),
  signOut: operation(audited, change),
  me: operation({}, access.callerView),
  setPassword: operation(
    {
      name,
      password: access.password,
      current: access.password.optional().describe("Needed to change one's own, unless a link began the session"),
      ...audited,
    },
    change,
  ),
  users: operation({}, z.object({ users: z.array(access.userView) })),
  addUser: operation(
    { name, role: access.role, tables: access.tableLimit.optional(), password: access.password.optional(), ...audited },
    change.extend({ link: access.signInLink.nullable().describe('For a user who was given no password') }),
  ),
  changeUser: operation(
    { name, role: access.role.optional(), tables: access.tableLimit.optional(), ...audited },
    change,
  ),
  removeUser: operation({ name, ...audited }, change),
  makeLink: operation({ name, ...audited }, access.signInLink),
  tokens: operation({}, z.object({ tokens: z.array(access.tokenView) })),
  addToken: operation(
    {
      label: name,
      user: name.optional(),
      forMs: z.int().min(1).max(1e13).optional().describe('How long it is valid'),
      ...audited,
    },
    access.tokenView.extend({ token: z.string().describe('Shown only this once') }),
  ),
  revokeToken: operation({ id: name, ...audited }, change),
  replaceLocalToken: operation(audited, change),
  audit: operation({ user: name.optional(), table: name.optional(), ...paging }, page(access.auditEntry)),
} satisfies Record<OperationName, { input: z.ZodType; output: z.ZodType }>;
