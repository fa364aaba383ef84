// Maintenance windows and alternates. These are stored, so a change to them needs a migration.
import type { Instant } from '@estafet/shared/time/types';
import type { Authorship } from './authorship.ts';

/** Where a system's waiting work goes when its agent stays away. */
export interface Alternate extends Authorship {
  system: string;
  afterMs: number;
  /** The work goes there now. */
  isInForce?: boolean;
}

export interface WindowOrigin extends Authorship {
  id: number;
  /** It was given a time to begin, or a repeat. */
  isPlanned?: boolean;
}

/** A maintenance window that is still to open. */
export interface PlannedWindow extends Pick<TimedChange, 'quantity' | 'unavailable'> {
  /** When it next opens. */
  since: Instant;
  /** Without it, the change lasts until an operator makes another. */
  forMs?: number;
  /** `wall` is what that zone's clocks show at its first start. */
  weekly?: { timezone: string; wall: number };
  made: WindowOrigin;
}

/** A window that the clock passed `at` that time. Of a weekly one, `window` is the first coming that was passed. */
export interface LapsedWindow {
  window: PlannedWindow;
  at: Instant;
}

export interface Maintenance {
  /** In the order in which they opened. */
  open: TimedChange[];
  planned: PlannedWindow[];
}

/** A maintenance window that is open. On a resource it lies over what stood before it, and touches only what it names. */
export interface TimedChange {
  /** Release 1.0.0 did not store this. */
  made?: WindowOrigin;
  since?: Instant;
  until: Instant;
  /** Null for the declared one. */
  quantity?: number | null;
  unavailable?: boolean;
}
