// What a utility is given and gives back.
// Each runs as its step's own process (see launch.ts), so that it is timed, cancelled and adopted as any program is.
import type { Finding } from '@estafet/shared/findings';
import type { ClusterFacts } from '../../datasets/locate.ts';
import type { RecordLayout } from '../../records/records.ts';

/** One file of a DD. What an output's layout leaves unsaid, it takes from the input. */
export interface DdFile extends Partial<RecordLayout>, ClusterFacts {
  path: string;
  /** The data set's name, if it has one. */
  label?: string;
}

export interface Dd {
  /** In capitals. */
  name: string;
  /**
   * Several for a concatenation, and none for DUMMY. Only IDCAMS is given a keyed data set's own file.
   * In-stream data is text with a record length of 80; SYSOUT is text, appended to.
   */
  files: DdFile[];
  /** Output is added to the file, and does not replace it. */
  isAppend?: boolean;
}

export interface UtilityRequest {
  /** As PGM names it. */
  program: string;
  parm: string;
  dds: Dd[];
  /** The agent's data sets folder. */
  datasets: string;
  /** The job's hold on its data sets, to which IDCAMS adds those that it names. */
  holdId?: string;
  /** An existing folder for work files, on a real disk. */
  workFolder: string;
  /** The business date, as YYYY-MM-DD. Without it, today's date is used. */
  date?: string;
}

export interface UtilityResult {
  /** One of these two is null. */
  cc: number | null;
  abend: string | null;
  /** The layout in which each output was written, for the catalogue. */
  written: { dd: string; layout: RecordLayout }[];
}

export interface ControlInput {
  parm: string;
  /** The lines of each of `controlDds` that the step has: none for DUMMY, and null if they are not at hand. */
  controls: ReadonlyMap<string, readonly string[] | null>;
  /** All the step's DD names. */
  ddNames: ReadonlySet<string>;
  /** For a check: the variables that the step would have. */
  env?: Readonly<Record<string, unknown>>;
}

/** `dd` is the control DD in whose lines the place lies, or `PARM`. */
export type ControlProblem = Omit<Finding, 'file'> & { dd: string };

export interface ControlCheck {
  problems: ControlProblem[];
  /** The DDs that the step must have. Those that it lacks are not among the problems. */
  needs: string[];
}

export interface Utility {
  /** Its own name first, then its aliases. */
  names: readonly string[];
  /** The DDs that it reads statements from. */
  controlDds: readonly string[];
  /** Pure, and never throws. */
  check(input: ControlInput): ControlCheck;
  /** Bad input is a message and a cc, never an exception. */
  run(request: UtilityRequest): UtilityResult | Promise<UtilityResult>;
}
