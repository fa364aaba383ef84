// From a job as it was coded to its model.
import { JCL_LIMITS } from '@estafet/shared/limits';
import type { Dd, JclPosition, ResolvedJob, Step } from '../model.ts';
import { widthOf } from '../syntax/cards.ts';
import { isList, isString, itemsOf, unquote, wordOf } from '../syntax/operands.ts';
import { quoted } from '../syntax/reporter.ts';
import type { AllocationReader } from './allocations.ts';
import type { CodedJob, CodedStep, Parameter } from './coded.ts';
import { readCond } from './cond.ts';
import { given, known, type ParameterReader } from './parameters.ts';
import { findSteps, stepsOf } from './references.ts';
import { compact, readChoice, readTime } from '../syntax/values.ts';

export class Interpretation {
  readonly #job: CodedJob;
  readonly #allocations: AllocationReader;
  readonly #reader: ParameterReader;

  constructor(job: CodedJob, allocations: AllocationReader, reader: ParameterReader) {
    this.#job = job;
    this.#allocations = allocations;
    this.#reader = reader;
  }

  model(): ResolvedJob {
    const { name, parameters, place } = this.#job;
    const { reporter, notAtHand } = this.#reader;
    const bias = known(parameters, 'GDGBIAS');
    if (bias && readChoice(bias, 'GDGBIAS', ['JOB', 'STEP'], reporter) === 'STEP') {
      const message = 'GDGBIAS=STEP is not supported: a relative generation means the same throughout a job.';
      reporter.add(notAtHand, bias.place, 'not-supported', message);
    }
    const joblib = this.#allocations.read().find((dd) => dd.name === 'JOBLIB');
    return compact({
      name,
      cond: readCond(known(parameters, 'COND'), undefined, reporter).cond,
      restartAt: this.#restartAt(known(parameters, 'RESTART')),
      typrun: readChoice(known(parameters, 'TYPRUN'), 'TYPRUN', ['SCAN', 'HOLD', 'JCLHOLD', 'COPY'], reporter),
      ccFrom: this.#ccFrom(known(parameters, 'JOBRC')),
      cpuSeconds: readTime(known(parameters, 'TIME'), reporter),
      user: known(parameters, 'USER')?.value.text.toUpperCase(),
      joblib,
      steps: this.#job.steps.map((step) => this.#step(step)),
      recover: [],
      place,
    });
  }

  #restartAt(restart: Parameter | undefined): number | undefined {
    const [step, checkpoint] = restart ? itemsOf(restart.value) : [];
    if (checkpoint) {
      const message = 'A job can restart at the beginning of a step here, but not at a checkpoint.';
      this.#reader.reporter.add(this.#reader.notAtHand, checkpoint.place, 'not-supported', message);
    }
    return step && (wordOf(step) === '*' ? 1 : this.#named(wordOf(step), step.place)[0]?.number);
  }

  #ccFrom(jobrc: Parameter | undefined): ResolvedJob['ccFrom'] {
    const [kind, name] = jobrc ? itemsOf(jobrc.value) : [];
    const choice = readChoice(kind, 'JOBRC', ['MAXRC', 'LASTRC', 'STEP'], this.#reader.reporter);
    if (choice !== 'STEP' || !kind) return choice === 'LASTRC' ? 'last' : undefined;
    const step = this.#named(wordOf(name), (name ?? kind).place).at(-1);
    return step && { step: step.number };
  }

  #named(name: string, place: JclPosition): CodedStep[] {
    return findSteps({ name, place, scope: this.#job.scope, before: Infinity }, this.#reader.reporter);
  }

  #step(coded: CodedStep): Step {
    const { number, parameters, branches, place } = coded;
    const { reporter } = this.#reader;
    const cond = known(parameters, 'COND');
    const where = { scope: cond?.scope ?? coded.scope, before: number };
    const numbersOf = (name: string, at: JclPosition): number[] =>
      findSteps({ ...where, name, place: at }, reporter).map((step) => step.number);
    const program = this.#program(coded);
    const dds = this.#allocations.read(coded);
    const abnormal = given(parameters, 'ABDISPCC');
    if (abnormal)
      reporter.warn(
        abnormal.place,
        'not-supported',
        'ABDISPCC is ignored: only an abend takes the abnormal disposition.',
      );
    return compact({
      ...namesOf(coded),
      number,
      ...program,
      parm: this.#parm(known(parameters, 'PARM')),
      parmDd: this.#parmDd(coded, dds),
      ...readCond(cond, numbersOf, reporter),
      branches,
      cpuSeconds: readTime(known(parameters, 'TIME'), reporter),
      dds,
      place,
    });
  }

  /** The name is empty where it was reported, or cannot be told. */
  #program(step: CodedStep): Pick<Step, 'program' | 'programFrom'> {
    const pgm = step.parameters.get('PGM');
    if (!pgm && !step.isFaulty) {
      this.#reader.reporter.error(
        step.place,
        'missing-keyword',
        'EXEC needs PGM= and a program, or the name of a procedure.',
      );
    }
    if (!pgm?.value.text.startsWith('*.')) return { program: (pgm && this.#reader.name(pgm, 'a program')) ?? '' };
    const allocation = this.#allocations.referredTo(pgm.value, step);
    if (!allocation || this.#allocations.unknown.has(allocation)) return { program: '' };
    const { target } = allocation;
    if ('member' in target && target.member !== undefined) return { program: target.member, programFrom: target };
    this.#reader.reporter.error(
      pgm.value.place,
      'bad-reference',
      `${pgm.value.text} does not name a member of a library.`,
    );
    return { program: '' };
  }

  /** The outer parentheses or apostrophes go. Those around the parts of a list are passed on, as on z/OS. */
  #parm(parameter: Parameter | undefined): string | undefined {
    if (!parameter) return undefined;
    const { value } = parameter;
    const inner = isList(value) ? value.text.slice(1, -1) : value.text;
    const parm = (isString(inner) ? unquote(inner) : inner).replaceAll('&&', '&');
    if (widthOf(parm) > JCL_LIMITS.parmCharacters) {
      const message = `PARM has ${widthOf(parm)} characters, and the limit is ${JCL_LIMITS.parmCharacters}. Use PARMDD for more.`;
      this.#reader.reporter.error(value.place, 'too-long', message);
    }
    return parm;
  }

  #parmDd({ parameters, isIncomplete }: CodedStep, dds: readonly Dd[]): string | undefined {
    const parameter = known(parameters, 'PARMDD');
    if (!parameter) return undefined;
    const name = parameter.value.text.toUpperCase();
    if (given(parameters, 'PARM')) {
      this.#reader.reporter.error(parameter.place, 'conflicting-keywords', 'PARM and PARMDD cannot be on one EXEC.');
    } else if (!isIncomplete && !dds.some((dd) => dd.name === name)) {
      this.#reader.reporter.error(parameter.value.place, 'unknown-dd', `This step has no DD called ${quoted(name)}.`);
    }
    return name;
  }
}

function namesOf(coded: CodedStep): Pick<Step, 'step' | 'procstep'> {
  const own = coded.name || `#${coded.number}`;
  let call = coded.scope;
  if (!call.parent) return { step: own };
  while (call.parent?.parent) call = call.parent;
  return { step: call.name || `#${stepsOf(call)[0]?.number}`, procstep: own };
}
