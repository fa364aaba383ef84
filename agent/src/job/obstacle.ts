import type { Finding } from '@estafet/shared/findings';
import { JobError } from './job.ts';

/** Something on this host that stands in a job's way. A run ends with its abend, and `check` reports it by its code. */
export class Obstacle extends JobError {
  readonly code: string;
  /** The mistakes in a member, where that is the cause. */
  readonly findings: readonly Finding[];

  constructor(abend: string, code: string, message: string, findings: readonly Finding[] = []) {
    super(abend, message);
    this.code = code;
    this.findings = findings;
  }
}
