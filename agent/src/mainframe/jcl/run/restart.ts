// Where a further run of a member begins, and what it clears out of its way.
import { type RestartPlan, stepLabel } from '@estafet/protocol/jobs';
import { matchesPattern } from '@estafet/shared/names';
import { isStored, type Origin } from '../../datasets/entry.ts';
import { formatReference } from '../../datasets/names.ts';
import { type PlannedStep, planRestart } from '../../../job/restart-plan.ts';
import type { Step } from '../model.ts';
import { Pins } from './pins.ts';
import type { JobScope } from './scope.ts';
import { effectsOf, isKept, isOptional, type Use, usesOf } from './uses.ts';

export type Range = Pick<RestartPlan, 'from' | 'to'>;

/** DD names that mark a step at which no restart may begin. */
const NOT_RESTARTABLE = ['CTRNORST', 'UCC11NR'];

/** It changes nothing until `pins` is saved. */
export class RestartPlanner {
  readonly pins: Pins;
  readonly #scope: JobScope;

  constructor(scope: JobScope) {
    this.#scope = scope;
    this.pins = new Pins(scope.catalogue, scope.context.orderFolder);
    const isWholeJob = scope.context.order.restart?.fromStep === undefined;
    // A rerun of the whole job sees each group afresh, unless it has generations there to make again.
    this.pins.forget((group) => this.#isExcluded(group) || (isWholeJob && !this.#canReplaceOwn(group)));
  }

  plan(): RestartPlan {
    const { job, site, context } = this.#scope;
    const { restart } = context.order;
    const asked = planRestart({ steps: job.steps, restart, exists: () => true });
    const steps = this.#plannedSteps();
    let plan = asked;
    // What cleaning up takes away cannot serve as input, and the earlier the start, the more that is.
    for (let from = Infinity; restart !== undefined && plan.from < from;) {
      from = plan.from;
      const doomed = this.obsolete({ from, to: plan.to });
      plan = planRestart({ steps, restart, exists: (name) => this.#exists(name) && !doomed.includes(name) });
    }
    if (!site.restart.adjust && plan.from !== asked.from) {
      const start = stepLabel(plan.steps[plan.from - 1] ?? { step: '' });
      plan.refusals.push(
        `${plan.notes.join(' ')} But ${site.file} has "adjust: false". Restart from ${start} yourself.`,
      );
    }
    const setAside = this.obsolete(plan);
    return {
      ...plan,
      setAside,
      notes: [...plan.notes.filter((note) => !note.includes(' is changed in place')), ...this.#inPlace(plan, setAside)],
      refusals: [...plan.refusals, ...(restart === undefined ? [] : this.#takenGenerations(plan))],
    };
  }

  /** The data sets that these steps will make, and that are there already. */
  obsolete(range: Range): string[] {
    const { context, site, catalogue } = this.#scope;
    if (context.order.restart === undefined && !site.restart.cleanFirstRun) return [];
    const [found, spared] = [new Set<string>(), new Set<string>()];
    for (const { step, use, name } of this.#usesIn(range)) {
      const { target, disposition } = use;
      if (target.kind === 'temporary' || this.#isExcluded(target.name) || spared.has(name)) continue;
      const isOwn = (other: string): boolean => this.#isOwn(other) && this.#originOf(other)?.step === step.number;
      if (isKept(this.#scope, step, use.dd)) spared.add(name);
      else if (disposition.status === 'NEW' && target.generation !== undefined) {
        const group = catalogue.find(target.name);
        for (const own of group?.kind === 'group' ? [...group.generations, name].filter(isOwn) : []) found.add(own);
      } else if (disposition.status === 'NEW' || (disposition.status === 'MOD' && isOwn(name))) found.add(name);
      // It is read before it is made again.
      else if (!found.has(name)) spared.add(name);
    }
    return [...found].filter((name) => this.#isPlainData(name));
  }

  #plannedSteps(): PlannedStep[] {
    const made = new Set<string>();
    return this.#scope.job.steps.map((step) => {
      const inputs = step.programFrom === undefined ? [] : [this.#nameOf(step.programFrom)];
      const outputs = effectsOf(this.#scope, step).flatMap(({ action, name }) => (action === 'define' ? name : []));
      for (const use of usesOf(this.#scope.job, step).filter((each) => !isOptional(each.dd, each))) {
        const name = this.#nameOf(use.target);
        const { status, normal } = use.disposition;
        const isAdding = status === 'MOD' && normal !== 'DELETE';
        const isInput = status === 'OLD' || status === 'SHR' || (isAdding && made.has(name));
        if (isInput && !outputs.includes(name)) inputs.push(name);
        if (status === 'NEW' || isAdding) outputs.push(name);
        if (normal === 'DELETE') made.delete(name);
        else if (outputs.includes(name)) made.add(name);
      }
      const restartable = !step.dds.some(({ name }) => NOT_RESTARTABLE.includes(name));
      return { step: step.step, procstep: step.procstep, inputs, outputs, restartable };
    });
  }

  /** Warns of what a step that runs again has already added to or updated. */
  #inPlace(range: Range, setAside: readonly string[]): string[] {
    const { context, catalogue } = this.#scope;
    const ran = (context.order.restart?.earlierResults ?? []).filter(({ cc, abend }) => cc !== null || abend !== null);
    const notes = this.#usesIn(range).flatMap(({ step, use: { disposition, target }, name }) => {
      if (target.kind === 'temporary' || setAside.includes(name) || !this.#exists(name)) return [];
      const isAdding = disposition.status === 'MOD' && disposition.normal !== 'DELETE';
      const isUpdating = disposition.status === 'OLD' && catalogue.findKeyed(name) !== undefined;
      const isDoubtful = context.order.restart?.doubtfulSteps?.some((name) => stepLabel(name) === stepLabel(step));
      if (!(isAdding || isUpdating) || !(isDoubtful || ran.some(({ number }) => number === step.number))) return [];
      return `${name} keeps whatever step ${stepLabel(step)} has already written to it.`;
    });
    return [...new Set(notes)];
  }

  #takenGenerations(range: Range): string[] {
    const taken = this.#usesIn(range).flatMap(({ use: { target }, name }) => {
      const isNew = target.kind === 'dataset' && (target.generation ?? 0) > 0;
      if (!isNew || !this.#exists(name) || this.#isOwn(name)) return [];
      return `${formatReference(target)} stood for ${name}, which another job has made since. Rerun the whole job.`;
    });
    return [...new Set(taken)];
  }

  #canReplaceOwn(group: string): boolean {
    const added = this.#usesIn({ from: 1, to: Infinity }).flatMap(({ use: { target }, name }) =>
      target.kind === 'dataset' && target.name === group && (target.generation ?? 0) > 0 && this.#exists(name)
        ? name
        : [],
    );
    return added.length > 0 && added.every((name) => this.#isOwn(name));
  }

  #usesIn({ from, to }: Range): { step: Step; use: Use; name: string }[] {
    const { job, context } = this.#scope;
    const first = context.order.restart?.fromStep === undefined ? (job.restartAt ?? from) : from;
    return job.steps
      .slice(first - 1, to)
      .flatMap((step) => usesOf(job, step).map((use) => ({ step, use, name: this.#nameOf(use.target) })));
  }

  /** A generation that cannot be named in full keeps its relative name, under which nothing exists. */
  #nameOf(target: Use['target']): string {
    return target.kind === 'temporary' ? `&&${target.name}` : (this.pins.fullName(target) ?? formatReference(target));
  }

  #exists(name: string): boolean {
    return !/[&(]/.test(name) && this.#scope.catalogue.find(name) !== undefined;
  }

  /** A group is never set aside: a DD cannot have made it. */
  #isPlainData(name: string): boolean {
    const dataSet = this.#exists(name) ? this.#scope.catalogue.find(name) : undefined;
    return dataSet !== undefined && isStored(dataSet);
  }

  #originOf(name: string): Origin | undefined {
    const dataSet = this.#exists(name) ? this.#scope.catalogue.find(name) : undefined;
    return dataSet !== undefined && isStored(dataSet) ? dataSet.origin : undefined;
  }

  #isOwn(name: string): boolean {
    return this.#originOf(name)?.orderId === this.#scope.context.order.orderId;
  }

  #isExcluded(name: string): boolean {
    return this.#scope.site.restart.exclude.some((mask) => matchesPattern(mask, name));
  }
}
