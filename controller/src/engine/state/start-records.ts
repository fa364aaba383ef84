// What people have changed of a table's coming starts. These are stored, so a change to them needs a migration.
import type { Instant, IsoDate } from '@estafet/shared/time/types';

/** As `Authorship`, for records in which `at` is the time of a start. */
export interface Decided {
  by: string;
  madeAt: Instant;
  reason?: string;
}

/**
 * `isOnly` says that the start was the only one of its date. It then stands in for the one start that the schedule
 * gives that date, at whatever time, so that no later load makes the date run twice.
 */
export type StartChange = Decided & { date: IsoDate } & (
    | { kind: 'add'; at: Instant; isOnly?: boolean }
    | { kind: 'move'; at: Instant; scheduledAt: Instant; isOnly?: boolean }
    /** Without a time, it takes all that the schedule gives the date, and what was added before it. */
    | { kind: 'skip'; at?: Instant }
  );

/** Why a planned start is not made. */
export type Omission = Decided & { kind: 'skipped' | 'suspended' };
