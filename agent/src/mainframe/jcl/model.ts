// A job once its variables, symbols, procedures, overrides and back references have all been worked out.
// It is plain JSON, and is saved with each run for recovery and restart, so a change to it needs a migration.
import type { RecoverEntry, StepName } from '@estafet/protocol/jobs';
import type { Comparison } from '../utilities/control/operands.ts';

/** Where something was written. Lines and columns count from 1, and columns in characters. */
export interface JclPosition {
  file: string;
  line: number;
  column: number;
}

/** True if `code operator cc` holds for any of the steps that ended with a cc. A true test bypasses. */
export interface CondTest {
  code: number;
  operator: Comparison;
  /** Step numbers. Absent: every earlier step. */
  steps?: number[];
}

/** Without `steps`, a test looks at every step before the IF. Several are the steps of one procedure. */
export type Expression =
  | { kind: 'and' | 'or'; left: Expression; right: Expression }
  | { kind: 'not'; operand: Expression }
  /** `cc operator value` for the highest cc. False if `steps` are named and none has a cc; else no cc counts as 0. */
  | { kind: 'rc'; steps?: number[]; operator: Comparison; value: number }
  | { kind: 'abend'; steps?: number[] }
  /** The most recent abend has this code: `S0C4`, `U0100`. */
  | { kind: 'abendcc'; steps?: number[]; code: string }
  | { kind: 'run'; steps: number[] }
  /** What a comparison of two symbols' values came to. */
  | { kind: 'constant'; value: boolean };

/** One IF that encloses a step. */
export interface Branch {
  test: Expression;
  clause: 'then' | 'else';
  /** The IF is judged once, on the results of the steps numbered below this. */
  before: number;
  place: JclPosition;
}

export type DispositionStatus = 'NEW' | 'OLD' | 'SHR' | 'MOD';
export type DispositionAction = 'DELETE' | 'KEEP' | 'PASS' | 'CATLG' | 'UNCATLG';

/** An action that was not coded is absent, as its default depends on whether the data set was there before. */
export interface Disposition {
  status: DispositionStatus;
  normal?: DispositionAction;
  abnormal?: Exclude<DispositionAction, 'PASS'>;
}

/** From the DD's own keywords, its DCB, and the DDs that `DCB=*.dd` and `REFDD` name. */
export interface Attributes {
  /** As coded: `FB`, `VBA`, `U`. */
  recfm?: string;
  lrecl?: number;
  blksize?: number;
  dsorg?: string;
  dsntype?: string;
  recorg?: string;
  keyLength?: number;
  keyOffset?: number;
  /** From SPACE. Above zero, it asks for a library. */
  directoryBlocks?: number;
  /** The data set that LIKE, or a name in DCB, gives as the model for whatever is not coded. */
  like?: string;
}

export interface NamedDataSet {
  kind: 'dataset';
  /** In upper case, and valid: qualifiers of letters, digits and `@ # $ -`, joined by dots. */
  name: string;
  member?: string;
  /** Relative: `(+1)`, `(0)`, `(-1)`. */
  generation?: number;
}

export interface TemporaryDataSet {
  kind: 'temporary';
  /** Without the `&&`. A DD that names no data set gets `SYS` and six digits, which is too long to be coded. */
  name: string;
  member?: string;
}

export interface PathTarget {
  kind: 'path';
  path: string;
  /** PATHOPTS and PATHMODE, as coded: `OWRONLY`, `SIRWXU`. */
  options: string[];
  mode: string[];
  /** PATHDISP, with its defaults filled in. */
  normal: 'KEEP' | 'DELETE';
  abnormal: 'KEEP' | 'DELETE';
  filedata?: 'TEXT' | 'BINARY' | 'RECORD';
}

export type Target =
  | NamedDataSet
  | TemporaryDataSet
  | PathTarget
  | { kind: 'sysout'; class: string; writer?: string }
  | { kind: 'dummy' }
  /** Whole lines as they were written, not padded, and with symbols replaced where SYMBOLS asks for it. */
  | { kind: 'instream'; lines: string[]; /** Where each line is. */ places: JclPosition[] };

/** One DD statement. */
export interface Allocation {
  target: Target;
  disposition: Disposition;
  attributes: Attributes;
  place: JclPosition;
}

export interface Dd {
  name: string;
  /** At least one. More are a concatenation. */
  allocations: [Allocation, ...Allocation[]];
}

/**
 * `step` is the EXEC in the job, and `procstep` the EXEC of the program in the innermost procedure.
 * An EXEC with no name is called `#` and its number. Two steps may have the same names.
 */
export interface Step extends StepName {
  /** Its place in the job, from 1. */
  number: number;
  program: string;
  /** For `PGM=*.step.dd`: the library and member that the DD names. */
  programFrom?: NamedDataSet | TemporaryDataSet;
  /** As the program receives it: outer parentheses or apostrophes gone. */
  parm?: string;
  /** The DD of this step that holds the parameter. */
  parmDd?: string;
  /** Its own COND, or the one that a calling EXEC put in its place. */
  cond: CondTest[];
  afterAbend?: 'EVEN' | 'ONLY';
  /** The IFs around it, outermost first. */
  branches: Branch[];
  /** TIME, which limits processor time. Absent where there is no limit. */
  cpuSeconds?: number;
  /** In order, STEPLIB among them. A name may be repeated: a program sees the first. */
  dds: Dd[];
  place: JclPosition;
}

export interface ResolvedJob {
  name: string;
  /** Once one of these is true, no further step runs. */
  cond: CondTest[];
  /** The number of the step that RESTART names. */
  restartAt?: number;
  /** `//*%OPC NOP` counts as SCAN. */
  typrun?: 'SCAN' | 'HOLD' | 'JCLHOLD' | 'COPY';
  /** JOBRC, where it asks for another cc than the highest. */
  ccFrom?: 'last' | { step: number };
  cpuSeconds?: number;
  user?: string;
  joblib?: Dd;
  steps: Step[];
  /** From `//*%OPC RECOVER`. */
  recover: RecoverEntry[];
  place: JclPosition;
}
