// What a run remembers, so that an agent which finds it half done can go on. It is stored, so a change needs a migration.
import type { StoredEntry } from '../../datasets/entry.ts';
import type { Located } from '../../datasets/locate.ts';
import type { Launch, StepOutcome } from '../../../job/job.ts';
import type { DispositionAction } from '../model.ts';
import type { Program } from './programs.ts';

/** A data set that only this job can see: a temporary, or one that it has made and not yet kept. */
export interface OwnDataSet {
  path: string;
  entry: StoredEntry;
  /** What becomes of it if it was passed, no step receives it, and the job abends. */
  isKeptOnAbend?: boolean;
}

/** What one DD statement stands for in its step. */
export interface Binding extends Located {
  role: 'dataset' | 'path' | 'instream' | 'sysout' | 'dummy';
  /** Of a data set: in full, or `&&NAME`. */
  name?: string;
  isAppend: boolean;
  normal: DispositionAction;
  abnormal: DispositionAction;
}

export interface BoundDd {
  name: string;
  /** At least one. */
  bindings: Binding[];
}

/** The one file that a program sees for a DD. */
export interface View extends Binding {
  dd: string;
  /** Tells afterwards whether the program wrote to it. */
  stamp: string;
  /** Where this file stands in for another: what the program writes is added to that, or loaded into it. */
  standsFor?: { action: 'add' | 'load'; binding: Binding; bytes: number };
}

export interface StepState {
  number: number;
  dds: BoundDd[];
  views: View[];
  kind?: Program['kind'];
  launch?: Launch;
  /** Once what the program wrote is where it belongs. */
  outcome?: StepOutcome;
  isDisposed?: boolean;
}

export interface RunState {
  /** The job has its data sets, and has set aside what was in its way. */
  isPrepared: boolean;
  own: Record<string, OwnDataSet>;
  hasAbended: boolean;
  /** The last step that was begun. */
  step?: StepState;
}
