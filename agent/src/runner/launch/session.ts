// A step's processes are those of its supervisor's session. Its process group would not do: timeout(1) and a shell's
// job control make groups of their own.
import { setTimeout as sleep } from 'node:timers/promises';
import { AGENT_LIMITS } from '@estafet/shared/limits';
import { type LiveProcess, processes } from '../../host/processes.ts';

/** A session, by the pid and start of the supervisor that made it. */
export interface Session {
  pid: number;
  start: number;
}

export interface StepSession {
  session: Session;
  /** The step's own shell. Neither it nor what it starts is a part of the supervisor. */
  shellPid?: number;
}

const FIRST_PAUSE_MS = 4;
const LONGEST_PAUSE_MS = 200;

/**
 * TERM, the grace period, KILL; resolves when the session is empty, or when `signal` says to stop watching.
 *
 * Its number may have been given out again, but only after all its members had gone. The supervisor of a stopped step
 * stays to the last, and so proves that it has not. Where somebody has killed the supervisor, a member from before
 * `knownAt`, a moment at which the session was certainly this one, is proof too.
 */
export async function endSession(
  step: StepSession,
  knownAt: number,
  graceMs: number,
  signal?: AbortSignal,
): Promise<void> {
  const { session } = step;
  let members = processes.membersOf(session.pid);
  const leader = members.find(({ pid }) => pid === session.pid);
  if (leader ? leader.start !== session.start : !members.some(({ start }) => start <= knownAt)) return;

  let groups = groupsOf(members);
  for (const group of groups) signalGroup(group, 'SIGTERM');
  // A process that has been paused cannot act on TERM.
  for (const group of groups) signalGroup(group, 'SIGCONT');
  const killAt = performance.now() + graceMs;
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
    await sleep(pauseMs);
    if (signal?.aborted) return;
    const all = processes.list();
    // By group as well, since ps cannot tell the session of an orphan.
    members = all.filter((entry) => entry.session === session.pid || groups.has(entry.group));
    const own = supervisorIn(all, step);
    const isOver = members.every((entry) => own.includes(entry)) && own.every(({ isAsleep }) => isAsleep);
    // Also the groups that look empty now: a process that forks and exits can slip past a listing, but not past this.
    if (isOver || performance.now() >= killAt) {
      for (const group of new Set([...groups, ...groupsOf(members)])) signalGroup(group, 'SIGKILL');
    }
    if (members.length === 0) return;
    groups = groupsOf(members);
  }
}

/**
 * Resolves when all that a step wrote before it exited is in its file. The copying may go on, for a process that the
 * step left behind, but it sleeps only when the pipe is empty.
 */
export async function outputCopied(step: StepSession, signal: AbortSignal): Promise<void> {
  const until = performance.now() + AGENT_LIMITS.outputCopyMs;
  for (let pauseMs = FIRST_PAUSE_MS; !signal.aborted; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
    if (processes.find(step.session.pid)?.start !== step.session.start || performance.now() >= until) return;
    if (supervisorIn(processes.list(), step).every(({ isAsleep }) => isAsleep)) return;
    await sleep(pauseMs);
  }
}

export function signalGroup(group: number, signal: NodeJS.Signals): void {
  try {
    process.kill(-group, signal);
  } catch {
    // It has gone, or is another account's. The next listing tells which.
  }
}

/** Signalling group 0 or 1 would reach the agent itself, or everything. */
function groupsOf(members: readonly LiveProcess[]): Set<number> {
  return new Set(members.map(({ group }) => group).filter((group) => group > 1));
}

/** The supervisor, and the processes that it runs for its own purposes. */
function supervisorIn(all: readonly LiveProcess[], { session, shellPid }: StepSession): LiveProcess[] {
  const own = all.filter(({ pid }) => pid === session.pid);
  for (const { pid } of own) own.push(...all.filter((entry) => entry.parent === pid && entry.pid !== shellPid));
  return own;
}
