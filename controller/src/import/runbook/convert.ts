// Run-book sheets to tables: one for each file, or for each value of its column of tables.
import { parse } from 'node:path';
import { IMPORT_LIMITS } from '@estafet/shared/limits';
import { fold } from '@estafet/shared/names';
import type { DateOrder } from '@estafet/shared/time/spellings';
import { Namer } from '../namer.ts';
import { type Ledger, refusalOf } from '../report.ts';
import { declareResources, type JobTrigger, type WrittenTable } from '../written.ts';
import type { Source } from '../source.ts';
import { parseMappings, readRunBook, type RunBook, type SheetRow } from './columns.ts';
import { fillWorkload, type SheetJob } from './jobs.ts';
import { Predecessors } from './predecessors.ts';
import { planTimes } from './times.ts';

export interface RunBookOptions {
  name?: string;
  timezone?: string;
  column?: string[];
  dateOrder?: DateOrder;
}

interface JobsSoFar {
  table: WrittenTable;
  names: Namer;
  /** The latest job of each name, to which a further step would belong. */
  jobs: Map<string, SheetJob>;
}

export function convertRunBooks(sources: Source[], options: RunBookOptions, ledger: Ledger): WrittenTable[] {
  const mappings = parseMappings(options.column ?? []);
  const tableNames = new Namer('table', ledger);
  const gatherings = new Map<string, JobsSoFar>();
  const jobs = sources.flatMap((source) =>
    jobsOf(readRunBook(source, mappings, ledger), ledger, (label, row) => {
      const key =
        label === undefined && options.name === undefined ? `/${source.file}` : fold(label ?? options.name ?? '');
      let gathering = gatherings.get(key);
      if (gathering === undefined) {
        const name =
          label === undefined
            ? tableNames.fresh(options.name ?? parse(source.file).name)
            : tableNames.fresh(label, row);
        gathering = {
          table: { name, timezone: options.timezone, workloads: [] },
          names: new Namer('workload', ledger),
          jobs: new Map(),
        };
        gatherings.set(key, gathering);
      }
      return gathering;
    }),
  );
  const site = { ledger, systems: new Namer('system', ledger), resources: new Namer('resource', ledger) };
  for (const job of jobs) fillWorkload(job, site);
  const predecessors = new Predecessors(jobs, ledger);
  for (const job of jobs) predecessors.link(job);
  planTimes(jobs, predecessors.waits, options.dateOrder, ledger);
  const tables = [...gatherings.values()].map(({ table }) => table);
  declareResources(tables);
  return tables;
}

/** Cells that are merged downwards are saved only in their first row, so an empty table or job is the one above. */
function jobsOf(
  book: RunBook,
  ledger: Ledger,
  gatheringOf: (label: string | undefined, row: SheetRow) => JobsSoFar,
): SheetJob[] {
  const jobs: SheetJob[] = [];
  let tableLabel: string | undefined;
  let previous: SheetJob | undefined;
  for (const row of book.rows) {
    const { job, step, id, table, run, member } = row.cells;
    tableLabel = table?.text ?? tableLabel;
    const isTotal =
      (run ?? member ?? row.cells.after) === undefined &&
      /^((grand |sub)?totals?|sum|summe):?$/i.test((job ?? step)?.text ?? '');
    if (isTotal || (job ?? step ?? run ?? member) === undefined) {
      ledger.dropped(row, 'row', 'It names no job, step or command.');
      continue;
    }
    const gathering = gatheringOf(tableLabel, row);
    const owner = job === undefined ? previous : gathering.jobs.get(fold(job.text));
    // Steps may be numbered rather than named.
    const isStep = step !== undefined || (/step/i.test(id?.heading ?? '') && job !== undefined);
    if (owner?.table === gathering.table && isStep) {
      owner.rows.push(row);
      previous = owner;
      continue;
    }
    const label = job?.text ?? step?.text ?? id?.text ?? 'job';
    const workload = { origin: row, name: gathering.names.fresh(label, row), after: [] };
    if (job === undefined) ledger.hold(workload, 'Its row names no job.');
    previous = { label, rows: [row], table: gathering.table, workload, steps: new Map() };
    gathering.jobs.set(fold(label), previous);
    gathering.table.workloads.push(workload);
    jobs.push(previous);
  }
  if (jobs.length === 0)
    throw refusalOf({ file: book.file, line: 1, message: 'There are headings, and no job below them.' });
  if (
    jobs.length > 1 &&
    !book.fields.has('after') &&
    !book.fields.has('before') &&
    !book.fields.has('start') &&
    !book.fields.has('schedule')
  ) {
    chainInOrder(jobs, ledger);
  }
  return jobs;
}

/** With neither predecessors nor times, the order of the rows is all that the sheet says. */
function chainInOrder(jobs: SheetJob[], ledger: Ledger): void {
  const last = new Map<WrittenTable, JobTrigger[]>();
  for (const { table, workload, rows } of jobs) {
    const earlier = last.get(table) ?? [];
    const { days, from, to } = rows[0].cells;
    // A job that is not due passes nothing on, so the next waits for those before it too.
    const triggers: JobTrigger[] =
      (days ?? from ?? to) === undefined
        ? [{ job: workload.name }]
        : [...earlier, { job: workload.name, optional: true }];
    last.set(table, triggers.slice(-IMPORT_LIMITS.conditionGroups));
    if (earlier.length === 0) continue;
    workload.after = earlier.map((trigger) => [trigger]);
    ledger.approximate(
      rows[0],
      'order',
      'No column gives predecessors or times, so each job waits for the one above it.',
    );
  }
}
