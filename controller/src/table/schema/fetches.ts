import { datedLine } from '@estafet/shared/documents/dated';
import { quoted } from '@estafet/shared/documents/faults';
import { list, mapping, refuse, scalar } from '@estafet/shared/documents/shapes';
import { boolean, checkName, withoutAbsent } from '@estafet/shared/documents/values';
import { isPattern } from '@estafet/shared/names';
import { splitGlob, staysInside } from '@estafet/shared/paths';
import type { Fetch } from '../definition.ts';

const job = scalar({ wanted: 'the name of a job, or a pattern', code: 'bad-name' }, (typed) => {
  if (!isPattern(typed)) return checkName(typed);
  checkName(typed.replace(/[*?]/g, '_'));
  return typed;
});

const fetch = mapping('a fetch', {
  job: job.describe('A predecessor in this table, or a pattern such as LOAD_*.'),
  file: datedLine.describe('A file, glob, folder or data set among the outputs of that job.'),
  to: datedLine.optional().describe("Its place in this job's folder. With a slash at the end, a folder to put it in."),
  optional: boolean.optional().describe('With true, the job runs even if that job has made no such file.'),
}).transform(({ job, file, optional, ...given }, context): Fetch => {
  // A generation is (0) where it was made, and a new one where it arrives.
  const to = given.to ?? splitGlob(file)?.folder ?? file.replace(/^([A-Z0-9@#$.-]+)\(0\)$/, '$1(+1)');
  const key = given.to === undefined ? 'file' : 'to';
  if (!staysInside(to)) {
    const message = `${quoted(to)} is outside the job's folder, where no fetch may land.`;
    return refuse(context, 'bad-path', `${message}\nGive "to" as a path that neither begins with / nor has "..".`, [
      key,
    ]);
  }
  if (isPattern(to))
    return refuse(context, 'bad-path', `"to" cannot have a wildcard.\nName a folder. &job stands for the job's name.`, [
      key,
    ]);
  const isOwnFolder = /^(\.?\/)*\.?$/.test(to);
  return withoutAbsent({ job, file, to: isOwnFolder ? './' : to, optional: optional || undefined });
});

export const fetches = list(fetch);
