// What the caller of a procedure changes in it.
import { DCB_KEYWORDS } from '../syntax/keywords.ts';
import type { CodedAllocation, Parameters, Scope } from './coded.ts';
import { given } from './parameters.ts';

const IN_STREAM = ['*', 'DATA', 'DLM', 'SYMBOLS'];
const PATH = ['PATH', 'PATHOPTS', 'PATHMODE', 'PATHDISP'];
const DATA_SET = ['DSN', 'DISP'];

/** The parameters of a procedure's DD that cannot stand beside an overriding one, and so give way to it. */
const DISPLACED = new Map([
  ['*', [...IN_STREAM, ...PATH, ...DATA_SET, 'DUMMY', 'SYSOUT', 'DDNAME']],
  ['DATA', [...IN_STREAM, ...PATH, ...DATA_SET, 'DUMMY', 'SYSOUT', 'DDNAME']],
  ['DDNAME', [...IN_STREAM, ...PATH, ...DATA_SET, 'DUMMY', 'SYSOUT']],
  ['SYSOUT', [...IN_STREAM, ...PATH, ...DATA_SET, 'DUMMY', 'DDNAME']],
  ['PATH', [...IN_STREAM, ...DATA_SET, 'DUMMY', 'SYSOUT', 'DDNAME']],
  ['DSN', [...IN_STREAM, ...PATH, 'DUMMY', 'DDNAME']],
  ['DISP', [...IN_STREAM, ...PATH, 'SYSOUT', 'DDNAME']],
  ['LIKE', ['REFDD']],
  ['REFDD', ['LIKE']],
]);

export function overrideDd(original: CodedAllocation, override: CodedAllocation): CodedAllocation {
  // A DD with no parameters holds a place in a concatenation.
  if (override.parameters.size === 0 && !override.isFaulty) return original;
  const isCoded = (keyword: string): boolean => given(override.parameters, keyword) !== undefined;
  const displaced = [...DISPLACED].flatMap(([keyword, others]) => (isCoded(keyword) ? others : []));
  // SYSOUT can go with a temporary's name, but with no other.
  if (/^[^&]/.test(override.parameters.get('DSN')?.value.text ?? '')) displaced.push('SYSOUT');
  const survives = (keyword: string): boolean =>
    isCoded('DUMMY') ? keyword === 'DCB' || DCB_KEYWORDS.has(keyword) : !displaced.includes(keyword);
  const parameters = new Map([
    ...[...original.parameters].filter(([keyword]) => survives(keyword)),
    ...override.parameters,
  ]);
  const data = override.data ?? (parameters.has('*') || parameters.has('DATA') ? original.data : undefined);
  return { parameters, data, isFaulty: original.isFaulty || override.isFaulty, place: override.place };
}

/**
 * `calling` holds keywords such as `COND` and `PARM.STEP2`. One that names no step applies to every step, except
 * that PARM goes to the first and is taken away from the rest.
 */
export function overrideExec(own: Parameters, calling: Parameters, name: string, scope: Scope): Parameters {
  const merged = new Map(own);
  const isFirst = scope.entries.length === 0;
  const general = [...calling].filter(([keyword]) => !keyword.includes('.'));
  const particular = [...calling].filter(([keyword]) => keyword.endsWith(`.${name}`));
  for (const [coded, parameter] of [...general, ...particular]) {
    const [keyword = '', procstep] = coded.split('.');
    const isParm = keyword === 'PARM' || keyword === 'PARMDD';
    for (const displaced of isParm ? ['PARM', 'PARMDD'] : []) merged.delete(displaced);
    const value = isParm && procstep === undefined && !isFirst ? parameter.value.slice(0, 0) : parameter.value;
    const from = parameter.scope ?? (procstep === undefined ? scope.parent : scope);
    merged.set(keyword, { ...parameter, keyword, value, scope: from });
  }
  return merged;
}
