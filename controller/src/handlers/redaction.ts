// A limited user's answers are made from a state that has no other tables (views/sight.ts). What that cannot cover is
// taken out here: what the engine answers to a command, and stored sentences that say who acted on the user's tables.
import { fold, sameName } from '@estafet/shared/names';
import { type Caller, sees } from '../access/caller.ts';
import type { OperationName } from '../contract/operations/index.ts';
import { findWork, loadedTables } from '../engine/state/lookup.ts';
import type { Message } from '../engine/state/site-records.ts';
import type { State, Table } from '../engine/state/state.ts';
import type { Change, Report } from '../contract/shapes/cycles.ts';
import type { LiveEvent } from '../contract/shapes/site.ts';
import { nextTurn } from '../lib/pauses.ts';
import type { AuditRecord } from '../documents/collections.ts';
import type { Call } from './call.ts';
import { tableIn } from './requests.ts';

const WORKLOADS_PER_TURN = 500;
const ANOTHER = 'another table';
/** The fields in which the engine's sentences stand. */
const SENTENCES = new Set(['text', 'reason', 'actual', 'summary', 'setBy', 'madeBy', 'changedBy', 'loadedBy', 'user']);
/** The fields that hold users' own data, under names of their choice. */
const DATA = new Set(['source', 'values', 'given']);
/** These answer with what a job wrote, or with what was made from the table alone or from other answers. */
const VERBATIM = new Set<OperationName>(['output', 'searchOutput', 'console', 'forecast', 'simulate']);
const NAME = String.raw`[\p{L}\p{M}\p{Nd}_\-@#$]{1,64}`;
/** How the engine names a rule or a workload that has acted. */
const ACTOR = new RegExp(
  `(?<=^|[ (])(?:rule (?<rule>${NAME})|an exception of (?<failed>${NAME})|(?<job>${NAME}) of (?<table>${NAME}))`,
  'gu',
);

export async function answerFor(call: Call, operation: OperationName, output: object): Promise<object> {
  const { caller, wholeState: state } = call;
  if (caller.tables === null || VERBATIM.has(operation)) return output;
  if ('effects' in output) return withoutActors(caller, state, ownPartOf(caller, state, output as Change));
  if (operation !== 'report') return withoutActors(caller, state, output);
  const { workloads, ...head } = output as Report;
  const report: Report = { ...withoutActors(caller, state, head), workloads: [] };
  for (let from = 0; from < workloads.length; from += WORKLOADS_PER_TURN) {
    if (from > 0) await nextTurn(call.clock);
    report.workloads.push(...withoutActors(caller, state, workloads.slice(from, from + WORKLOADS_PER_TURN)));
  }
  return report;
}

/** `state` is the whole one, here and below. */
export function eventFor(caller: Caller, state: State, event: LiveEvent): LiveEvent | undefined {
  if (caller.tables === null) return event;
  if (event.type === 'message')
    return sees(caller, event.message.table) ? withoutActors(caller, state, event) : undefined;
  return event.type !== 'cycle' || sees(caller, event.table) ? event : undefined;
}

export function messageFor(caller: Caller, state: State, message: Message): Message {
  return caller.tables === null ? message : withoutActors(caller, state, message);
}

/** A load or a batch may have concerned other tables too, and another user's refusal may suggest them. */
export function auditEntryFor(caller: Caller, entry: AuditRecord): AuditRecord {
  if (caller.tables === null || sameName(entry.user, caller.name)) return entry;
  const { commands = [], to } = entry.input;
  const batched = Array.isArray(commands) ? (commands as { input: object }[]) : [{ input: {} }];
  const named = [
    ...[entry.table, tableIn(entry.input), to, ...(entry.tables ?? [])].filter((name) => typeof name === 'string'),
    ...batched.map(({ input }) => tableIn(input)),
  ];
  if (named.every((table) => sees(caller, table)))
    return entry.outcome === 'done' ? entry : { ...entry, summary: 'It was refused.' };
  const table = sees(caller, entry.table) ? entry.table : null;
  return { ...entry, table, input: {}, reason: null, summary: 'It also concerned what you may not see.' };
}

function ownPartOf(caller: Caller, state: State, change: Change): Change {
  // A warning about another table begins with its name.
  const anonymous = (warning: string): string =>
    warning.replace(/^\S+/, (name) => {
      const isOther = state.tables.has(fold(name)) && !sees(caller, name) && !change.workloads.includes(name);
      return isOther ? 'Another table' : name;
    });
  const warnings = change.warnings.map(anonymous);
  return {
    ...change,
    effects: change.effects.filter(({ table }) => sees(caller, table)),
    warnings: [...new Set(warnings)],
  };
}

function withoutActors<Value extends object>(caller: Caller, state: State, answer: Value): Value {
  const isOthers = (has: (table: Table) => boolean, isSurelyActor: boolean): boolean => {
    const owners = loadedTables(state).filter(has);
    return owners.length > 0 ? !owners.some(({ record }) => sees(caller, record.name)) : isSurelyActor;
  };
  const isHiddenActor = (
    { rule, failed, job = '', table = '' }: Record<string, string | undefined>,
    sure: boolean,
  ): boolean => {
    if (rule !== undefined)
      return isOthers(({ plan }) => plan?.table.rules.some(({ name }) => sameName(name, rule)) ?? false, sure);
    if (failed !== undefined) return isOthers((each) => hasWorkload(each, failed), sure);
    const other = state.tables.get(fold(table));
    return other !== undefined && !sees(caller, table) && (sure || hasWorkload(other, job));
  };
  const redacted = (key: string, text: string): string => {
    let [result, end] = ['', 0];
    for (const { 0: words, index, groups = {} } of text.matchAll(ACTOR)) {
      // Elsewhere the words may be a person's, such as "end of payroll", and stay unless they name a real rule or job.
      const isSurelyActor = key.endsWith('By') || key === 'user' || text.endsWith(' by ', index);
      if (!isHiddenActor(groups, isSurelyActor)) continue;
      [result, end] = [result + text.slice(end, index) + ANOTHER, index + words.length];
    }
    return result + text.slice(end);
  };
  // It copies only what it changes, as an answer may be huge, or be shared with others.
  const visit = (key: string, value: unknown): unknown => {
    if (typeof value === 'string') return SENTENCES.has(key) ? redacted(key, value) : value;
    if (typeof value !== 'object' || value === null || DATA.has(key)) return value;
    let copy: object | undefined;
    for (const [name, inner] of Object.entries(value)) {
      const changed = visit(name, inner);
      if (changed === inner) continue;
      copy ??= Array.isArray(value) ? Array.from(value) : { ...value };
      Reflect.set(copy, name, changed);
    }
    return copy ?? value;
  };
  return visit('', answer) as Value;
}

function hasWorkload({ plan, cycles }: Table, name: string): boolean {
  return (plan?.indexOf(name) ?? -1) >= 0 || [...cycles].some((cycle) => findWork(cycle, name));
}
