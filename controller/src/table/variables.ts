// What a table's variables accept, whether a value comes with a load or with a start.
import { quoted } from '@estafet/shared/documents/faults';
import { DOCUMENT_LIMITS } from '@estafet/shared/limits';
import { listNames } from '@estafet/shared/names';
import { matchesWhole } from '@estafet/shared/text/matching';
import type { TableDefinition, Variable, VariableValue } from './definition.ts';

/** A sentence that says why the variable cannot have this value. */
export function objectionTo({ name, pattern, values }: Variable, value: VariableValue): string | undefined {
  if (typeof value !== 'string') {
    const isChecked = pattern !== undefined || values !== undefined;
    return isChecked
      ? `${name} cannot be a secret: only text can be held against its "pattern" or "values".`
      : undefined;
  }
  const most = DOCUMENT_LIMITS.valueCharacters;
  if (value.length > most) return `The value of ${name} is longer than ${most} characters, which is the limit.`;
  if (value.includes('\0')) return `The value of ${name} holds a NUL, which no variable can.`;
  const refused = `${name} cannot be ${quoted(value)}`;
  if (values && !values.includes(value)) return `${refused}: it must be one of ${listNames(values, 20)}.`;
  if (pattern !== undefined && !matchesWhole(pattern, value)) return `${refused}: it must match ${pattern}.`;
  return undefined;
}

/** Why a start with these values cannot be made. */
export function missingAtStart(
  { variables = [] }: TableDefinition,
  given: Record<string, string> = {},
): string | undefined {
  const names = variables.flatMap(({ name, value }) =>
    value === undefined && !Object.hasOwn(given, name) ? name : [],
  );
  return names.length === 0 ? undefined : `it needs a value for ${listNames(names)}, as in --set ${names[0]}=VALUE`;
}
