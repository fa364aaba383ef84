// How the runner starts, finds and stops the processes of steps. The simulation has a Launcher of its own.
import type { Launch } from '../../job/job.ts';
import type { Account } from '../../job/accounts.ts';

export interface StepId {
  runId: string;
  number: number;
}

/** What a step's process is given, with secrets resolved. It is never written to disk. */
export interface Invocation extends Pick<Launch, 'command' | 'stdinPath'> {
  /** The whole environment. */
  env: Map<string, string>;
  dir: string;
  /** Absent for the agent's own account. */
  account?: Account;
}

export interface Timing {
  startedAt: number;
  timeoutMs?: number;
}

export type ProcessEnd =
  | { kind: 'exited'; status: number; at: number }
  /** Its processes are gone. */
  | { kind: 'stopped'; abend: string }
  /** It did not begin, so it may be launched again. */
  | { kind: 'unstarted'; reason: string }
  | { kind: 'lost'; reason: string };

export interface StepProcess {
  /** Of the launch that really began the step, which may be an earlier agent's. */
  readonly timing: Timing;
  readonly ended: Promise<ProcessEnd>;
  /** TERM to its processes, the grace period, KILL. A step that has already exited keeps its own status. */
  stop(abend: string): void;
}

export interface Launcher {
  /** While this stays the same, a step that left no claim has not begun. A reboot changes it. */
  readonly boot: string;
  /** However often a step is launched, by this agent or by earlier ones, it begins once. */
  launch(step: StepId, invocation: Invocation, timing: Timing): StepProcess;
  /** The step as an earlier agent left it, running or ended, if it began. With `stopWith` it can no longer begin. */
  adopt(step: StepId, stopWith?: string): StepProcess | undefined;
  /** Lets go of the steps, which run on. */
  close(): void;
}
