// Walks a job's statements in order, as the converter on z/OS does, going into procedures and INCLUDE members.
import { JCL_LIMITS } from '@estafet/shared/limits';
import type { JclPosition } from '../model.ts';
import { KEYWORDS } from '../syntax/keywords.ts';
import { itemsOf, wordOf } from '../syntax/operands.ts';
import type { Reporter } from '../syntax/reporter.ts';
import type { Statement } from '../syntax/statements.ts';
import { OpenBranches, readTest } from './branches.ts';
import { Budget, LimitReached } from './budget.ts';
import { type Call, checkCall, declareDefaults, isCall, readCall, setSymbols, valueOf } from './calls.ts';
import type { CodedJob, CodedStep, Parameter, Parameters, Scope } from './coded.ts';
import { DdList } from './dd-list.ts';
import { inStreamData } from './in-stream.ts';
import { Library, type Procedure } from './library.ts';
import { overrideExec } from './overrides.ts';
import { checkLabel, known, ParameterReader } from './parameters.ts';
import type { JclEnvironment } from '../environment.ts';
import type { SymbolTable } from '../syntax/symbols.ts';

const MISPLACED = new Map([
  ['JOB', 'A procedure or INCLUDE member cannot hold a JOB statement.'],
  ['PROC', 'A procedure cannot be defined inside another, or in an INCLUDE member.'],
  ['PEND', 'This PEND has no PROC before it.'],
  ['JCLLIB', 'JCLLIB must be in the job itself, before its first EXEC.'],
  ['ENDCNTL', 'This ENDCNTL has no CNTL before it.'],
]);

/** The job, or one call of a procedure, while its statements are read. */
interface Frame {
  scope: Scope;
  symbols: SymbolTable;
  /** What the calling EXEC changes in its steps. */
  overrides: Parameters;
  branches: OpenBranches;
  dds: DdList;
  /** The DDs that follow a call are merged into its procedure, and so see that procedure's symbols. */
  ddSymbols: SymbolTable;
}

export class Expansion {
  readonly #job: CodedJob;
  readonly #reporter: Reporter;
  readonly #reader: ParameterReader;
  readonly #library: Library;
  /** Run at the end, once the DDs after each call have had their chance to use its symbols. */
  readonly #lastChecks: (() => void)[] = [];
  readonly #budget = new Budget();

  constructor(job: CodedJob, environment: JclEnvironment, reporter: Reporter) {
    this.#job = job;
    this.#reporter = reporter;
    this.#reader = new ParameterReader(reporter, environment.notAtHand);
    this.#library = new Library(environment, reporter);
  }

