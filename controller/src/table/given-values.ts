// The variables that a start or `alter` may give. An operator must not thereby choose what a table's jobs run.
import { invalid } from '@estafet/shared/errors';
import { ENGINE_LIMITS } from '@estafet/shared/limits';
import { didYouMean, listNames } from '@estafet/shared/names';
import type { TableDefinition, Variable, Workload } from './definition.ts';
import { canRunCode } from './run-code.ts';
import { missingAtStart, objectionTo } from './variables.ts';

/** An event would give these, and so may an operator who starts a cycle in its place. */
const EVENT_VARIABLES = ['ESTAFET_FILE', 'ESTAFET_ARG', 'ESTAFET_TEXT'];

/** Programs that are not listed above name theirs so. A table may have such a name for its own purposes. */
const LIKELY_TO_RUN_CODE = /_(OPTS?|OPTIONS|ARGS|FLAGS|CMD|COMMAND|SHELL|PRELOAD|PLUGINS?|HOME)$/;

const AT_A_START = 'at a start';
const TO_A_WORKLOAD = 'to one workload';

/** With `isStrict`, only the names that the table has are accepted. */
export function checkValues(table: TableDefinition, values: Record<string, string>, isStrict: boolean): void {
  const missing = missingAtStart(table, values);
  if (missing !== undefined) throw invalid(`${table.name} cannot be started: ${missing}.`);
  checkGiven(table, values, isStrict, AT_A_START);
}

/** For a start that has waited, since its values were checked against a version that may have been replaced. */
export function objectionAtOpening(table: TableDefinition, values: Record<string, string> = {}): string | undefined {
  const [objection] = Object.entries(values).flatMap(
    ([name, value]) => objectionToGiving(table, { name, value }, variablesIn(table), AT_A_START) ?? [],
  );
  return objection?.replace(/\.$/, '') ?? missingAtStart(table, values);
}

/** As `checkValues`, for `alter --set`. */
export function checkAlteredValues(table: TableDefinition, values: Record<string, string>, isStrict: boolean): void {
  checkGiven(table, values, isStrict, TO_A_WORKLOAD);
}

function checkGiven(table: TableDefinition, values: Record<string, string>, isStrict: boolean, how: string): void {
  const { startValues, startValueCharacters } = ENGINE_LIMITS;
  const entries = Object.entries(values);
  if (entries.length === 0) return;
  if (entries.length > startValues || entries.flat().join('').length > startValueCharacters) {
    const taker = how === AT_A_START ? 'A start' : 'A workload';
    throw invalid(`${taker} takes at most ${startValues} values, of ${startValueCharacters} characters together.`);
  }
  const known = variablesIn(table);
  for (const [name, value] of entries) {
    const objection = objectionToGiving(table, { name, value }, known, how);
    if (objection !== undefined) throw invalid(objection);
    if (!isStrict || table.variables || known.has(name) || EVENT_VARIABLES.includes(name)) continue;
    const hint = didYouMean(name, known) || ` It has ${listNames([...known]) || 'none'}.`;
    const cause = `${name} cannot be given ${how}: "strictSet" is on, and the table has no such variable.`;
    throw invalid(`${cause}${hint} ${howToAllow(table)}`);
  }
}

interface Given {
  name: string;
  value: string;
}

function howToAllow({ name }: TableDefinition): string {
  return `To allow it, give it a default under "env" in ${name}.`;
}

function objectionToGiving(table: TableDefinition, given: Given, known: Set<string>, how: string): string | undefined {
  const { name, value } = given;
  if (!/^[A-Za-z_]\w*$/.test(name))
    return `"${name}" cannot be the name of a variable. Use letters, digits and _, and begin with no digit.`;
  if (value.includes('\0')) return `The value of ${name} holds a NUL, which no variable can.`;
  if (EVENT_VARIABLES.includes(name)) return undefined;
  const refused = `${name} cannot be given ${how}`;
  if (table.variables) return objectionByDeclared(table.variables, given, refused);
  if (canRunCode(name)) return `${refused}: it can change what a job runs. If a job needs it, set it in the table.`;
  if (known.has(name) || !LIKELY_TO_RUN_CODE.test(name)) return undefined;
  return `${refused}: such a name can change what a job runs. ${howToAllow(table)}`;
}

/** Unlike a start's value, it replaces the workload's own, which the table's author may have put there to be safe. */
export function objectionToAltering(table: TableDefinition, workload: Workload, given: Given): string | undefined {
  const { name } = given;
  const steps = workload.body.kind === 'steps' ? workload.body.steps : [];
  const own = [workload, ...steps].flatMap(({ env = {} }) => (Object.hasOwn(env, name) ? env[name] : []));
  const refused = `${name} cannot be given ${TO_A_WORKLOAD}: ${workload.name} sets it`;
  if (own.some((value) => typeof value !== 'string')) return `${refused} to a secret.`;
  if (own.length > 0 && LIKELY_TO_RUN_CODE.test(`_${name}`))
    return `${refused} itself, and such a name can change what a job runs.`;
  return objectionToGiving(table, given, new Set(Object.keys(table.env)), TO_A_WORKLOAD);
}

/** Of an earlier start's values, those that the table as it is now still lets a start give. */
export function stillSettable({ variables }: TableDefinition, values: Record<string, string>): Record<string, string> {
  const isSettable = (name: string): boolean =>
    EVENT_VARIABLES.includes(name) || (variables?.some((each) => each.settable && each.name === name) ?? true);
  return Object.fromEntries(Object.entries(values).filter(([name]) => isSettable(name)));
}

function objectionByDeclared(variables: Variable[], { name, value }: Given, refused: string): string | undefined {
  const settable = variables.filter((each) => each.settable);
  const variable = settable.find((each) => each.name === name);
  if (variable) return objectionTo(variable, value);
  const names = settable.map((each) => each.name);
  const hint = didYouMean(name, names) || ` It takes ${listNames(names) || 'none'}.`;
  return `${refused}: the table takes only variables that are "settable".${hint}`;
}

function variablesIn({ env, workloads }: TableDefinition): Set<string> {
  const steps = workloads.flatMap(({ body }) => (body.kind === 'steps' ? body.steps : []));
  return new Set([{ env }, ...workloads, ...steps].flatMap((each) => Object.keys(each.env ?? {})));
}
