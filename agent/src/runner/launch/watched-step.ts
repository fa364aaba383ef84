// One step's process, from launch or adoption to its ending. Its claim file is the only evidence: a supervisor's word,
// a change to the file and a timer are all just reasons to look at it.
//
//   The claim has      Supervisor or shell     Result
//   a status           -                       exited, once its output is copied
//   a stop             -                       stopped, once the session is empty
//   nothing            our supervisor is done  unstarted
//   only a holder      alive                   not yet
//   only a holder      gone                    lost
import { type FSWatcher, statSync, watch } from 'node:fs';
import { messageOf } from '@estafet/shared/errors';
import type { Logger } from '@estafet/shared/logging';
import type { ProcessEnd, StepProcess, Timing } from './launcher.ts';
import { type Claim, type Holder, readClaim, type Stop, writeStop } from './claim.ts';
import type { Pool } from './pool.ts';
import { processes } from '../../host/processes.ts';
import { endSession, outputCopied, type Session, signalGroup } from './session.ts';
import type { Supervisor } from './supervisor.ts';

export interface WatchContext {
  pool: Pool;
  logger: Logger;
  graceMs: number;
}

/** For a step that is not this agent's child, whose supervisor's death nothing announces. */
const POLL_MS = 1000;

export class WatchedStep implements StepProcess {
  timing: Timing;
  readonly ended: Promise<ProcessEnd>;
  readonly #claimPath: string;
  readonly #context: WatchContext;
  #resolve?: (ending: ProcessEnd) => void;
  #supervisor?: Supervisor;
  #session?: Session;
  #stop?: Stop;
  /** Exists once the ending is known, and is being waited for. */
  #ending?: AbortController;
  #watcher?: FSWatcher;
  #poll?: NodeJS.Timeout;

  constructor(claimPath: string, timing: Timing, context: WatchContext) {
    this.#claimPath = claimPath;
    this.timing = timing;
    this.#context = context;
    this.ended = new Promise((resolve) => (this.#resolve = resolve));
  }

  get session(): Session | undefined {
    return this.#session;
  }

  /** Hands the step to a warm shell, once there is one. */
  launch(claimName: string, scriptFor: (session: Session) => string): void {
    this.#context.pool.request({
      isWaiting: () => this.#resolve !== undefined && this.#stop === undefined,
      take: (supervisor) => {
        [this.#supervisor, this.#session] = [supervisor, supervisor.session];
        supervisor.run(claimName, scriptFor(supervisor.session), () => this.look());
      },
      refuse: (reason) => this.#end({ kind: 'unstarted', reason }),
    });
  }

  stop(abend: string): void {
    if (this.#stop || !this.#resolve) return;
    this.#stop = { abend, moment: processes.now() };
    try {
      writeStop(this.#claimPath, this.#stop);
    } catch (error) {
      this.#context.logger.warn(`The step is stopped all the same: ${messageOf(error)}`);
    }
    this.look();
  }

  look(): void {
    if (!this.#resolve || this.#ending) return;
    try {
      this.#judge(readClaim(this.#claimPath));
    } catch (error) {
      this.#lookAgain(error);
    }
  }

  /** Stops watching. The step runs on, and `ended` stays pending. */
  abandon(): void {
    this.#resolve = undefined;
    this.#supervisor?.retire();
    this.#ending?.abort();
    this.#watcher?.close();
    clearInterval(this.#poll);
  }

  #judge({ holder, status, stop = this.#stop }: Claim): void {
    const supervisor = this.#supervisor;
    if (holder) [this.#session, this.timing] = [holder.session, holder.timing];
    if (supervisor && holder?.session.pid === supervisor.session.pid && status !== undefined && !this.#stop) {
      const ending: ProcessEnd = { kind: 'exited', status, at: Date.now() };
      return this.#endAfter(ending, (signal) => this.#release(supervisor, holder, signal));
    }
    this.#supervisor = undefined;
    // If the stop could not be written, only this keeps a shell that has its script from beginning.
    if (supervisor && !supervisor.isRetired && stop && !holder) signalGroup(supervisor.session.pid, 'SIGKILL');
    supervisor?.retire();

    if (holder && status !== undefined) this.#exited(holder, status);
    else if (stop && holder) this.#stopped(holder, stop);
    else if (stop) this.#end({ kind: 'stopped', abend: stop.abend });
    else if (holder) this.#keepWatching(holder);
    else if (supervisor) this.#end({ kind: 'unstarted', reason: `its shell could not write ${this.#claimPath}` });
    else this.#end({ kind: 'lost', reason: `${this.#claimPath} was removed` });
  }

  async #release(supervisor: Supervisor, holder: Holder, signal: AbortSignal): Promise<void> {
    const isCopied = supervisor.hasCopiedOutput() || (await supervisor.closePipe());
    if (!isCopied) await outputCopied(holder, signal);
    this.#supervisor = undefined;
    this.#context.pool.release(supervisor);
  }

  /** It may have been a while ago, and the file says when. */
  #exited(holder: Holder, status: number): void {
    const at = Math.max(this.timing.startedAt, Math.round(statSync(this.#claimPath).mtimeMs));
    this.#endAfter({ kind: 'exited', status, at }, (signal) => outputCopied(holder, signal));
  }

  #stopped(holder: Holder, { abend, moment }: Stop): void {
    const { graceMs } = this.#context;
    this.#endAfter({ kind: 'stopped', abend }, (signal) => endSession(holder, moment, graceMs, signal));
  }

  #keepWatching(holder: Holder): void {
    const { session, shellPid } = holder;
    this.#poll ??= setInterval(() => this.look(), POLL_MS);
    this.#watcher ??= watchQuietly(this.#claimPath, () => this.look());
    const isAlive =
      processes.find(session.pid)?.start === session.start || processes.find(shellPid)?.session === session.pid;
    // Read again: the status may have come since the last reading, and before the watch began.
    const { status } = readClaim(this.#claimPath);
    if (status !== undefined) this.#exited(holder, status);
    else if (!isAlive) this.#end({ kind: 'lost', reason: 'its supervisor was killed before it could record the end' });
  }

  #endAfter(ending: ProcessEnd, wait: (signal: AbortSignal) => Promise<void>): void {
    this.#ending = new AbortController();
    wait(this.#ending.signal).then(
      () => this.#end(ending),
      (error) => this.#lookAgain(error),
    );
  }

  #lookAgain(error: unknown): void {
    this.#context.logger.error(`Cannot tell how a step is doing, and will look again: ${messageOf(error)}`);
    this.#ending = undefined;
    if (this.#resolve) this.#poll ??= setInterval(() => this.look(), POLL_MS);
  }

  #end(ending: ProcessEnd): void {
    this.#resolve?.(ending);
    this.#ending = undefined;
    this.abandon();
  }
}

/** Where the host has no watches left, the poll finds the end a little later. */
function watchQuietly(path: string, onChange: () => void): FSWatcher | undefined {
  try {
    return watch(path, onChange).on('error', () => undefined);
  } catch {
    return undefined;
  }
}
