import type * as z from 'zod';
import { DOCUMENT_LIMITS } from '../limits.ts';
import { isValueName, VALUE_NAME_RULE } from '../names.ts';
import { checkTemplates } from '../time/templates.ts';
import { quoted } from './faults.ts';
import { choice, dictionary, mapping, scalar } from './shapes.ts';
import { isMapping } from './tree.ts';
import { checkName, checkNoNul, dottedName, name, reject, word } from './values.ts';

export type Variables = Record<string, string | { secret: string }>;

/** A value that a job has set, as a variable of a workload or of its step asks for it. */
export interface ValueReference {
  job: string;
  name: string;
  table?: string;
  match?: 'same-date' | 'previous' | 'latest';
  default?: string;
}

export type JobVariables = Record<string, Variables[string] | ValueReference>;

const SET_BY_ESTAFET = /^ESTAFET_(TABLE|DATE|WORKLOAD|STEP|SYSTEM|RUN|FILE|ARG|TEXT)$/;

export const variableName = scalar({ wanted: 'a name', code: 'bad-variable', mayBeEmpty: true }, (typed) => {
  if (SET_BY_ESTAFET.test(typed)) {
    return reject(`Estafet sets ${typed} itself, so it cannot be given here.\nChoose another name.`);
  }
  if (/^[A-Za-z_]\w*$/.test(typed)) return typed;
  const fix = typed.includes('=') ? 'Write "NAME: value".' : 'Use A-Z, a-z, digits and _, and begin with no digit.';
  return reject(`${quoted(typed)} cannot be the name of a variable.\n${fix}`);
});

const variableText = scalar({ wanted: 'text', code: 'bad-variable', mayBeEmpty: true }, (typed) => {
  if (Buffer.byteLength(typed) > DOCUMENT_LIMITS.variableBytes) {
    const most = DOCUMENT_LIMITS.variableBytes / 1024;
    return reject(`This value is larger than ${most} KiB, the most that a variable holds.\nPut it in a file.`);
  }
  checkTemplates(checkNoNul(typed));
  return typed;
});

export const secret = mapping('a secret', {
  secret: dottedName.describe('The name of a secret that the agent keeps on its own host.'),
});

const jobAndName = scalar({ wanted: 'a value such as JOB.NAME', code: 'bad-value' }, (typed) => {
  const [job = '', valueName, ...rest] = typed.split('.');
  if (valueName === undefined || rest.length > 0)
    return reject(`${quoted(typed)} does not name a value.\nWrite JOB.NAME, whichever step of the job sets it.`);
  if (isValueName(valueName)) return { job: checkName(job), name: valueName };
  return reject(`${quoted(valueName)} cannot be the name of a value.\nA name is ${VALUE_NAME_RULE}.`);
});

const valueReference = mapping("a job's value", {
  value: jobAndName.describe('JOB.NAME: what that job wrote to $ESTAFET_VALUES under that name.'),
  table: name.optional().describe("The job's table, if it is another."),
  match: word(['same-date', 'previous', 'latest']).optional().describe('Which cycle counts. Default: same-date.'),
  default: variableText.optional().describe('Used if the value is not set. Without it, the job then fails.'),
}).transform(({ value, ...rest }): ValueReference => ({ ...value, ...rest }));

/** `forValue` is the form of an entry that has the key `value`, or why there may be none. */
function variables<Entry>(forValue: z.ZodType<Entry> | string): z.ZodType<Record<string, Variables[string] | Entry>> {
  const forms = typeof forValue === 'string' ? [variableText, secret] : [variableText, secret, forValue];
  const entry = choice<Variables[string] | Entry>(forms, (given) => {
    if (!isMapping(given)) return variableText;
    return ['value', 'table', 'match', 'default'].some((key) => key in given) && !('secret' in given)
      ? forValue
      : secret;
  });
  return dictionary('a mapping such as { NAME: value }', variableName, entry);
}

export const env: z.ZodType<Variables> = variables<never>(
  'Only a workload of a table, or a step that is written there, can read a value.\nMove this to the "env" of the workload.',
);

export const jobEnv: z.ZodType<JobVariables> = variables(valueReference);
