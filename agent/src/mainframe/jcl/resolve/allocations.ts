// From DD statements as they were coded to what each allocates. They are read in the job's order, so a back reference
// finds the DD that it names already worked out.
import { didYouMean } from '@estafet/shared/names';
import type { Allocation, Attributes, Dd, Target } from '../model.ts';
import { Field } from '../syntax/field.ts';
import { itemsOf, unquote, wordOf } from '../syntax/operands.ts';
import { quoted, type Reporter } from '../syntax/reporter.ts';
import { readAttributes, readDisposition } from './attributes.ts';
import type { CodedAllocation, CodedDd, CodedJob, CodedStep, Parameters } from './coded.ts';
import { given, known } from './parameters.ts';
import { findSteps } from './references.ts';
import type { JclEnvironment } from '../environment.ts';
import { readDataSet, readPath } from './targets.ts';
import { compact } from '../syntax/values.ts';

const DUMMY: Target = { kind: 'dummy' };

/** Each keyword, with those that cannot stand beside it. */
const CONFLICTS = new Map([
  ['SYSOUT', ['DISP', 'PATH', 'DDNAME', '*', 'DATA']],
  ['PATH', ['DSN', 'DISP', 'DDNAME', '*', 'DATA']],
  ['DISP', ['*', 'DATA']],
  ['LIKE', ['REFDD']],
]);

export class AllocationReader {
  /** What each allocation was made from. */
  readonly sources = new Map<Allocation, CodedAllocation>();
  /** Those that stand as DUMMY only because what they name cannot be told. */
  readonly unknown = new Set<Allocation>();
  readonly #made = new Map<CodedAllocation, Allocation>();
  readonly #job: CodedJob;
  readonly #reporter: Reporter;
  readonly #notAtHand: JclEnvironment['notAtHand'];

  constructor(job: CodedJob, reporter: Reporter, notAtHand: JclEnvironment['notAtHand']) {
    this.#job = job;
    this.#reporter = reporter;
    this.#notAtHand = notAtHand;
  }

