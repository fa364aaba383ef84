// Reads the file of `estafet add`, and checks what can be said of its workloads without the cycle that they are for.
import { Document } from '@estafet/shared/documents/document';
import type { Finding } from '@estafet/shared/findings';
import { ENGINE_LIMITS } from '@estafet/shared/limits';
import { listNames } from '@estafet/shared/names';
import type { Calendar, IsoDate } from '@estafet/shared/time/types';
import { checkCommands } from './checks/commands.ts';
import { checkPatterns } from './checks/patterns.ts';
import { SiteTables } from './checks/site-tables.ts';
import { checkUnfilledTemplates } from './checks/templates.ts';
import { checkTimes } from './checks/times.ts';
import { type Draft, WorkloadIndex } from './checks/workload-index.ts';
import { checkWorkloads } from './checks/workloads.ts';
import type { TableDefinition, Workload } from './definition.ts';
import { draftTable } from './draft.ts';
import { placesIn } from './read.ts';
import type { TableSource } from './source.ts';

export interface Addition {
  source: TableSource;
  /** The table that they are for, without its workloads. */
  head: Pick<TableDefinition, 'name' | 'timezone' | 'variables' | 'env'>;
  calendar?: Calendar;
  today: IsoDate;
}

export interface AdditionReading {
  /** Empty if there are errors. Their patterns are not written out yet. */
  workloads: Workload[];
  /** `file:line:column` of each, by its name. */
  places: [string, string][];
  findings: Finding[];
}

/** A file that `check` can read as a table may have these, and they say nothing about what runs. */
const IDLE_KEYS = ['name', 'description'];

export async function readAddition({ source, head, calendar, today }: Addition): Promise<AdditionReading> {
  const document = new Document(source.file, source.text, 'a workload', 'workloads');
  keepWorkloads(document, head.name);
  const read = document.hasErrors
    ? undefined
    : await draftTable(source, document, { timezone: head.timezone, today, variables: head.variables });
  const most = ENGINE_LIMITS.changesPerCycle;
  if (read?.workloads.length === 0) document.error(['workloads'], 'no-workloads', 'This file adds no workload.');
  if (read && read.workloads.length > most)
    document.error(['workloads'], 'too-large', `At most ${most} workloads can be added.\nLoad these as a table.`);
  else if (read) {
    const draft = new WorkloadIndex({ ...read, env: head.env }, document) as Draft;
    checkWorkloads(draft);
    checkPatterns(draft);
    checkUnfilledTemplates(draft);
    checkTimes(draft, calendar, today);
    checkCommands(draft, new SiteTables([draft]));
    const placeOf = placesIn(draft);
    const places = read.workloads.map(({ name }): [string, string] => {
      const { line, column } = placeOf(name) ?? { line: 1, column: 1 };
      return [name, `${source.file}:${line}:${column}`];
    });
    if (!document.hasErrors) return { workloads: read.workloads, places, findings: document.findings };
  }
  return { workloads: [], places: [], findings: document.findings };
}

/** Leaves the document a table of that name with only its workloads. One workload may stand alone in the file. */
function keepWorkloads(document: Document, name: string): void {
  const { root } = document;
  if (!root) return;
  const isSingle = !('workloads' in root) && 'name' in root;
  const others = isSingle ? [] : Object.keys(root).filter((key) => key !== 'workloads' && !IDLE_KEYS.includes(key));
  if (others.length > 0) {
    const cause = `Only workloads can be added to a cycle, and this file has ${listNames(others)}.`;
    document.error(others.slice(0, 1), 'unknown-key', `${cause}\nKeep "workloads". The rest comes from ${name}.`);
  }
  document.root = { name, workloads: isSingle ? [root] : (root.workloads ?? []) };
}
