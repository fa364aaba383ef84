// Searches a cycle that has left memory. It works on the stored text, so that a thread can do it for a huge one.
import { decodeDocument } from '../documents/formats.ts';
import type { CycleRecord } from '../engine/state/cycle-records.ts';
import { Plan } from '../engine/state/plan.ts';
import { buildCycle } from '../engine/state/tracking.ts';
import type { TableDefinition } from '../table/definition.ts';
import { type FoundJob, type JobSearch, jobsIn } from './jobs.ts';

export interface ArchiveSearch extends JobSearch {
  /** As the store keeps it. */
  record: string;
  /** Its name now, which may not be the one that was stored. */
  table: string;
}

export function archivedJobs(search: ArchiveSearch, definition: TableDefinition): Promise<FoundJob[]> {
  const record = { ...decodeDocument<CycleRecord>(search.record, 'A past cycle'), table: search.table };
  return jobsIn(buildCycle(record, new Plan(definition, record.version)), search, () => Promise.resolve());
}
