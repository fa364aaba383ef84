// Apart from the schemas, so that the shell and the web console can list these without loading them.
import { CYCLE_STATUSES } from '../engine/state/cycle-records.ts';

/** What history can be filtered by. */
export const HISTORY_STATUSES = [...CYCLE_STATUSES, 'missed', 'late', 'mended'] as const;
export type HistoryStatus = (typeof HISTORY_STATUSES)[number];
