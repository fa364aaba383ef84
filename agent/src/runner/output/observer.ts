import type { JobOrder } from '@estafet/protocol/jobs';
import type { StepId } from '../launch/launcher.ts';

export interface StepOutput extends StepId {
  order: JobOrder;
  /** It may not exist yet. Its bytes are not masked. */
  path: string;
  /** The full paths of its `inputs` and `outputs`. */
  declaredFiles(): string[];
}

/** Follows the output of steps. After a crash it hears again of every step whose end was not yet durable. */
export interface OutputObserver {
  opened(output: StepOutput): void;
  /** The step's end is reported only after this, so that what is found in its output comes first. It is on the hop. */
  closing(output: StepOutput): Promise<void> | void;
}
