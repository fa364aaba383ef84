// Node raises its soft limit on open files to the hard one as it starts, and keeps no record of what it was. A program
// that inherits the raised limit may overrun select(2), or spend minutes closing every possible descriptor.
import { readFileSync } from 'node:fs';
import { AGENT_LIMITS } from '@estafet/shared/limits';

/** The soft limit of the process that started this one, unless that is at its hard limit too, as Node and systemd are. */
export function ordinaryOpenFiles(): number {
  try {
    const limits = readFileSync(`/proc/${process.ppid}/limits`, 'utf8');
    const [, soft, hard] = /^Max open files +(\d+) +(\d+)/m.exec(limits) ?? [];
    if (Number(soft) < Number(hard)) return Number(soft);
  } catch {
    // Only Linux tells, and only of processes that may be seen.
  }
  return AGENT_LIMITS.stepOpenFiles;
}
