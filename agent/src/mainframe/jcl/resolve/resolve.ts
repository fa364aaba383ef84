// From a member's text to its jobs: scheduler variables, then statements, then expansion, then the model.
import type { Finding } from '@estafet/shared/findings';
import type { Allocation, JclPosition, ResolvedJob } from '../model.ts';
import { type Card, placeOn, readCards } from '../syntax/cards.ts';
import { GROUP_OPERATIONS } from '../syntax/keywords.ts';
import type { Operand } from '../syntax/operands.ts';
import { Reporter } from '../syntax/reporter.ts';
import { readStatements, type Statement } from '../syntax/statements.ts';
import { recoverEntries } from '../variables/recover.ts';
import { AllocationReader } from './allocations.ts';
import type { CodedAllocation, CodedJob } from './coded.ts';
import { Expansion } from './expansion.ts';
import { Interpretation } from './interpretation.ts';
import { asProcedure } from './library.ts';
import { checkLabel, known, ParameterReader } from './parameters.ts';
import type { JclEnvironment } from '../environment.ts';
import { SymbolTable } from '../syntax/symbols.ts';
import { systemSymbols } from './system-symbols.ts';
import { AutoEdit } from '../variables/control-m.ts';
import { type OpcResult, OpcTailor } from '../variables/opc.ts';
import { UNKNOWN_VALUE } from '../variables/tailoring.ts';

/** One job, with what a checker needs beyond its model. */
export interface JobReading {
  job: ResolvedJob;
  coded: CodedJob;
  sources: ReadonlyMap<Allocation, CodedAllocation>;
  /** DDs that stand as DUMMY because they hold a symbol with no value. */
  unknown: ReadonlySet<Allocation>;
  /** The member is a procedure, read as if it were called with its defaults. */
  isProcedure: boolean;
}

/** The job that a run carries out. There is none if any finding is an error. */
export function resolveJob(
  file: string,
  text: string,
  environment: JclEnvironment,
): { job?: ResolvedJob; findings: Finding[] } {
  const reporter = new Reporter();
  const [reading] = readJobs(file, text, environment, reporter);
  const findings = reporter.findings(file);
  return reading && reporter.errors === 0 ? { job: reading.job, findings } : { findings };
}

/** Every job in a member, as far as it can be read. A job that has errors is not to be trusted. */
export function readJobs(file: string, text: string, environment: JclEnvironment, reporter: Reporter): JobReading[] {
  const start = { file, line: 1, column: 1 };
  const { cards, recover, isNop } = tailor(readCards(file, text), environment, reporter);
  const all = readStatements(cards, reporter);
  const statements = all.filter(({ operation }) => !GROUP_OPERATIONS.has(operation));
  const group = all.find(({ operation }) => operation === 'JOBGROUP');
  if (group) reporter.inform(group.place, 'job-group', 'A job group is ignored here. A table says what follows what.');
  if (statements.length === 0 && (!group || environment.notAtHand === 'error')) {
    reporter.error(start, 'missing-job', 'This member holds no job.');
  }
  const readings = splitJobs(statements, reporter).flatMap((job, index) => {
    const [first] = job;
    if (first && index > 0) {
      const message = 'This is a further job in one member. A workload runs one job, so give each its own member.';
      reporter.add(environment.notAtHand, first.place, 'several-jobs', message);
    }
    return readJob(job, environment, reporter) ?? [];
  });
  for (const { job } of readings.slice(0, 1)) {
    job.recover = recoverEntries(recover, job.steps, reporter);
    if (isNop) job.typrun = 'SCAN';
  }
  return readings;
}

function splitJobs(statements: readonly Statement[], reporter: Reporter): Statement[][] {
  const jobs: Statement[][] = [];
  for (const statement of statements) {
    if (statement.operation === 'JOB' || jobs.length === 0) jobs.push([]);
    jobs.at(-1)?.push(statement);
  }
  const stray = jobs[0]?.[0];
  if (jobs.length === 1 || !stray || stray.operation === 'JOB') return jobs;
  const misplaced = jobs.shift()?.find(({ operation }) => operation !== 'COMMAND');
  if (misplaced)
    reporter.error(misplaced.place, 'misplaced-statement', 'Only comments may come before the JOB statement.');
  return jobs;
}

function readJob(statements: Statement[], environment: JclEnvironment, reporter: Reporter): JobReading | undefined {
  const [first] = statements;
  if (!first) return undefined;
  const reader = new ParameterReader(reporter, environment.notAtHand);
  const card = first.operation === 'JOB' ? first : undefined;
  const isProcedure =
    first.operation === 'PROC' && environment.notAtHand === 'warning' && isAllOneProcedure(statements);
  if (!card && !isProcedure) {
    reporter.error(first.place, 'missing-job', 'A job must begin with a JOB statement, such as //PAYROLL JOB.');
  }
  const coded = readJobStatement(card, first.place, new SymbolTable(systemSymbols(environment, first.name)), reader);
  const user = known(coded.parameters, 'USER')?.value.text ?? environment.user;
  const symbols = new SymbolTable(systemSymbols({ ...environment, user }, first.name));
  const { header, body } = isProcedure ? asProcedure(statements) : { body: statements.slice(card ? 1 : 0) };
  if (!new Expansion(coded, environment, reporter).run(body, symbols, header)) return undefined;
  if (coded.scope.entries.length === 0 && !coded.scope.isIncomplete && reporter.errors === 0) {
    reporter.error(first.place, 'no-steps', 'This has no EXEC statement, so there is nothing to run.');
  }
  const allocations = new AllocationReader(coded, reporter, environment.notAtHand);
  const job = new Interpretation(coded, allocations, reader).model();
  return { job, coded, sources: allocations.sources, unknown: allocations.unknown, isProcedure };
}

function isAllOneProcedure(statements: readonly Statement[]): boolean {
  return statements.slice(1, -1).every(({ operation }) => operation !== 'PEND');
}

function readJobStatement(
  card: Statement | undefined,
  place: JclPosition,
  symbols: SymbolTable,
  reader: ParameterReader,
): CodedJob {
  if (card) checkLabel(card, reader.reporter);
  const operands: Operand[] = (card && reader.operands(card, symbols)) ?? [];
  const keywordsAt = operands.findIndex(({ keyword }, index) => keyword !== undefined || index === 2);
  const split = keywordsAt < 0 ? operands.length : keywordsAt;
  return {
    name: card?.name ?? '',
    positionals: operands
      .slice(0, split)
      .map((operand) => reader.inspect({ ...operand, keyword: 'ACCT' }, symbols).value.text),
    parameters: reader.keywords('JOB', operands.slice(split), symbols),
    dds: [],
    steps: [],
    scope: { kind: 'scope', name: '', entries: [], isIncomplete: false },
    outline: [],
    place,
  };
}

/** Carries out a member's scheduler directives and fills in its variables. Procedures are not tailored. */
function tailor(cards: Card[], environment: JclEnvironment, reporter: Reporter): OpcResult {
  const binary = cards.find(({ text }) => text.includes(UNKNOWN_VALUE));
  if (binary) reporter.error(placeOn(binary), 'not-jcl', 'This line holds a zero byte, and so is not text.');
  const tailoring = { environment, reporter };
  const result = new OpcTailor(tailoring).run(cards);
  return { ...result, cards: new AutoEdit(tailoring).run(result.cards) };
}
