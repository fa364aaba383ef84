// The values of a workload, and where one that reads them finds them. The engine acts on this, and `why` shows the same.
import type { Values } from '@estafet/protocol/jobs';
import { fold, sameName } from '@estafet/shared/names';
import type { ValueRead } from '../../table/definition.ts';
import type { Run, ValuesCopy, WorkloadRecord } from './cycle-records.ts';
import { tellsOf } from './left-out.ts';
import { canPrecede, findWork, newestOfDate } from './lookup.ts';
import { mayHearAll } from './reach.ts';
import type { LedgerEntry } from './site-records.ts';
import type { State, Table, Work } from './state.ts';
import { triggerKey } from './trigger-keys.ts';
import { isFinished, isSettled } from './verdicts.ts';

export type Lookup =
  /** `place` completes "JOB has not set it …". */
  | { is: 'read'; values: Values; place: string }
  /** Not even a default may stand in. */
  | { is: 'refused'; cause: string }
  /** The job is still to end. */
  | { is: 'pending'; source: Work }
  /** It may have been set in a cycle that is no longer kept, so a person must say that its default will do. */
  | { is: 'forgotten'; cause: string }
  /** The cycle has left memory, and the reader has no copy yet. */
  | { is: 'archived'; entry: LedgerEntry };

/** Each run's values replace those of the runs before it, from its first step on. One that never began drops none for good. */
export function valuesOf({ runs, precedent }: Pick<WorkloadRecord, 'runs' | 'precedent'>): Values {
  let standing: NonNullable<Run['values']> = precedent ? [{ values: precedent.values }] : [];
  for (const run of runs) {
    if (run.startedAt === undefined && run !== runs.at(-1)) continue;
    standing = [...standing.filter(({ step = 1 }) => step < run.from), ...(run.values ?? [])];
  }
  return Object.fromEntries(standing.flatMap(({ values }) => Object.entries(values)));
}

export function valueIn(values: Values, name: string): string | undefined {
  return Object.hasOwn(values, name) ? values[name] : undefined;
}

export function readKey({ step, variable }: ValueRead): string {
  return step === undefined ? variable : `${step}.${variable}`;
}

export function copyKey(cycle: string, job: string): string {
  return `${cycle} ${fold(job)}`;
}

/** With `isForced`, it waits for no job. */
export function lookUp(state: State, reader: Work, read: ValueRead, isForced: boolean): Lookup {
  const { cycle, record } = reader;
  if (read.table === undefined) {
    const source = findWork(cycle, read.job);
    if (source && !isForced && isBeingRedone(source) && !namesJob(reader, read)) return { is: 'pending', source };
    return { is: 'read', values: source ? valuesOf(source.record) : {}, place: 'in this cycle' };
  }
  if (!mayHearAll(state, cycle.head.table, [read.table]))
    return { is: 'refused', cause: `whoever loaded ${cycle.head.table} has no rights to ${read.table}` };
  const table = state.tables.get(fold(read.table));
  // A slip of the hand must not pass for a first cycle.
  if (!table || table.record.renamedTo !== undefined)
    return { is: 'refused', cause: `there is no table ${read.table}` };

  const triggering = triggeringEntry(table, reader, read);
  const wantsSuccess = !triggering && read.match !== 'same-date';
  // Two tables that each waited for the other's latest would wait for ever.
  const mayWait = wantsSuccess && !isForced && (read.match === 'previous' || table.cycles.has(cycle));
  for (const entry of triggering ? [triggering] : candidatesOf(state, table, reader, read)) {
    const inMemory = state.cycles.get(entry.id);
    const source = inMemory && findWork(inMemory, read.job);
    const isWaitedFor = source && !isForced && (mayWait || (!wantsSuccess && !triggering && isBeingRedone(source)));
    if (isWaitedFor && mayStillSucceed(source)) return { is: 'pending', source };
    const copy = inMemory ? copyOf(source?.record, entry) : record.copies?.[copyKey(entry.id, read.job)];
    if (!copy || copy.endedAt !== entry.endedAt) return { is: 'archived', entry };
    const name = `${table.record.name} ${entry.date}`;
    if (copy.status === 'lost') return forgotten(read, `the record of ${name} is no longer kept`, isForced);
    if (!wantsSuccess || settles(copy, read)) return { is: 'read', values: copy.values, place: `in ${name}` };
  }
  const { purgedThrough } = table.record;
  if (wantsSuccess && purgedThrough !== undefined)
    return forgotten(read, `the history of ${read.table} up to ${purgedThrough} is no longer kept`, isForced);
  const place = wantsSuccess ? `in an earlier cycle of ${read.table}` : `in ${read.table} ${cycle.head.date}`;
  return { is: 'read', values: {}, place };
}

/** A failure that an operator has declared ok, before it set its watermark, must not send the next run back to the default. */
function settles({ status, isDeclared, values }: ValuesCopy, { name }: ValueRead): boolean {
  return status === 'absent' || (status === 'ok' && (!isDeclared || Object.hasOwn(values, name)));
}

function forgotten(read: ValueRead, cause: string, isForced: boolean): Lookup {
  if (read.default === undefined) return { is: 'refused', cause };
  return isForced ? { is: 'read', values: {}, place: 'in any cycle that is kept' } : { is: 'forgotten', cause };
}

export function copyOf(source: WorkloadRecord | undefined, { endedAt }: LedgerEntry): ValuesCopy {
  if (!source) return { endedAt, status: 'absent', values: {} };
  return { endedAt, status: source.status, isDeclared: source.declared && true, values: valuesOf(source) };
}

/** A job further back than the reader's own triggers is to run again, so what it has set is about to be replaced. */
function isBeingRedone({ record, workload }: Work): boolean {
  if (workload.type === 'stc' || isSettled(record) || isFinished(record)) return false;
  return record.runs.length > (record.status === 'running' ? 1 : 0);
}

function mayStillSucceed({ cycle, record, workload }: Work): boolean {
  if (workload.type === 'stc') return false;
  return record.status === 'running' || (cycle.head.closed === undefined && !isSettled(record));
}

function namesJob({ workload }: Work, { job }: ValueRead): boolean {
  return workload.after.flat().some((on) => on.kind === 'job' && on.table === undefined && sameName(on.job, job));
}

/** Where a trigger on that very job has been met, the value is from the same cycle. The ledger tells whose it is. */
function triggeringEntry(table: Table, { workload, record }: Work, read: ValueRead): LedgerEntry | undefined {
  const ids = workload.after.flat().flatMap((on) => {
    const isSame = on.kind === 'job' && on.match === read.match && sameName(on.job, read.job);
    const heard = isSame ? record.heard?.[triggerKey(on)] : undefined;
    return heard?.verdict === 'met' && heard.source !== undefined ? heard.source : [];
  });
  return table.record.ledger.findLast(({ id }) => ids.includes(id));
}

/** The cycles to look in, the likeliest first. */
function candidatesOf(state: State, table: Table, { cycle: { head } }: Work, { match, job }: ValueRead): LedgerEntry[] {
  const tells = tellsOf(state, head, table.record.name, job);
  if (match !== 'previous' && match !== 'latest') return [newestOfDate(table, head.date, tells) ?? []].flat();
  const ledger = table.record.ledger.filter((entry) => canPrecede(entry, head));
  if (match === 'previous') {
    const earlier = ledger.filter(({ date }) => date < head.date);
    return earlier.reverse().sort((a, b) => Number(a.date < b.date) - Number(a.date > b.date));
  }
  const own = ledger.findLastIndex(({ id }) => id === head.id);
  return ledger.slice(0, own < 0 ? undefined : own).reverse();
}
