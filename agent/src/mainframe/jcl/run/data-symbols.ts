// Reads a member whose symbols hold data: another job's values, or what an operator has typed at a start. Such a
// symbol may reach a program as text, but never adds a parameter, a statement or a utility's operand.
import type { Finding } from '@estafet/shared/findings';
import type { JclEnvironment } from '../environment.ts';
import type { JclPosition, ResolvedJob, Step } from '../model.ts';
import { resolveJob } from '../resolve/resolve.ts';
import { escapeData, escapesIn, unescapeData } from '../syntax/escapes.ts';
import { INSTRUCTIONS } from './declared.ts';

interface Data {
  /** Of the environment's `env`. */
  names: readonly string[];
  isUtility(program: string): boolean;
}

interface Misuse {
  place: JclPosition;
  message: string;
}

export function resolveWithData(
  file: string,
  text: string,
  environment: JclEnvironment,
  data: Data,
): ReturnType<typeof resolveJob> {
  const { runInfo } = environment;
  const escaped = Object.entries(runInfo.env).flatMap(([name, value]) =>
    data.names.includes(name) && escapeData(value) !== value ? [[name, escapeData(value)] as const] : [],
  );
  if (escaped.length === 0) return resolveJob(file, text, environment);

  const env = { ...runInfo.env, ...Object.fromEntries(escaped) };
  const { job, findings } = resolveJob(file, text, { ...environment, runInfo: { ...runInfo, env } });
  const note = `The punctuation in ${escaped.map(([name]) => `&${name}`).join(' and ')} is data, and does not count as JCL.`;
  const errors = (job?.steps ?? [])
    .flatMap((step) => misusesIn(step, data.isUtility(step.program)))
    .map(({ place, message }): Finding => ({ ...place, severity: 'error', code: 'unsafe-value', message }));
  const explained = [...findings, ...errors].map((each) => ({
    ...each,
    message: `${unescapeData(each.message)}\n${note}`,
  }));
  return job && errors.length === 0 ? { job: unescaped(job), findings: explained } : { findings: explained };
}

/** Only free text needs a look. An escape in a name or a keyword has been refused already. */
function misusesIn({ program, parm = '', dds, place }: Step, isUtility: boolean): Misuse[] {
  const inStatement = (line: string, at: JclPosition): Misuse[] => {
    if (!isUtility || escapesIn(line).every((escape) => isInString(line, escape))) return [];
    return [{ place: at, message: `${program} would read a value as its own operands in: ${line.trim()}` }];
  };
  const inDds = dds.flatMap(({ name, allocations }) =>
    allocations.flatMap(({ target, place: at }): Misuse[] => {
      if (target.kind === 'path' && escapesIn(target.path).some(({ character }) => './'.includes(character)))
        return [{ place: at, message: `A value cannot lead out of the folder, as it would in ${target.path}` }];
      if (target.kind !== 'instream') return [];
      if (target.lines.some((line) => escapesIn(line).some(({ character }) => '\r\n'.includes(character))))
        return [{ place: at, message: `A value with a line break would add a record to ${name}.` }];
      const statements = INSTRUCTIONS.test(name) || ['$ORTPARM', 'SYMNAMES'].includes(name) ? target.lines : [];
      return statements.flatMap((line, index) => inStatement(line, target.places[index] ?? at));
    }),
  );
  return [...inStatement(parm, place), ...inDds];
}

/** It stands between quotes, and does not end them. */
function isInString(line: string, { character, offset }: { character: string; offset: number }): boolean {
  const before = line.slice(0, offset).replace(/'[^']*'|"[^"]*"|[^'"]/g, '');
  return before !== '' && !`'"`.includes(character);
}

function unescaped(job: ResolvedJob): ResolvedJob {
  const reviver = (_: string, value: unknown): unknown => (typeof value === 'string' ? unescapeData(value) : value);
  return JSON.parse(JSON.stringify(job), reviver) as ResolvedJob;
}
