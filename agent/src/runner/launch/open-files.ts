// Node raises its soft limit on open files to the hard one as it starts, and keeps no record of what it was. A program
// that inherits the raised limit may overrun select(2), or spend minutes closing every possible descriptor.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { AGENT_LIMITS } from '@estafet/shared/limits';

export function ordinaryOpenFiles(): number {
  return parentsOpenFiles() ?? AGENT_LIMITS.stepOpenFiles;
}

/** For a process that only runs one program for its parent. Node has no call for this, and util-linux has a program. */
export function restoreOpenFiles(): void {
  const limit = parentsOpenFiles();
  if (limit === undefined) return;
  const env = { PATH: '/usr/bin:/bin' };
  spawnSync('prlimit', [`--pid=${process.pid}`, `--nofile=${limit}:`], { env, stdio: 'ignore' });
}

/** The soft limit of the process that started this one, unless that is at its hard limit too, as Node and systemd are. */
function parentsOpenFiles(): number | undefined {
  try {
    const limits = readFileSync(`/proc/${process.ppid}/limits`, 'utf8');
    const [, soft, hard] = /^Max open files +(\d+) +(\d+)/m.exec(limits) ?? [];
    return Number(soft) < Number(hard) ? Number(soft) : undefined;
  } catch {
    // Only Linux tells, and only of processes that may be seen.
    return undefined;
  }
}
