import type { Catalogue } from '../../datasets/catalogue.ts';
import type { Hold } from '../../datasets/holds.ts';
import type { JobContext } from '../../../job/job.ts';
import type { ResolvedJob, Step } from '../model.ts';
import type { Pins } from './pins.ts';
import type { Site } from '../site.ts';
import type { OwnDataSet } from './state.ts';

/** What every part of a run needs. */
export interface JobScope {
  context: JobContext;
  job: ResolvedJob;
  site: Site;
  catalogue: Catalogue;
  hold: Hold;
}

export interface StepScope extends JobScope {
  step: Step;
  /** For the step's work files. It goes when the step ends. */
  folder: string;
  /** The step adds to these, and takes from them. */
  own: Record<string, OwnDataSet>;
  pins: Pins;
  outputPath: string;
  /** Adds a line to the step's output. */
  say: (line: string) => void;
}
