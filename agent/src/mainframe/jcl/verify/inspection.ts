// What every check of one job shares, and how a finding about a file or data set is worded.
import type { Env } from '@estafet/protocol/jobs';
import { errnoOf, messageOf, Refusal } from '@estafet/shared/errors';
import type { Severity } from '@estafet/shared/findings';
import type { JclPosition } from '../model.ts';
import type { Reporter } from '../syntax/reporter.ts';
import type { Right, Rights } from './access.ts';
import type { CatalogueForecast, State, StepRef } from './catalogue-forecast.ts';

export interface Subject {
  /** Its path, or for a temporary data set a name that is no path. */
  key: string;
  label: string;
  place: JclPosition;
}

/** A job counts on something that it did not itself see to. Only when all jobs are known can that be judged. */
export interface Assumption extends Subject {
  /** What is wrong, unless another job turns out to be the cause. */
  fault?: { severity: Severity; code: string; message: string };
}

export interface InspectionParts {
  forecast: CatalogueForecast;
  reporter: Reporter;
  /** Absent if access cannot be checked. */
  rights: Rights | undefined;
  /** What a relative PATH starts from. */
  dir: string;
  env: Env;
}

export class Inspection {
  readonly forecast: CatalogueForecast;
  readonly reporter: Reporter;
  readonly dir: string;
  readonly env: Env;
  readonly assumptions: Assumption[] = [];
  /** The paths that the job makes or writes, and leaves. */
  readonly outputs = new Set<string>();
  readonly #rights: Rights | undefined;

  constructor({ forecast, reporter, rights, dir, env }: InspectionParts) {
    this.forecast = forecast;
    this.reporter = reporter;
    this.#rights = rights;
    this.dir = dir;
    this.env = env;
  }

  change(key: string, thing: State['thing'], actor: StepRef): void {
    this.forecast.record(key, thing, actor);
    if (thing) this.outputs.add(key);
    else if (!actor.isDoubtful) this.outputs.delete(key);
  }

  /** `absence` says that it is not there, where no step is to blame. */
  expectPresent(
    subject: Subject,
    { thing, by }: State,
    actor: StepRef,
    absence: [code: string, message: string],
  ): void {
    const [code, message] = absence;
    if (thing) {
      const isGamble = by?.isDoubtful === true && !actor.isDoubtful;
      const doubt = isGamble ? `${subject.label} is made by ${describe(by, actor)}.` : undefined;
      this.#rely(subject, by, actor, doubt === undefined ? undefined : ['conditional-dataset', doubt]);
    } else {
      const deleted = by && `${subject.label} is gone by then: it is deleted by ${describe(by, actor)}.`;
      this.#rely(subject, by, actor, [code, deleted ?? message]);
    }
  }

  expectAbsent(subject: Subject, { thing, by }: State, actor: StepRef): void {
    const cause = by ? `is already made by ${describe(by, actor)}` : 'is already there';
    const message = `${subject.label} is to be new, but ${cause}.\nDelete it in an earlier step, or use another name.`;
    this.#rely(subject, by, actor, thing && ['dataset-exists', message]);
  }

  /** What an earlier step makes is not there to be looked at. */
  expectRight(right: Right, { key, label, place }: Subject): void {
    if (this.#rights === undefined || this.#rights.allow(right, key)) return;
    this.reporter.warn(place, 'access-denied', `${this.#rights.holder} may not ${right} ${label}.`);
  }

  notChecked(place: JclPosition, what: string, cause: string): void {
    this.reporter.inform(place, 'not-checked', `${what} was not checked: ${cause}`);
  }

  /** A folder that cannot be searched, or a damaged catalogue entry, costs only the check that met it. */
  attempt(place: JclPosition, check: () => void): void {
    try {
      check();
    } catch (error) {
      if (!(error instanceof Refusal) && errnoOf(error) === undefined) throw error;
      this.reporter.warn(place, 'not-checked', `This could not be checked: ${messageOf(error)}`);
    }
  }

  #rely(subject: Subject, by: StepRef | undefined, actor: StepRef, wrong?: [code: string, message: string]): void {
    const severity = by?.isDoubtful ? 'info' : 'warning';
    const fault = wrong && ({ severity, code: wrong[0], message: wrong[1] } as const);
    if (by?.workload !== actor.workload) this.assumptions.push({ ...subject, fault });
    else if (fault) this.reporter.add(severity, subject.place, fault.code, fault.message);
  }
}

function describe({ workload, step, isDoubtful }: StepRef, viewer: StepRef): string {
  const owner = workload === viewer.workload ? '' : ` of ${workload}`;
  return `step ${step}${owner}${isDoubtful ? ', which does not always run' : ''}`;
}
