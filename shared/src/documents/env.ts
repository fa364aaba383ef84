import { DOCUMENT_LIMITS } from '../limits.ts';
import { checkTemplates } from '../time/templates.ts';
import { quoted } from './faults.ts';
import { dictionary, mapping, scalar, shortOrLong } from './shapes.ts';
import { checkNoNul, dottedName, reject } from './values.ts';

export type Variables = Record<string, string | { secret: string }>;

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

export const env = dictionary(
  'a mapping such as { NAME: value }',
  variableName,
  shortOrLong<Variables[string]>(variableText, secret),
);
