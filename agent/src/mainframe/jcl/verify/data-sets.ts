// Follows one job's DD statements, judging each by what the steps before it would leave.
import { join } from 'node:path';
import { plural } from '@estafet/shared/text/plural';
import { describeKind } from '../../datasets/entry.ts';
import { baseOfGeneration, relativeGeneration } from '../../datasets/generations.ts';
import { findMember } from '../../datasets/members.ts';
import { formatReference } from '../../datasets/names.ts';
import type { Allocation, Dd, JclPosition, NamedDataSet, TemporaryDataSet } from '../model.ts';
import type { JobReading } from '../resolve/resolve.ts';
import type { Inspection, Subject } from './inspection.ts';
import type { ExpectedDataSet, State, StepRef } from './catalogue-forecast.ts';
import { checkPath } from './paths.ts';

/** JCL does not say whether a program reads a DD or writes it. These are written by convention. */
const OUTPUT_DD = /^(SYSUT2|SORTOUT|SORTOF\w+|SYSLMOD|SYSLIN|SYSPUNCH|SYSPRINT|SYSOUT|DBRMLIB|OUT\w*)$/;

/** A run passes over those of their data sets that are not there. */
const PROGRAM_LIBRARY_DD = /^(STEPLIB|JOBLIB|SORTLIB)$/;

/** One DD's use of a catalogued data set. */
interface Use {
  /** In full, for a generation. */
  name: string;
  target: NamedDataSet;
  allocation: Allocation;
  subject: Subject;
  state: State;
  isOutput: boolean;
  actor: StepRef;
}

/** Carried out when the step ends. */
type Disposal = () => void;

export class DataSetWalk {
  readonly #inspection: Inspection;
  readonly #reading: JobReading;
  /** Each group as the job first found it: a relative number means one generation throughout. */
  readonly #groups = new Map<string, State>();
  /** New data sets that have only been passed. They go when the job ends. */
  readonly #passed = new Map<string, StepRef>();
  /** The data sets of the step in hand, and whether each is new. */
  readonly #inStep = new Map<string, boolean>();

  constructor(inspection: Inspection, reading: JobReading) {
    this.#inspection = inspection;
    this.#reading = reading;
  }

