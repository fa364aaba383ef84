import type { Listener } from '@estafet/protocol/events';
import type { Clock } from '@estafet/shared/clock';
import type { Masker } from '../../runner/output/masker.ts';
import type { Spool } from '../../spool/spool.ts';
import type { Problems } from './problems.ts';

export type ListenerOf<Kind extends Listener['kind']> = Extract<Listener, { kind: Kind }>;

/**
 * What every kind of listener works with. Each writes an event and the state that says it was sent one right after the
 * other, so the two share a commit: that is all that "found once" rests on.
 */
export interface ListenerServices {
  clock: Clock;
  spool: Spool;
  problems: Problems;
  /** Relative paths count from here. */
  workdir: string;
  masker(): Masker;
  /** The name to report a file under. */
  nameOf(path: string): string;
  /** Whether the run has not ended. */
  isActive(runId: string): boolean;
}