  /** Fills in the job from the statements after JOB. False if it stopped at a limit. */
  run(statements: readonly Statement[], symbols: SymbolTable, defaults?: Statement): boolean {
    const branches = new OpenBranches([], this.#reporter);
    const dds = new DdList(this.#job.dds, this.#reporter);
    const frame = { scope: this.#job.scope, symbols, overrides: new Map(), branches, dds, ddSymbols: symbols };
    try {
      declareDefaults(defaults, symbols, this.#reader);
      this.#read(this.#library.extractProcedures(statements), frame);
    } catch (error) {
      if (!(error instanceof LimitReached)) throw error;
      this.#reporter.error(error.place, 'limit', error.message);
      return false;
    }
    branches.finish();
    for (const check of this.#lastChecks) check();
    return true;
  }

  #read(statements: readonly Statement[], frame: Frame): void {
    for (const statement of statements) {
      const { operation, place } = statement;
      this.#budget.spend(statement.parameters.text, place);
      checkLabel(statement, this.#reporter);
      if (operation === 'EXEC') this.#exec(statement, frame);
      else if (operation === 'DD') this.#dd(statement, frame);
      else if (operation === 'SET') setSymbols(statement, frame.symbols, this.#reader);
      else if (operation === 'INCLUDE') this.#include(statement, frame);
      else if (['IF', 'ELSE', 'ENDIF'].includes(operation)) this.#branch(statement, frame);
      else this.#other(statement, frame);
    }
  }

  #exec(statement: Statement, frame: Frame): void {
    const { name, place } = statement;
    const { scope, symbols } = frame;
    this.#budget.countExec(this.#job.steps.length, place);
    if (name !== '' && scope.entries.some((entry) => entry.name === name)) {
      const message = `An earlier step is also called ${name}. COND, IF, triggers and restarts will find that one.`;
      this.#reporter.warn(place, 'repeated-step', message);
    }
    const operands = this.#reader.operands(statement, symbols);
    if (operands ? isCall(operands) : !/^PGM=/i.test(statement.parameters.text)) {
      return this.#call(statement, operands && readCall(operands, symbols, this.#reader), frame);
    }
    const parameters = overrideExec(
      this.#reader.keywords('EXEC', operands ?? [], symbols),
      frame.overrides,
      name,
      scope,
    );
    const step: CodedStep = {
      ...{ kind: 'step', name, number: this.#job.steps.length + 1, scope, parameters, dds: [], place },
      ...{ branches: frame.branches.all(), isFaulty: !operands, isIncomplete: false },
    };
    for (const list of [scope.entries, this.#job.steps, this.#job.outline]) list.push(step);
    Object.assign(frame, { dds: new DdList(step, this.#reporter), ddSymbols: symbols });
  }

  #call({ name, place }: Statement, call: Call | undefined, caller: Frame): void {
    const overrides = overrideExec(
      call?.overrides ?? new Map<string, Parameter>(),
      caller.overrides,
      name,
      caller.scope,
    );
    const scope: Scope = { kind: 'scope', name, parent: caller.scope, entries: [], isIncomplete: false };
    const symbols = caller.symbols.forProcedure();
    caller.scope.entries.push(scope);
    Object.assign(caller, { dds: new DdList(scope, this.#reporter), ddSymbols: symbols });
    for (const assignment of call?.assignments ?? []) symbols.declare(assignment.keyword, valueOf(assignment));

    const procedureName = call && this.#reader.name(call.procedure, 'a procedure');
    const procedure = procedureName === undefined ? undefined : this.#library.procedure(procedureName, place);
    const called = `${name || 'An EXEC'} calls ${call?.procedure.value.text ?? 'a procedure'}`;
    this.#job.outline.push(`//* ${called}${procedure ? '' : ', which is not at hand'}`);
    scope.isIncomplete = !procedure;
    if (!call || !procedure || procedureName === undefined) return;
    const branches = new OpenBranches(caller.branches.all(), this.#reporter);
    const frame = { scope, symbols, overrides, branches, dds: new DdList([], this.#reporter), ddSymbols: symbols };
    this.#budget.within('procedure', procedureName, place, () => this.#procedure(procedure, frame, place));
    this.#job.outline.push(`//* End of ${procedureName}`);
    this.#lastChecks.push(() => checkCall(call, scope, symbols, this.#reporter));
  }

  #procedure({ header, body }: Procedure, frame: Frame, place: JclPosition): void {
    this.#budget.spend(header?.parameters.text ?? '', place);
    declareDefaults(header, frame.symbols, this.#reader);
    this.#read(body, frame);
    frame.branches.finish();
    if (frame.scope.entries.length > 0 || frame.scope.isIncomplete) return;
    this.#reporter.error(place, 'no-steps', 'The procedure that this calls has no EXEC statement.');
  }

  #dd(statement: Statement, { dds, ddSymbols }: Frame): void {
    const { name, place } = statement;
    if (statement.pieces.length === 0 && !dds.acceptsData(place)) return;
    const errors = this.#reporter.errors;
    const operands = this.#reader.operands(statement, ddSymbols);
    const parameters = this.#reader.ddParameters(operands ?? [], ddSymbols);
    const data =
      statement.data && inStreamData(statement.data, known(parameters, 'SYMBOLS'), ddSymbols, this.#reporter);
    for (const line of data?.lines ?? []) this.#budget.spend(line, place);
    if (dds.add(name, { parameters, data, isFaulty: !operands || this.#reporter.errors > errors, place })) return;
    throw new LimitReached(place, `The step has more than the limit of ${JCL_LIMITS.ddsPerStep} DD statements.`);
  }

  #include(statement: Statement, frame: Frame): void {
    const member = this.#reader.required(statement, 'MEMBER', frame.symbols);
    const name = member && this.#reader.name(member, 'a member');
    const statements = name === undefined ? undefined : this.#library.member(name, 'INCLUDE member', statement.place);
    if (name !== undefined && statements) {
      return this.#budget.within('INCLUDE member', name, statement.place, () => this.#read(statements, frame));
    }
    frame.scope.isIncomplete = true;
    frame.dds.markIncomplete();
  }

  #branch(statement: Statement, frame: Frame): void {
    const { operation, place } = statement;
    if (operation === 'IF') {
      const field = this.#reader.substituted(statement, frame.symbols);
      const before = this.#job.steps.length + 1;
      const test = readTest(field, { ...frame, before }, this.#reader);
      this.#job.outline.push(`//         IF ${field?.text.trim().replace(/\s+/g, ' ') ?? ''} THEN`);
      if (frame.branches.open({ test, clause: 'then', before, place })) return;
      throw new LimitReached(place, `This IF is nested deeper than the limit of ${JCL_LIMITS.nesting}.`);
    }
    this.#job.outline.push(`//         ${operation}`);
    if (operation === 'ELSE') frame.branches.turn(place);
    else frame.branches.close(place);
  }

  #other(statement: Statement, frame: Frame): void {
    const { operation, place } = statement;
    const isInJob = !this.#budget.isNested;
    if (operation === 'EXPORT') {
      const list = this.#reader.required(statement, 'SYMLIST', frame.symbols);
      for (const item of list ? itemsOf(list.value) : []) frame.symbols.export(wordOf(item));
    } else if (operation === 'JCLLIB' && isInJob && frame.scope.entries.length === 0) {
      this.#library.search(known(this.#reader.all(statement, frame.symbols), 'ORDER'));
    } else if (operation === 'COMMAND') {
      this.#reporter.warn(
        place,
        'command-ignored',
        'This operator command is not issued here. Use a command workload.',
      );
    } else if (operation === 'XMIT') {
      const message = 'XMIT cannot send a job elsewhere. Make that job a member, and a workload on its own system.';
      this.#reporter.add(this.#reader.notAtHand, place, 'not-supported', message);
      frame.scope.isIncomplete = true;
    } else if (MISPLACED.has(operation) && !(operation === 'PROC' && isInJob)) {
      this.#reporter.error(place, 'misplaced-statement', MISPLACED.get(operation) ?? '');
    } else if (KEYWORDS.has(operation)) {
      this.#reader.all(statement, frame.symbols);
    }
  }
}
