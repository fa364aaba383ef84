// Where each DD statement belongs: to the job, to the step before it, or to a step of the procedure just called.
import { JCL_LIMITS } from '@estafet/shared/limits';
import { didYouMean, listNames } from '@estafet/shared/names';
import type { JclPosition } from '../model.ts';
import { quoted, type Reporter } from '../syntax/reporter.ts';
import type { CodedAllocation, CodedDd, CodedStep, Scope } from './coded.ts';
import { overrideDd } from './overrides.ts';
import { entriesWithin, isIncomplete, stepsOf } from './references.ts';

const JOB_DDS = ['JOBLIB', 'JOBCAT', 'SYSCHK'];

/** What DD statements can follow. A bare list is the job's own DDs, before its first step. */
export type DdOwner = CodedStep | Scope | CodedDd[];

export class DdList {
  readonly #owner: DdOwner;
  readonly #reporter: Reporter;
  /** The DD that one with no name is concatenated to, and how far along it. `lost` after one that went nowhere. */
  #open?: { dd: CodedDd; next: number } | 'lost';
  /** An override that names no step goes to the step that the last one named. */
  #lastNamed?: string;
  #count = 0;

  constructor(owner: DdOwner, reporter: Reporter) {
    this.#owner = owner;
    this.#reporter = reporter;
  }

  markIncomplete(): void {
    if (!Array.isArray(this.#owner)) for (const step of stepsOf(this.#owner)) step.isIncomplete = true;
    this.#open = 'lost';
  }

  /** Data with no DD before it is SYSIN, if there is a step for it to belong to. */
  acceptsData(place: JclPosition): boolean {
    if (Array.isArray(this.#owner)) {
      this.#reporter.error(place, 'not-jcl', 'This line is not JCL, which begins with // in column 1.');
      return false;
    }
    this.#reporter.inform(place, 'implied-sysin', 'This line is not JCL, so it is taken as data for //SYSIN DD *.');
    return true;
  }

  /** False once there are more than a step may have. */
  add(name: string, allocation: CodedAllocation): boolean {
    this.#count += 1;
    if (name === '') this.#concatenate(allocation);
    else this.#open = this.#begin(name, allocation) ?? 'lost';
    return this.#count <= JCL_LIMITS.ddsPerStep;
  }

  #concatenate(allocation: CodedAllocation): void {
    if (this.#open === 'lost') return;
    if (!this.#open)
      return this.#misplaced(allocation.place, 'This DD has no name, and no DD before it to be concatenated to.');
    const { allocations } = this.#open.dd;
    const original = allocations[this.#open.next];
    allocations[this.#open.next++] = original ? overrideDd(original, allocation) : allocation;
  }

  #begin(coded: string, allocation: CodedAllocation): { dd: CodedDd; next: number } | undefined {
    const [name = '', procstep] = coded.split('.').reverse();
    const dds = this.#ddsFor(name, procstep, allocation.place);
    if (!dds) return undefined;
    const existing = dds.find((dd) => dd.name === name);
    if (existing && !Array.isArray(this.#owner) && this.#owner.kind === 'scope') {
      existing.allocations[0] = overrideDd(existing.allocations[0], allocation);
      return { dd: existing, next: 1 };
    }
    const message = `This step already has a DD called ${name}. A program sees only the first.`;
    if (existing) this.#reporter.inform(allocation.place, 'repeated-dd', message);
    const dd: CodedDd = { name, allocations: [allocation] };
    dds.push(dd);
    return { dd, next: 1 };
  }

  #ddsFor(name: string, procstep: string | undefined, place: JclPosition): CodedDd[] | undefined {
    const owner = this.#owner;
    if (Array.isArray(owner)) {
      if (JOB_DDS.includes(name)) return owner;
      this.#misplaced(place, `This comes before the first EXEC, where the only DD allowed is the job's JOBLIB.`);
    } else if (name === 'JOBLIB') {
      this.#misplaced(place, 'JOBLIB must come before the first EXEC. For one step, call it STEPLIB.');
    } else if (owner.kind === 'scope') {
      return this.#overridden(owner, procstep, place)?.dds;
    } else if (procstep === undefined || procstep === owner.name) {
      return owner.dds;
    } else {
      this.#misplaced(place, `This DD names the step ${procstep}, but the EXEC before it calls no procedure.`);
    }
    return undefined;
  }

  #overridden(call: Scope, procstep: string | undefined, place: JclPosition): CodedStep | undefined {
    this.#lastNamed = procstep ?? this.#lastNamed;
    const entries = entriesWithin(call);
    const entry = this.#lastNamed === undefined ? call : entries.find(({ name }) => name === this.#lastNamed);
    if (!entry && procstep !== undefined && !isIncomplete(call)) reportProcstep(call, procstep, place, this.#reporter);
    return entry && stepsOf(entry)[0];
  }

  #misplaced(place: JclPosition, message: string): void {
    this.#reporter.error(place, 'misplaced-statement', message);
  }
}

export function reportProcstep(call: Scope, procstep: string, place: JclPosition, reporter: Reporter): void {
  const names = call.entries.map(({ name }) => name).filter((name) => name !== '');
  const choices = names.length === 0 ? '' : `\nIts steps are ${listNames(names)}.${didYouMean(procstep, names)}`;
  reporter.error(place, 'unknown-step', `The procedure has no step called ${quoted(procstep)}.${choices}`);
}