  /** The DDs of a step, or without one, the job's own. */
  read(step?: CodedStep): Dd[] {
    const coded = step?.dds ?? this.#job.dds;
    const dds = coded.map(({ name, allocations: [first, ...rest] }): Dd => {
      return {
        name,
        allocations: [this.#allocation(first, step), ...rest.map((each) => this.#allocation(each, step))],
      };
    });
    return this.#followDdNames(dds, step);
  }

  /** What `*.DD`, `*.STEP.DD` or `*.STEP.PROCSTEP.DD` names. Undefined if it was reported, or cannot be told. */
  referredTo(reference: Field, from: CodedStep | undefined): Allocation | undefined {
    const parts = reference.text.toUpperCase().split('.').slice(1);
    const [ddName = '', name] = [parts.pop(), parts.join('.')];
    const { place } = reference;
    const where = { name, place, scope: from?.scope ?? this.#job.scope, before: (from?.number ?? 0) + 1 };
    const steps = name === '' ? (from ? [from] : []) : findSteps(where, this.#reporter);
    const dds: CodedDd[] = [...steps.flatMap((step) => step.dds), ...(name === '' ? this.#job.dds : [])];
    const earlier = dds.filter((dd) => this.#made.has(dd.allocations[0]));
    const dd = earlier.find((each) => each.name === ddName);
    if (dd) return this.#made.get(dd.allocations[0]);
    if ((name !== '' && steps.length === 0) || steps.some((step) => step.isIncomplete)) return undefined;
    const hint = didYouMean(
      ddName,
      earlier.map((each) => each.name),
    );
    const message = `${name === '' ? 'This step has no earlier' : `The step ${name} has no`} DD called ${quoted(ddName)}.${hint}`;
    this.#reporter.error(place, 'unknown-dd', message);
    return undefined;
  }

  #allocation(coded: CodedAllocation, step: CodedStep | undefined): Allocation {
    const { parameters, place } = coded;
    this.#checkKeywords(parameters, step);
    const disposition = readDisposition(parameters, this.#reporter);
    const attributes = { ...this.#inherited(parameters, step), ...readAttributes(parameters, this.#reporter) };
    const target = this.#target(coded, step);
    // With no name, there is no data set that could be there already.
    if (!given(parameters, 'DSN') && disposition.status !== 'MOD') disposition.status = 'NEW';
    const isUnknown = !target || coded.isFaulty || parameters.get('DISP')?.isUnknown === true;
    const allocation = { target: isUnknown ? DUMMY : target, disposition, attributes, place };
    if (isUnknown) this.unknown.add(allocation);
    this.#made.set(coded, allocation);
    this.sources.set(allocation, coded);
    return allocation;
  }

  #target({ parameters, data }: CodedAllocation, step: CodedStep | undefined): Target | undefined {
    const [dsn, path, sysout] = ['DSN', 'PATH', 'SYSOUT'].map((keyword) => given(parameters, keyword));
    if (parameters.has('DUMMY') || given(parameters, 'DDNAME')) return DUMMY;
    if (parameters.has('*') || parameters.has('DATA')) return { kind: 'instream', lines: [], places: [], ...data };
    if (sysout) {
      const [outputClass, writer] = itemsOf(sysout.value).map(wordOf);
      return compact<Target>({ kind: 'sysout', class: unquote(outputClass || '*'), writer: writer || undefined });
    }
    if (path?.isUnknown || dsn?.isUnknown) return undefined;
    if (path)
      return unquote(path.value.text) === '/dev/null' ? DUMMY : readPath(path.value, parameters, this.#reporter);
    if (!dsn) return { kind: 'temporary', name: `SYS${String(this.#made.size + 1).padStart(6, '0')}` };
    if (dsn.value.text.toUpperCase() === 'NULLFILE') return DUMMY;
    return dsn.value.text.startsWith('*.') ? this.#sameTarget(dsn.value, step) : readDataSet(dsn.value, this.#reporter);
  }

  #sameTarget(reference: Field, step: CodedStep | undefined): Target | undefined {
    const other = this.referredTo(reference, step);
    if (!other || this.unknown.has(other)) return undefined;
    if (other.target.kind !== 'sysout' && other.target.kind !== 'instream') return other.target;
    const message = `${reference.text} is ${other.target.kind === 'sysout' ? 'SYSOUT' : 'in-stream data'}, and has no data set's name to copy.`;
    this.#reporter.error(reference.place, 'bad-reference', message);
    return undefined;
  }

  /** What LIKE, REFDD and the first subparameter of DCB bring. */
  #inherited(parameters: Parameters, step: CodedStep | undefined): Attributes {
    const attributes: Attributes = {};
    for (const keyword of ['LIKE', 'REFDD', 'DCB']) {
      const value = known(parameters, keyword)?.value;
      if (!value) continue;
      if (value.text.startsWith('*.')) {
        const { directoryBlocks, ...others } = this.referredTo(value, step)?.attributes ?? {};
        Object.assign(attributes, others, keyword === 'DCB' ? {} : { directoryBlocks });
      } else if (keyword === 'REFDD') {
        this.#reporter.error(value.place, 'bad-value', 'REFDD must name an earlier DD, as in *.STEP1.OUT.');
      } else {
        const model = readDataSet(value, this.#reporter);
        if (model?.kind === 'dataset') attributes.like = model.name;
      }
    }
    return compact(attributes);
  }

  #checkKeywords(parameters: Parameters, step: CodedStep | undefined): void {
    for (const [keyword, others] of parameters.has('DUMMY') ? [] : CONFLICTS) {
      const place = given(parameters, keyword)?.place;
      const other = others.find((each) => given(parameters, each));
      if (place && other)
        this.#reporter.error(place, 'conflicting-keywords', `${keyword} and ${other} cannot be on one DD.`);
    }
    for (const keyword of ['VOL', 'UNIT']) {
      const value = known(parameters, keyword)?.value;
      for (const item of value ? itemsOf(value) : []) {
        if (item.keyword === 'REF' && item.value.text.startsWith('*.')) this.referredTo(item.value, step);
        if (item.keyword === 'AFF') this.referredTo(Field.at(`*.${item.value.text}`, item.value.place), step);
      }
    }
    const [subsystem, order] = [given(parameters, 'SUBSYS'), given(parameters, 'GDGORDER')];
    if (subsystem) this.#unsupported(subsystem, 'SUBSYS hands the DD to a z/OS subsystem, and there is none here.');
    if (order?.value.text.toUpperCase() === 'FIFO') {
      this.#unsupported(
        order,
        'GDGORDER=FIFO is not supported. Concatenate the generations in the order that you need.',
      );
    }
  }

  #unsupported({ place }: { place: Allocation['place'] }, message: string): void {
    this.#reporter.add(this.#notAtHand, place, 'not-supported', message);
  }

  /** `DDNAME=LATER` takes over what the later DD of that name defines. From the end, so that a chain resolves. */
  #followDdNames(dds: Dd[], step: CodedStep | undefined): Dd[] {
    const taken = new Set<Dd>();
    const later = new Map<string, Dd>();
    for (const dd of dds.toReversed()) {
      dd.allocations = dd.allocations.flatMap((allocation) => {
        const coded = this.sources.get(allocation);
        const value = coded && known(coded.parameters, 'DDNAME')?.value;
        const source = value && later.get(value.text.toUpperCase());
        if (value && !source && !step?.isIncomplete) {
          const message = `No later DD in this step is called ${quoted(value.text)}, so this one is DUMMY.`;
          this.#reporter.warn(value.place, 'unsatisfied-ddname', message);
        }
        if (!source) return allocation;
        taken.add(source);
        later.delete(source.name);
        this.#made.set(coded, source.allocations[0]);
        return source.allocations;
      }) as Dd['allocations'];
      later.set(dd.name, dd);
    }
    return dds.filter((dd) => !taken.has(dd));
  }
}
