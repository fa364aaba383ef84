import { chmodSync, chownSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { errnoOf, messageOf, Refusal } from '@estafet/shared/errors';
import { makeFolder } from '@estafet/shared/folders';
import type { Logger } from '@estafet/shared/logging';
import type { Invocation, Launcher, ProcessEnd, StepId, StepProcess, Timing } from './launcher.ts';
import { stemOf } from './run-files.ts';
import { claimLine, readClaim, writeStop } from './claim.ts';
import { ordinaryOpenFiles } from './open-files.ts';
import { Pool } from './pool.ts';
import { processes } from '../../host/processes.ts';
import { stepScript } from './script.ts';
import { endSession, type Session } from './session.ts';
import { type WatchContext, WatchedStep } from './watched-step.ts';

export interface ShellLauncherOptions {
  /** Where the steps' output and claim files go. */
  folder: string;
  /** Where the text of a step waits for a program that reads it from a file. */
  textsFolder: string;
  graceMs: number;
  openFiles?: number;
  logger: Logger;
  /** Remembers every session that it has used, for `endEverything`. */
  isEphemeral?: boolean;
}

const CLAIM_FORMAT = 1;

/** Starts every step in a warm shell. A program, another shell or another account is one `exec` further on from there. */
export class ShellLauncher implements Launcher {
  readonly boot: string;
  readonly #folder: string;
  readonly #context: WatchContext;
  readonly #textsFolder: string;
  /** With the stem of their files' names. */
  readonly #steps = new Map<WatchedStep, string>();
  /** By pid, with a moment at which each was known to be ours. */
  readonly #usedSessions?: Map<number, { session: Session; stem: string; knownAt: number }>;

  constructor({
    folder,
    textsFolder,
    graceMs,
    openFiles = ordinaryOpenFiles(),
    logger,
    isEphemeral,
  }: ShellLauncherOptions) {
    this.#folder = folder;
    this.boot = `${processes.bootId()} ${identifyFolder(folder)}`;
    this.#context = { pool: new Pool({ folder, openFiles }), logger, graceMs };
    this.#textsFolder = textsFolder;
    if (isEphemeral) this.#usedSessions = new Map();
  }

  launch(id: StepId, invocation: Invocation, timing: Timing): StepProcess {
    const stem = stemOf(id);
    let ready: Invocation;
    try {
      ready = withTextInFile(invocation, this.#textsFolder, stem);
    } catch (error) {
      const ending: ProcessEnd = { kind: 'unstarted', reason: `its text cannot be written: ${messageOf(error)}` };
      return { timing, ended: Promise.resolve(ending), stop: () => undefined };
    }
    const step = this.#watch(stem, timing);
    step.launch(`${stem}.claim`, (session) => stepScript(stem, claimLine(session, timing), ready));
    return step;
  }

  adopt(id: StepId, stopWith?: string): StepProcess | undefined {
    const stem = stemOf(id);
    const path = this.#claimPath(stem);
    if (stopWith !== undefined && !readClaim(path).holder)
      writeStop(path, { abend: stopWith, moment: processes.now() });
    const { holder } = readClaim(path);
    if (holder === undefined) return undefined;
    const step = this.#watch(stem, holder.timing);
    step.look();
    return step;
  }

  close(): void {
    this.#context.pool.close();
    for (const [step, stem] of this.#steps) {
      step.abandon();
      this.#forget(step, stem);
    }
  }

  /** After `close`, ends the steps of an ephemeral launcher, and whatever earlier steps left running. */
  async endEverything(graceMs: number): Promise<void> {
    const alive = new Set(processes.list().map(({ session }) => session));
    const left = [...(this.#usedSessions?.values() ?? [])].filter(({ session }) => alive.has(session.pid));
    await Promise.all(
      left.map(({ session, stem, knownAt }) => {
        const shellPid = readClaim(this.#claimPath(stem)).holder?.shellPid;
        return endSession({ session, shellPid }, knownAt, graceMs);
      }),
    );
  }

  #claimPath(stem: string): string {
    return join(this.#folder, `${stem}.claim`);
  }

  #watch(stem: string, timing: Timing): WatchedStep {
    const step = new WatchedStep(this.#claimPath(stem), timing, this.#context);
    this.#steps.set(step, stem);
    void step.ended.then(() => this.#forget(step, stem));
    return step;
  }

  #forget(step: WatchedStep, stem: string): void {
    const { session } = step;
    this.#steps.delete(step);
    if (session) this.#usedSessions?.set(session.pid, { session, stem, knownAt: processes.now() });
  }
}

/** A copy of the folder, such as a restored backup, lacks the claims made since. Its mark is another file, which tells. */
function identifyFolder(folder: string): string {
  const mark = join(folder, 'format');
  makeFolder(folder, 0o700);
  try {
    writeFileSync(mark, `${CLAIM_FORMAT}\n`, { flag: 'wx' });
  } catch (error) {
    if (errnoOf(error) !== 'EEXIST') throw error;
  }
  const format = Number(readFileSync(mark, 'utf8'));
  if (format > CLAIM_FORMAT) {
    const cause = `${folder} has format ${format}, and this agent reads format ${CLAIM_FORMAT}`;
    throw new Refusal('failed', `${cause}. Use the newer estafet-agent.`);
  }
  const { ino, birthtimeMs } = statSync(mark);
  return `${ino} ${Math.round(birthtimeMs)}`;
}

/** Other accounts can reach a file of their own in it, and list none. */
const FOLDER_MODE = 0o711;

/** Puts a command's `text` in a file that only the step's account can read, and makes that its last argument. */
function withTextInFile(invocation: Invocation, folder: string, name: string): Invocation {
  const { command, account } = invocation;
  if ('script' in command || command.text === undefined) return invocation;
  const [path, draft] = [join(folder, name), join(folder, '.draft')];
  makeFolder(folder, FOLDER_MODE);
  chmodSync(folder, FOLDER_MODE);
  rmSync(draft, { force: true });
  writeFileSync(draft, command.text, { mode: 0o400 });
  if (account) chownSync(draft, account.uid, account.gid);
  // An earlier agent may have begun the step, whose program is then reading the file.
  renameSync(draft, path);
  return { ...invocation, command: { argv: [...command.argv, path] } };
}
