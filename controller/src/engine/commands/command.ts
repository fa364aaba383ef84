// What an operator can tell the engine. Tables and calendars come already read and checked.
import type { Calendar, IsoDate } from '@estafet/shared/time/types';
import type { TableDefinition } from '../../table/definition.ts';
import type { WorkloadStatus } from '../state/cycle-records.ts';
import type { Prepared } from '../state/plan.ts';
import type { Filter } from './filter.ts';
import type { Reach } from '../state/site-records.ts';

/** A table's newest cycle, unless a date or an id is given. */
export interface CycleAddress {
  table: string;
  date?: IsoDate;
  cycle?: string;
}

export interface Selection extends CycleAddress, Filter {
  /** A name or a pattern. */
  workload: string;
  /** The operator knows that the pattern picks more than one. */
  several?: boolean;
}

export interface TableToLoad {
  definition: TableDefinition;
  digest: string;
  /** The whole path that it came from, if it has one. */
  file?: string;
  prepared?: Prepared;
  /** It is an earlier version again. */
  isRollback?: boolean;
  /** Of whoever loads it. Where there are no users, it is left out. */
  reach?: Reach;
}

export interface TableReach {
  table: string;
  reach: Reach;
}

export type TableCommand =
  | { verb: 'loadTables'; tables: TableToLoad[] }
  | { verb: 'setReaches'; reaches: TableReach[] }
  | { verb: 'renameTable'; table: string; renamed: TableToLoad }
  | { verb: 'deleteTable' | 'useTable'; table: string }
  | { verb: 'loadCalendar'; name: string; calendar: Calendar }
  | { verb: 'deleteCalendar'; name: string };

export type CycleCommand =
  | {
      verb: 'start';
      table: string;
      date?: IsoDate;
      values?: Record<string, string>;
      /** The controller's setting: only variables that the table has may be given. */
      strictSet?: boolean;
      force?: boolean;
      pipelining?: boolean;
    }
  | (CycleAddress & { verb: 'halt'; at?: string })
  | (CycleAddress & { verb: 'resume' | 'refresh' | 'applyTable' });

export type RunCommand = Selection &
  (
    | { verb: 'rerun'; fromStep?: string; toStep?: string; force?: boolean }
    | { verb: 'restart' | 'cancel'; force?: boolean }
    | { verb: 'complete'; cc: number; force?: boolean }
    | { verb: 'force' | 'release' }
  );

export type FlagCommand = Selection & {
  verb: 'hold' | 'bypass' | 'delete' | 'undo';
  always?: boolean;
  cc?: number;
  now?: boolean;
  force?: boolean;
};

export type SystemCommand =
  | { verb: 'addAgent'; system: string; secretHash: string; replace?: boolean }
  | { verb: 'removeAgent'; system: string }
  | { verb: 'routeSystem'; system: string; drained: boolean; alternate?: string }
  | { verb: 'rcmd'; system: string; text: string }
  | { verb: 'rjob'; system: string; member: string };

export type SiteCommand =
  | { verb: 'wto' | 'issue'; text: string }
  | { verb: 'reply'; number: number; text: string }
  | { verb: 'switchSubmission'; on: boolean }
  | {
      verb: 'changeResource';
      resource: string;
      quantity?: number;
      available?: boolean;
      forMs?: number;
      reset?: boolean;
    }
  | { verb: 'setCondition' | 'clearCondition'; name: string; date?: IsoDate };

/** Each verb has the name of its operation. */
export type Command = TableCommand | CycleCommand | RunCommand | FlagCommand | SystemCommand | SiteCommand;

export interface Effect {
  table: string;
  workload: string;
  from: WorkloadStatus;
  to: WorkloadStatus;
}

export interface Answer {
  summary: string;
  table?: string;
  cycle?: string;
  workloads?: string[];
  warnings?: string[];
  /** Those of the warnings that tell of workloads which the command leaves alone, and on which it does not depend. */
  passedOver?: string[];
  /** The number of a remote command or job, for `findErrand`. */
  errand?: string;
  effects?: Effect[];
}

export type CommandOf<Verb extends Command['verb']> = Command extends infer Each
  ? Each extends { verb: infer Verbs }
    ? Verb extends Verbs
      ? Each
      : never
    : never
  : never;
