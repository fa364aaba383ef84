import { appendFileSync, chownSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { errnoOf, messageOf, Refusal } from '@estafet/shared/errors';
import { makeFolder } from '@estafet/shared/folders';
import type { Logger } from '@estafet/shared/logging';
import type { Invocation, Launcher, StepId, StepProcess, Timing } from '../launcher.ts';
import { stemOf } from '../run-files.ts';
import { claimLine, readClaim, writeStop } from './claim.ts';
import { endGroup, type Group } from './group.ts';
import { Pool } from './pool.ts';
import { processes } from './processes.ts';
import { stepScript } from './script.ts';
import { type Surroundings, WatchedStep } from './watched-step.ts';

export interface ShellLauncherOptions {
  /** Where the steps' output and claim files go. */
  folder: string;
  graceMs: number;
  logger: Logger;
  /** Remembers every group that it has used, for `endEverything`. */
  isEphemeral?: boolean;
}

const CLAIM_FORMAT = 1;

/** Starts every step in a warm shell. A program, another shell or another account is one `exec` further on from there. */
export class ShellLauncher implements Launcher {
  readonly boot: string;
  readonly #folder: string;
  readonly #surroundings: Surroundings;
  readonly #steps = new Set<WatchedStep>();
  /** By pid, with a moment at which each was known to be ours. */
  readonly #usedGroups?: Map<number, { group: Group; knownAt: number }>;

  constructor({ folder, graceMs, logger, isEphemeral }: ShellLauncherOptions) {
    this.#folder = folder;
    this.boot = `${processes.bootId()} ${identifyFolder(folder)}`;
    this.#surroundings = { pool: new Pool(folder), logger, graceMs };
    if (isEphemeral) this.#usedGroups = new Map();
  }

  launch(id: StepId, invocation: Invocation, timing: Timing): StepProcess {
    const stem = stemOf(id);
    if (invocation.account) {
      // Without this the step could not open /dev/stdout.
      const output = join(this.#folder, `${stem}.out`);
      try {
        appendFileSync(output, '');
        chownSync(output, invocation.account.uid, invocation.account.gid);
      } catch (error) {
        this.#surroundings.logger.warn(`The step does not own its output: ${messageOf(error)}`);
      }
    }
    const step = this.#watch(id, timing);
    step.launch(`${stem}.claim`, (group) => stepScript(stem, claimLine(group, timing), invocation));
    return step;
  }

  adopt(id: StepId, stopWith?: string): StepProcess | undefined {
    const path = this.#claimPath(id);
    if (stopWith !== undefined && !readClaim(path).holder)
      writeStop(path, { abend: stopWith, moment: processes.now() });
    const { holder } = readClaim(path);
    if (holder === undefined) return undefined;
    const step = this.#watch(id, holder.timing);
    step.look();
    return step;
  }

  close(): void {
    this.#surroundings.pool.close();
    for (const step of this.#steps) {
      step.abandon();
      this.#forget(step);
    }
  }

  /** After `close`, ends the steps of an ephemeral launcher, and whatever earlier steps left running. */
  async endEverything(graceMs: number): Promise<void> {
    const used = [...(this.#usedGroups?.values() ?? [])];
    await Promise.all(used.map(({ group, knownAt }) => endGroup(group, knownAt, graceMs)));
  }

  #claimPath(id: StepId): string {
    return join(this.#folder, `${stemOf(id)}.claim`);
  }

  #watch(id: StepId, timing: Timing): WatchedStep {
    const step = new WatchedStep(this.#claimPath(id), timing, this.#surroundings);
    this.#steps.add(step);
    void step.ended.then(() => this.#forget(step));
    return step;
  }

  #forget(step: WatchedStep): void {
    this.#steps.delete(step);
    if (step.group) this.#usedGroups?.set(step.group.pid, { group: step.group, knownAt: processes.now() });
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
