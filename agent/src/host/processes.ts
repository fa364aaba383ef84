// What the kernel says about processes: from /proc on Linux, and from ps elsewhere.
import { execFileSync } from 'node:child_process';
import { existsSync, openSync, readdirSync, readFileSync, readSync } from 'node:fs';
import { uptime } from 'node:os';
import { errnoOf, Refusal } from '@estafet/shared/errors';
import { linuxBootId, mayBeThisLinuxBoot } from './boot.ts';

export interface LiveProcess {
  pid: number;
  parent: number;
  group: number;
  session: number;
  /** It is waiting for something other than a processor or the disk. */
  isAsleep: boolean;
  /** With the pid, this tells a process from any later one. It compares with `now()`. */
  start: number;
}

/** A zombie counts as gone: where nothing reaps orphans, as in many containers, it would be waited for for ever. */
export interface ProcessTable {
  find(pid: number): LiveProcess | undefined;
  list(): LiveProcess[];
  membersOf(session: number): LiveProcess[];
  now(): number;
  bootId(): string;
  /** Of an id that another process gave, whose view of the host may differ. */
  mayBeThisBoot(id: string): boolean;
}

const TICKS_PER_SECOND = 100;
const MOST_LISTINGS = 4;

const procTable: ProcessTable = {
  find(pid) {
    const stat = readProc(`${pid}/stat`);
    if (!stat) return undefined;
    // The program's name comes first, in brackets, and may hold anything.
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const [state, threads, start] = [fields[0], Number(fields[17]), Number(fields[19])];
    if ((state === 'Z' || state === 'X') && threads <= 1) return undefined;
    const [parent, group, session] = [Number(fields[1]), Number(fields[2]), Number(fields[3])];
    return { pid, parent, group, session, isAsleep: state === 'S', start };
  },
  list() {
    const found = new Map<number, LiveProcess | undefined>();
    // Again until none is new, so that a parent that forks and exits meanwhile hides no child.
    for (let listings = 0, known = -1; listings < MOST_LISTINGS && found.size > known; listings++) {
      known = found.size;
      const pids = readdirSync('/proc').map(Number).filter(Number.isInteger);
      for (const pid of pids) if (!found.has(pid)) found.set(pid, this.find(pid));
    }
    return [...found.values()].flatMap((entry) => entry ?? []);
  },
  membersOf: (session) => procTable.list().filter((entry) => entry.session === session),
  now() {
    const seconds = uptime();
    // Without /proc/uptime, Node gives only whole seconds.
    return Math.ceil((Number.isInteger(seconds) ? seconds + 1 : seconds) * TICKS_PER_SECOND) + 1;
  },
  bootId() {
    if (existsSync('/proc/self/stat')) return linuxBootId();
    throw new Refusal('failed', 'The agent follows its steps through /proc, which is not mounted here. Mount it.');
  },
  mayBeThisBoot: mayBeThisLinuxBoot,
};

export const psTable: ProcessTable = {
  find: (pid) => listWithPs().find((entry) => entry.pid === pid),
  list: listWithPs,
  membersOf: (session) => listWithPs().filter((entry) => entry.session === session),
  now: () => Date.now(),
  bootId: () => execFileSync('/usr/sbin/sysctl', ['-n', 'kern.bootsessionuuid'], { encoding: 'utf8' }).trim(),
  mayBeThisBoot: (id) => id === psTable.bootId(),
};

export const processes: ProcessTable = process.platform === 'linux' ? procTable : psTable;

const lastPidDigits = Buffer.alloc(16);
/** Kept open, as it is read just before each step starts. */
let lastPidFile: number | undefined;

/** The pid that the kernel gave out last, where it says. */
export function lastPid(): number | undefined {
  try {
    lastPidFile ??= openSync('/proc/sys/kernel/ns_last_pid', 'r');
    const length = readSync(lastPidFile, lastPidDigits, 0, lastPidDigits.length, 0);
    return Number(lastPidDigits.toString('latin1', 0, length)) || undefined;
  } catch {
    return undefined;
  }
}

const MOST_PIDS_TO_TRY = 400;

/**
 * Whether no process made since `sincePid` is in the session; false if that cannot be told cheaply.
 * Pids are tried in rising order until none is new, so a parent that forks and exits meanwhile hides no child.
 */
export function leftNothingIn(session: number, sincePid: number): boolean {
  for (let tried = sincePid; ;) {
    const last = lastPid();
    if (last === tried) return true;
    if (last === undefined || last < tried || last - sincePid > MOST_PIDS_TO_TRY) return false;
    while (tried < last) {
      tried++;
      // Most are gone, and a failed read costs several times as much as this test.
      if (existsSync(`/proc/${tried}`) && procTable.find(tried)?.session === session) return false;
    }
  }
}

function readProc(path: string): string | undefined {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch (error) {
    // Running out of descriptors must not pass for a process having gone.
    if (['EMFILE', 'ENFILE', 'ENOMEM'].includes(errnoOf(error) ?? '')) throw error;
    return undefined;
  }
}

/** The ps of macOS shows no session, so it is taken to be the group of the eldest forebear that is within it. */
function listWithPs(): LiveProcess[] {
  const columns = ['pid', 'ppid', 'pgid', 'stat', 'lstart'].flatMap((name) => ['-o', `${name}=`]);
  const listing = execFileSync('/bin/ps', ['-A', ...columns], {
    encoding: 'utf8',
    env: { LC_ALL: 'C', TZ: 'UTC' },
    maxBuffer: Infinity,
  });
  const entries = new Map<number, LiveProcess>();
  const leaders = new Set<number>();
  for (const line of listing.split('\n')) {
    const [pidText, parent, groupText, state, ...started] = line.trim().split(/\s+/);
    if (state === undefined || state.startsWith('Z')) continue;
    const [pid, group, start] = [Number(pidText), Number(groupText), Date.parse(`${started.join(' ')} UTC`)];
    entries.set(pid, { pid, parent: Number(parent), group, session: group, isAsleep: /^[SI]/.test(state), start });
    if (state.includes('s')) leaders.add(pid);
  }
  const sessionOf = ({ parent, group }: LiveProcess): number => {
    const elder = leaders.has(group) || parent <= 1 ? undefined : entries.get(parent);
    return elder ? sessionOf(elder) : group;
  };
  return [...entries.values()].map((entry) => ({ ...entry, session: sessionOf(entry) }));
}