  /** Checks the DDs, and gives what is to be done when their step ends. */
  allocate(dds: readonly Dd[], actor: StepRef): Disposal {
    const disposals: Disposal[] = [];
    this.#inStep.clear();
    for (const { name, allocations } of dds) {
      for (const allocation of allocations) {
        this.#inspection.attempt(allocation.place, () => {
          const disposal = this.#check(allocation, name, actor);
          if (disposal) disposals.push(() => this.#inspection.attempt(allocation.place, disposal));
        });
      }
    }
    return () => disposals.forEach((dispose) => dispose());
  }

  endJob(): void {
    for (const [key, maker] of this.#passed) this.#inspection.change(key, undefined, maker);
  }

  /** The full name of a data set, unless it is a generation that cannot be there, which is reported. */
  nameOf(
    target: Omit<NamedDataSet, 'kind'>,
    place: JclPosition,
    actor: StepRef,
    isOptional = false,
  ): string | undefined {
    const { name, generation } = target;
    if (generation === undefined) return name;
    const { forecast, reporter } = this.#inspection;
    const state = this.#groups.get(name) ?? forecast.dataSet(name, actor);
    const subject = { key: forecast.catalogue.pathOf(name), label: name, place };
    const label = formatReference(target);
    if (!state.thing) {
      const message = `There is no generation group ${name}, and no earlier step defines it.`;
      return void this.#inspection.expectPresent(subject, state, actor, ['missing-dataset', message]);
    }
    const { kind = 'sequential', generations = [] } = state.thing;
    if (kind !== 'group') {
      return void reporter.warn(
        place,
        'wrong-dataset-kind',
        `${label} names a generation, but ${name} is ${describeKind({ kind })}.`,
      );
    }
    this.#groups.set(name, state);
    const group = {
      kind,
      name,
      path: subject.key,
      generations,
      limit: Infinity,
      isScratching: false,
      isEmptying: false,
    };
    const full = relativeGeneration(group, generation);
    const message = `There is no ${label} by then: the group holds ${plural(generations.length, 'generation')}.`;
    const found = full === undefined ? {} : { ...state, by: undefined };
    if (generation <= 0 && !isOptional)
      this.#inspection.expectPresent(subject, found, actor, ['missing-generation', message]);
    return full;
  }

  /** A generation joins or leaves its group, and a group that is deleted takes its generations along. */
  change(name: string, thing: ExpectedDataSet | undefined, actor: StepRef): void {
    const { forecast } = this.#inspection;
    const pathOf = (each: string): string => forecast.catalogue.pathOf(each);
    const gone = thing ? [] : (forecast.dataSet(name, actor).thing?.generations ?? []);
    for (const generation of gone) this.#inspection.change(pathOf(generation), undefined, actor);
    this.#inspection.change(pathOf(name), thing, actor);
    const base = baseOfGeneration(name);
    const group = base === undefined ? undefined : forecast.dataSet(base, actor).thing;
    if (base === undefined || !group?.generations || group.generations.includes(name) === (thing !== undefined)) return;
    const generations = thing ? [...group.generations, name] : group.generations.filter((other) => other !== name);
    forecast.record(pathOf(base), { ...group, generations: generations.slice(-(group.limit ?? Infinity)) }, actor);
  }

  #check(allocation: Allocation, ddName: string, actor: StepRef): Disposal | undefined {
    const { target, place } = allocation;
    const isOutput = OUTPUT_DD.test(ddName);
    if (target.kind === 'path') return checkPath(target, allocation, isOutput, actor, this.#inspection);
    if (target.kind === 'temporary') return this.#checkTemporary(target, allocation, actor);
    const isSweep = allocation.disposition.status === 'MOD' && allocation.disposition.normal === 'DELETE';
    const name = target.kind === 'dataset' ? this.nameOf(target, place, actor, isSweep) : undefined;
    if (target.kind !== 'dataset' || name === undefined) return undefined;
    const { forecast, reporter } = this.#inspection;
    const subject = {
      key: forecast.catalogue.pathOf(name),
      label: formatReference({ ...target, member: undefined }),
      place,
    };
    const state = forecast.dataSet(name, actor);
    if (!state.thing && PROGRAM_LIBRARY_DD.test(ddName)) {
      return void reporter.inform(
        place,
        'missing-library',
        `${name} is not there, so programs are looked for without it.`,
      );
    }
    return this.#checkNamed({ name, target, allocation, subject, state, isOutput, actor });
  }

  #checkNamed(use: Use): Disposal | undefined {
    const inspection = this.#inspection;
    const { name, target, allocation, subject, state, isOutput, actor } = use;
    const { status, normal } = allocation.disposition;
    const isNew = status === 'NEW' || (status === 'MOD' && !state.thing);
    if (this.#isSecondInStep(subject, allocation, isNew)) return undefined;
    if (isNew && status === 'MOD' && normal === 'DELETE') {
      const message = `${subject.label} is not there, so nothing is deleted.`;
      return void inspection.reporter.inform(subject.place, 'nothing-to-delete', message);
    }
    // Jobs may add generations in any order, and whether a group reaches back to one has been seen to.
    if (status === 'NEW' && (target.generation === undefined || state.thing)) {
      inspection.expectAbsent(subject, state, actor);
    } else if (!isNew && (target.generation ?? 1) > 0) {
      const absence = `${subject.label} is not there, and no earlier step makes it.`;
      inspection.expectPresent(subject, state, actor, ['missing-dataset', absence]);
    }
    if (isNew) inspection.expectRight('create', subject);
    else if (state.thing) this.#checkExisting(use, state.thing);

    const action = normal ?? (isNew ? 'DELETE' : 'KEEP');
    return () => {
      if (action === 'PASS' && isNew) this.#passed.set(subject.key, actor);
      else if (action !== 'PASS') this.#passed.delete(subject.key);
      if (action === 'DELETE' || (action === 'UNCATLG' && !isNew && state.thing?.kind !== 'keyed'))
        return this.#dispose(name, isNew ? undefined : state.thing, actor);
      if (isNew) this.change(name, { kind: target.member === undefined ? kindOf(allocation) : 'library' }, actor);
      else if (isOutput && state.thing?.kind === 'sequential') this.change(name, state.thing, actor);
      const mayBeWritten = isOutput || status !== 'SHR';
      if (target.member !== undefined && mayBeWritten) inspection.change(join(subject.key, target.member), {}, actor);
    };
  }

  /** DELETE on the name of a group takes its generations, and leaves the group. */
  #dispose(name: string, thing: ExpectedDataSet | undefined, actor: StepRef): void {
    for (const each of thing ? (thing.generations ?? [name]) : []) this.change(each, undefined, actor);
  }

  #checkExisting(use: Use, { kind, generations }: ExpectedDataSet): void {
    const inspection = this.#inspection;
    const { name, target, allocation, subject, state, isOutput } = use;
    const { status, normal } = allocation.disposition;
    const { member } = target;
    if (generations?.length === 0 && normal !== 'DELETE') {
      const message = `${name} is a generation group, so this stands for all its generations, and it has none by then.`;
      inspection.reporter.warn(subject.place, 'missing-generation', message);
    } else if (member !== undefined && kind !== undefined && kind !== 'library') {
      const message = `${name}(${member}) names a member, but ${name} is ${describeKind({ kind })}.`;
      inspection.reporter.warn(subject.place, 'wrong-dataset-kind', message);
    } else if (member !== undefined && !isOutput) this.#checkMember(use, member);

    if (state.by || kind === 'group' || kind === 'index' || kind === 'path') return;
    const key = (member && findMember(subject.key, member)) ?? subject.key;
    inspection.expectRight(status === 'SHR' && !isOutput ? 'read' : 'update', { ...subject, key });
    if (normal === 'DELETE') inspection.expectRight('delete', subject);
  }

  #checkMember({ name, subject: { key, place }, state: library, actor }: Use, member: string): void {
    const inspection = this.#inspection;
    const subject = { key: join(key, member), label: `${name}(${member})`, place };
    const state = inspection.forecast.member(name, member, actor);
    // The step that made the library may have written any member.
    if (library.by && !state.thing) inspection.notChecked(place, subject.label, 'an earlier step makes its library.');
    else inspection.expectPresent(subject, state, actor, ['missing-member', `${name} has no member ${member}.`]);
  }

  #checkTemporary({ name }: TemporaryDataSet, allocation: Allocation, actor: StepRef): Disposal | undefined {
    const { disposition, place } = allocation;
    const { forecast } = this.#inspection;
    const subject = { key: `&&${name} ${actor.workload}`, label: `&&${name}`, place };
    const state: State = forecast.latest(subject.key, actor) ?? {};
    const isNew = disposition.status === 'NEW' || (disposition.status === 'MOD' && !state.thing);
    if (this.#inStep.has(subject.key)) return undefined;
    this.#inStep.set(subject.key, isNew);
    const mayComeFromElsewhere = this.#reading.isProcedure || this.#reading.coded.scope.isIncomplete;
    if (!isNew && !mayComeFromElsewhere) {
      const absence = `No earlier step passes ${subject.label}. Give it DISP=(NEW,PASS) where it is made.`;
      this.#inspection.expectPresent(subject, state, actor, ['missing-dataset', absence]);
    }
    const isDeleted = (disposition.normal ?? (isNew ? 'DELETE' : 'KEEP')) === 'DELETE';
    return isNew === isDeleted ? undefined : () => forecast.record(subject.key, isNew ? {} : undefined, actor);
  }

  /** A data set cannot be both new and old in one step, unless the second DD says where the first has put it. */
  #isSecondInStep({ key, label, place }: Subject, allocation: Allocation, isNew: boolean): boolean {
    const wasNew = this.#inStep.get(key);
    this.#inStep.set(key, wasNew ?? isNew);
    if (wasNew === undefined || (!wasNew && !isNew)) return false;
    const parameters = this.#reading.sources.get(allocation)?.parameters;
    if (wasNew === isNew) {
      const { status } = allocation.disposition;
      if (status === 'NEW') this.#inspection.reporter.warn(place, 'dataset-exists', `This step makes ${label} twice.`);
    } else if (!parameters?.has('VOL') && !parameters?.get('DSN')?.value.text.startsWith('*.')) {
      const message = `This step has ${label} both as a new data set and as one that is already there.`;
      this.#inspection.reporter.error(place, 'conflicting-dispositions', message);
    }
    return true;
  }
}

function kindOf({ attributes }: Allocation): ExpectedDataSet['kind'] {
  const { directoryBlocks = 0, dsorg, dsntype, recorg, like } = attributes;
  if (directoryBlocks > 0 || dsorg?.startsWith('PO') || dsntype === 'LIBRARY' || dsntype === 'PDS') return 'library';
  return recorg === 'KS' ? 'keyed' : like === undefined ? 'sequential' : undefined;
}
