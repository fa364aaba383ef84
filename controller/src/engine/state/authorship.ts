import type { Instant } from '@estafet/shared/time/types';

/** Who made a change, when and why. */
export interface Authorship {
  by: string;
  at: Instant;
  reason?: string;
}
