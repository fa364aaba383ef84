// What an IDCAMS step's statements come to.
import type { Entry, Key } from '../../datasets/entry.ts';
import type { Reference } from '../../datasets/names.ts';
import type { Comparison } from '../control/operands.ts';
import type { DdPosition } from '../control/problems.ts';

export type Code = 'LASTCC' | 'MAXCC';
export type EntryType = 'CLUSTER' | 'NONVSAM' | 'GENERATIONDATAGROUP' | 'ALTERNATEINDEX' | 'PATH';

/** A DD of the step, or a data set by its name. */
export type Source = { dd: string } | Reference;

export interface Selection {
  skip?: number;
  count?: number;
  /** Either may be only the beginning of a key. */
  fromKey?: Buffer;
  toKey?: Buffer;
}

/** A name, or with `isGeneric` a pattern in which `*` and `%` keep within a qualifier and `**` does not. */
export interface Subject extends Reference {
  isGeneric?: boolean;
}

export interface DefineCluster {
  verb: 'DEFINE CLUSTER';
  name: string;
  model?: string;
  isKeyed?: boolean;
  key?: Key;
  /** The average and the longest. */
  recordSize?: [number, number];
  isReusable?: boolean;
}

export type Definition =
  | DefineCluster
  | { verb: 'DEFINE GENERATIONDATAGROUP'; name: string; entry: Entry }
  | { verb: 'DEFINE ALTERNATEINDEX'; name: string; base: string; key: Key; isUnique: boolean }
  | { verb: 'DEFINE PATH'; name: string; over: string };

export interface Delete {
  verb: 'DELETE';
  subjects: Subject[];
  type?: EntryType;
  isForced: boolean;
  keepsFiles: boolean;
}

export interface Repro {
  verb: 'REPRO';
  from: Source;
  to: Source;
  selection: Selection;
  isReplacing: boolean;
  isReusing: boolean;
  errorLimit: number;
}

export interface Print {
  verb: 'PRINT';
  from: Source;
  selection: Selection;
  style: 'CHARACTER' | 'HEX' | 'DUMP';
  outputDd?: string;
}

export interface Listcat {
  verb: 'LISTCAT';
  subjects: Subject[];
  types: EntryType[];
  isDetailed: boolean;
  outputDd?: string;
}

export interface BuildIndex {
  verb: 'BLDINDEX';
  from: Source;
  indexes: Source[];
}

export type Task = Definition | Delete | Repro | Print | Listcat | BuildIndex | { verb: 'VERIFY'; from: Source };

export type Command = { place: DdPosition } & (
  | Task
  | { verb: 'IF'; code: Code; operator: Comparison; value: number; then: Command[]; otherwise: Command[] }
  | { verb: 'SET'; code: Code; value: number }
  | { verb: 'CANCEL' }
);

/** Every task, in order, with whether an IF decides if it runs. */
export function* tasksOf(
  commands: readonly Command[],
  isConditional = false,
): Generator<Task & { place: DdPosition; isConditional: boolean }> {
  for (const command of commands) {
    if (command.verb === 'IF') yield* tasksOf([...command.then, ...command.otherwise], true);
    else if (command.verb !== 'SET' && command.verb !== 'CANCEL') yield { ...command, isConditional };
  }
}

/** What a task reads and what it writes. */
export function sourcesOf(task: Task): { reads: Source[]; writes: Source[] } {
  const listing = 'outputDd' in task && task.outputDd !== undefined ? [{ dd: task.outputDd }] : [];
  return {
    reads: 'from' in task ? [task.from] : [],
    writes: task.verb === 'REPRO' ? [task.to] : task.verb === 'BLDINDEX' ? task.indexes : listing,
  };
}
