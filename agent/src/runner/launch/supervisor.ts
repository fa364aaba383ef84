// A supervisor is a shell in a session of its own. It starts a second shell ahead of need, which waits for a step's
// script; it then waits for that shell and writes down its status, whether or not the agent is still there.
//
// The step writes to a pipe, which the supervisor copies to its file. Given the file itself, `echo x > /dev/stderr`
// would open it anew on Linux, and empty it.
//
// The step runs in the supervisor's session, since giving it a new one would cost a fork or an exec, each about a third
// of a hop. So a supervisor takes another step only when the last is known to have left nothing behind, and whatever
// else is in the session always belongs to the step that is running.
import { type ChildProcess, spawn } from 'node:child_process';
import type { Writable } from 'node:stream';
import { withRawBytes } from '../../host/raw-text.ts';
import { lastPid, leftNothingIn, processes } from '../../host/processes.ts';
import { quote } from './script.ts';
import type { Session } from './session.ts';
import { SHELL } from '../../job/environment.ts';

export interface SupervisorOptions {
  /** Where the steps' output and claim files go. */
  folder: string;
  /** The steps' soft limit. One above the hard limit leaves them that. */
  openFiles: number;
}

const SIGNALS = 'HUP INT QUIT TERM USR1 USR2 ALRM PIPE';
/** A supervisor tells the agent these, and the pid of each cat, a line each. */
const [EXITED, FREE] = ['exited', 'free'];

// The shell runs in the foreground, and here signals are caught, not ignored, so that the step inherits none as ignored.
// The pipe is kept open until the agent says: the exits that its closing sets off would delay the news of the end.
const RUN_STEP = `trap : ${SIGNALS}
    ${SHELL} -s 3<&- 4>&-
    status=$?
    read -r claim <&3 || exit
    [ -s "$claim" ] && echo "exit $$ $status" >>"$claim"
    echo ${EXITED} >&4
    read -r close`;

// The first line names the file. A cat that meets a full disk, or is killed, is followed by another: the step loses
// some output, and must not die of SIGPIPE. Where the host has setsid(1), this runs in a session of its own, so that
// a KILL to the step's group does not take the step's last words with it.
const COPY_OUTPUT = `read -r output && exec >>"$output" 3<&0 || exit
    while :; do
      cat <&3 3<&- 4>&- &
      echo $! >&4
      wait $!
      case $? in 0 | 126 | 127) exit; esac
    done`;

// The supervisor of a stopped step stays until an agent kills it, as proof that the session is still the step's.
const STAY_IF_STOPPED = `{
  read -r word pid rest && [ "$word $pid" = "claim $$" ] || exit
  while read -r word pid rest && [ "$word $pid" != "exit $$" ]; do
    while [ "$word" = stop ] && [ -e "$claim" ] && sleep 5; do :; done
  done
} <"$claim"`;

// Scripts come on standard input and orders on descriptor 3; both end when the agent does.
const PROGRAM = `trap '' ${SIGNALS}
ulimit -S -n "$1"
PATH=/bin:/usr/bin:$2
command -v setsid >/dev/null && setsid=setsid
exec 4>&1
while :; do
  {
    ${RUN_STEP}
  } | PATH=$PATH $setsid ${SHELL} -c ${quote(COPY_OUTPUT)} estafet-output
  echo ${FREE}
  read -r claim <&3 || exit
  read -r order <&3 && [ "$order" = again ] || break
done
${STAY_IF_STOPPED}`;

/** Over a longer time pids may have come full circle; and beside a longer step, a new supervisor costs nothing. */
const LONGEST_REUSABLE_STEP_MS = 1000;
/** After this, the pipe is taken to be held by a process that the step left behind. */
const FREE_WITHIN_MS = 50;

export class Supervisor {
  readonly session: Session;
  readonly #child: ChildProcess;
  readonly #orders: Writable;
  #onDone?: () => void;
  #onFree?: () => void;
  #isFree = false;
  #isPipeClosed = false;
  #catPid?: number;
  #began?: { at: number; lastPid: number | undefined };
  #isRetired = false;

