// The variables that a start may give. One who may only start tables must not thereby choose what their jobs run.
import { invalid } from '@estafet/shared/errors';
import { ENGINE_LIMITS } from '@estafet/shared/limits';
import { didYouMean, listNames } from '@estafet/shared/names';
import type { TableDefinition, Variable } from '../../table/definition.ts';
import { canRunCode } from '../../table/run-code.ts';
import { missingAtStart, objectionTo } from '../../table/variables.ts';

/** An event would give these, and so may an operator who starts a cycle in its place. */
const EVENT_VARIABLES = ['ESTAFET_FILE', 'ESTAFET_ARG', 'ESTAFET_TEXT'];

/** Programs that are not listed above name theirs so. A table may have such a name for its own purposes. */
const LIKELY_TO_RUN_CODE = /_(OPTS?|OPTIONS|ARGS|FLAGS|CMD|COMMAND|SHELL|PRELOAD|PLUGINS?|HOME)$/;

/** With `isStrict`, only the names that the table has are accepted. */
export function checkValues(table: TableDefinition, values: Record<string, string>, isStrict: boolean): void {
  const { startValues, startValueCharacters } = ENGINE_LIMITS;
  const entries = Object.entries(values);
  const missing = missingAtStart(table, values);
  if (missing !== undefined) throw invalid(`${table.name} cannot be started: ${missing}.`);
  if (entries.length === 0) return;
  if (entries.length > startValues || entries.flat().join('').length > startValueCharacters) {
    throw invalid(`A start takes at most ${startValues} values, of ${startValueCharacters} characters together.`);
  }
  const known = variablesIn(table);
  for (const [name, value] of entries) {
    if (!/^[A-Za-z_]\w*$/.test(name)) {
      throw invalid(`"${name}" cannot be the name of a variable. Use letters, digits and _, and begin with no digit.`);
    }
    if (value.includes('\0')) throw invalid(`The value of ${name} holds a NUL, which no variable can.`);
    if (EVENT_VARIABLES.includes(name)) continue;
    if (table.variables) {
      checkDeclared(table.variables, name, value);
      continue;
    }
    const refused = `${name} cannot be given at a start`;
    if (canRunCode(name)) {
      throw invalid(`${refused}: it can change what a job runs. If a job needs it, set it in the table.`);
    }
    if (known.has(name)) continue;
    const remedy = `To allow it, give it a default under "env" in ${table.name}.`;
    if (LIKELY_TO_RUN_CODE.test(name)) throw invalid(`${refused}: such a name can change what a job runs. ${remedy}`);
    if (!isStrict) continue;
    const hint = didYouMean(name, known) || ` It has ${listNames([...known]) || 'none'}.`;
    throw invalid(`${refused}: "strictSet" is on, and the table has no such variable.${hint} ${remedy}`);
  }
}

/** Of an earlier start's values, those that the table as it is now still lets a start give. */
export function stillSettable({ variables }: TableDefinition, values: Record<string, string>): Record<string, string> {
  const isSettable = (name: string): boolean =>
    EVENT_VARIABLES.includes(name) || (variables?.some((each) => each.settable && each.name === name) ?? true);
  return Object.fromEntries(Object.entries(values).filter(([name]) => isSettable(name)));
}

function checkDeclared(variables: Variable[], name: string, value: string): void {
  const settable = variables.filter((each) => each.settable);
  const variable = settable.find((each) => each.name === name);
  if (variable === undefined) {
    const names = settable.map((each) => each.name);
    const hint = didYouMean(name, names) || ` It takes ${listNames(names) || 'none'}.`;
    throw invalid(`${name} cannot be given at a start: the table takes only variables that are "settable".${hint}`);
  }
  const objection = objectionTo(variable, value);
  if (objection !== undefined) throw invalid(objection);
}

function variablesIn({ env, workloads }: TableDefinition): Set<string> {
  const steps = workloads.flatMap(({ body }) => (body.kind === 'steps' ? body.steps : []));
  return new Set([{ env }, ...workloads, ...steps].flatMap((each) => Object.keys(each.env ?? {})));
}
