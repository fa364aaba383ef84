// Gives each of a table's `variables` its value: the one that came with the load, or else its default.
import type { Document } from '@estafet/shared/documents/document';
import { withoutAbsent } from '@estafet/shared/documents/values';
import { didYouMean } from '@estafet/shared/names';
import type { GivenValues, Variable } from '../definition.ts';
import { canRunCode } from '../run-code.ts';
import { variables as variablesSchema } from '../schema/variables.ts';
import { objectionTo } from '../variables.ts';

/** Undefined if any is at fault, which is then reported where it is declared. */
export function resolveVariables(document: Document, { values = {}, valuesFile }: GivenValues): Variable[] | undefined {
  const { root = {} } = document;
  if (!('variables' in root)) return [];
  const declared = document.read(variablesSchema, ['variables']);
  if (declared === undefined || !document.isSound(['variables'])) return undefined;
  const given = new Map(Object.entries(values));
  let isSound = true;
  const variables = Object.entries(declared).map(([name, { default: fallback, ...rest }]): Variable => {
    const variable = withoutAbsent({ name, ...rest, value: given.get(name) ?? fallback });
    const refuse = (key: string, code: string, message: string): void => {
      document.error(['variables', name, key], code, message);
      isSound = false;
    };
    const ofDefault = fallback === undefined ? undefined : objectionTo(variable, fallback);
    if (ofDefault !== undefined) refuse('default', 'bad-variable', `${ofDefault}\nChange its default.`);
    const supplied = given.get(name);
    const ofGiven = supplied === undefined ? undefined : objectionTo(variable, supplied);
    if (ofGiven !== undefined) refuse(name, 'bad-variable', `${ofGiven}\nChange it in ${valuesFile ?? 'the values'}.`);
    if (variable.settable && canRunCode(name))
      refuse(
        'settable',
        'bad-variable',
        `${name} can change what a job runs, so no start may give it.\nRemove "settable".`,
      );
    // A schedule has nobody to ask.
    if (variable.value === undefined && (!variable.settable || 'schedule' in root)) {
      const others = [...given.keys()].filter((each) => !Object.hasOwn(declared, each));
      const slip = didYouMean(name, others).replace(/Did you mean (".*")\?/, 'There is one for $1.');
      const fix = valuesFile === undefined ? 'Give one with --values FILE' : `Give one in ${valuesFile}`;
      refuse(name, 'missing-value', `The variable ${name} has no value.${slip}\n${fix}, or add a "default".`);
    }
    return variable;
  });
  return isSound ? variables : undefined;
}