  /** Throws if no process can be made. */
  constructor({ folder, openFiles }: SupervisorOptions) {
    const stdio = ['pipe', 'pipe', 'ignore', 'pipe'] as const;
    const child = spawn(SHELL, ['-c', PROGRAM, 'estafet-slot', String(openFiles), process.env.PATH ?? ''], {
      cwd: folder,
      env: {},
      detached: true,
      stdio: [...stdio],
    });
    // A failure shows below as a missing pid, and a broken pipe as an exit.
    for (const emitter of [child, ...(child.stdio ?? [])]) emitter?.on('error', () => undefined);
    const start = child.pid === undefined ? undefined : processes.find(child.pid)?.start;
    if (child.pid === undefined || start === undefined) {
      throw new Error(`${SHELL} cannot be started in ${folder}: is the host out of processes, memory or descriptors?`);
    }
    this.session = { pid: child.pid, start };
    this.#child = child;
    this.#orders = child.stdio[3] as Writable;
    // Each line is one short write, so none is split.
    child.stdout?.on('data', (lines: Buffer) =>
      String(lines)
        .match(/.+/g)
        ?.forEach((line) => this.#hear(line)),
    );
    child.on('exit', () => {
      this.retire();
      this.#finish();
      this.#onFree?.();
    });
  }

  get isRetired(): boolean {
    return this.#isRetired;
  }

  /** Calls back when the shell has exited or the supervisor has died. The claim file says what happened. */
  run(claimName: string, script: string, onDone: () => void): void {
    [this.#onDone, this.#isFree, this.#isPipeClosed, this.#catPid] = [onDone, false, false, undefined];
    this.#began = { at: performance.now(), lastPid: lastPid() };
    // In this order, so that no step can begin whose supervisor does not know where its status goes.
    // The name goes twice: to the subshell that writes the status, and to the supervisor itself.
    this.#orders.write(`${claimName}\n${claimName}\n`);
    this.#child.stdin?.write(withRawBytes(script));
  }

  /** Whether all that has been written so far is seen to be in the file: cat sleeps only when the pipe is empty. */
  hasCopiedOutput(): boolean {
    return this.#catPid !== undefined && processes.find(this.#catPid)?.isAsleep === true;
  }

  /** After a step's exit. Resolves with whether the copying ended in time, as it does unless a process keeps the pipe. */
  closePipe(): Promise<boolean> {
    if (this.#isFree || this.#isRetired) return Promise.resolve(this.#isFree);
    if (!this.#isPipeClosed) this.#child.stdin?.write('\n');
    this.#isPipeClosed = true;
    return new Promise((resolve) => {
      const timer = setTimeout(() => resolve(false), FREE_WITHIN_MS);
      this.#onFree = () => {
        clearTimeout(timer);
        resolve(this.#isFree);
      };
    });
  }

  /** Starts the next shell, if the session is clean. */
  warm(): boolean {
    if (this.#isRetired || this.#began?.lastPid === undefined) return false;
    if (performance.now() - this.#began.at > LONGEST_REUSABLE_STEP_MS) return false;
    if (!leftNothingIn(this.session.pid, this.#began.lastPid)) return false;
    this.#orders.write('again\n');
    return true;
  }

  /** It leaves as soon as it has no step. */
  retire(): void {
    this.#isRetired = true;
    for (const stream of this.#child.stdio) stream?.destroy();
    this.#child.unref();
  }

  #hear(notice: string): void {
    if (notice !== EXITED && notice !== FREE) return void (this.#catPid = Number(notice));
    this.#isFree = notice === FREE;
    this.#finish();
    if (this.#isFree) this.#onFree?.();
  }

  #finish(): void {
    const onDone = this.#onDone;
    this.#onDone = undefined;
    onDone?.();
  }
}
