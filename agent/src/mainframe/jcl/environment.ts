import type { IsoDate, WorkingDays } from '@estafet/shared/time/types';

export interface Member {
  file: string;
  text: string;
}

/** What the scheduler knows of the run that a member is read for. */
export interface RunInfo {
  table: string;
  workload: string;
  system: string;
  orderId: string;
  /** 1, 2, … */
  run: number;
  date: IsoDate;
  /** `HH:MM` */
  cycleTime: string;
  workingDays: WorkingDays;
  /** The order's `env`, without its secrets. */
  env: Record<string, string>;
}

/** Everything outside a member that its meaning depends on. */
export interface JclEnvironment {
  /** A procedure or INCLUDE member: from the data sets that JCLLIB names, in order, and then from the job libraries. */
  findMember: (name: string, jcllib: readonly string[]) => Member | undefined;
  /** The site's own symbols, by name without the ampersand. */
  symbols: Record<string, string>;
  /** The account that the job runs as, which is `&SYSUID`. */
  user: string;
  runInfo: RunInfo;
  /** For the variables and system symbols that follow the clock. */
  now: Date;
  /** What a procedure, INCLUDE member or symbol that is not at hand amounts to: an error for a run. */
  notAtHand: 'error' | 'warning';
}
