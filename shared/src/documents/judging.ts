// The keys that say how a step is judged: `ok` and `scan`.
import type { OkCodes } from '../conditions.ts';
import { DOCUMENT_LIMITS, STEP_LIMITS } from '../limits.ts';
import { patternMatcher } from '../text/matching.ts';
import { patternGrowth } from '../text/pattern-growth.ts';
import { choice, converted, list, mapping, refuse, scalar } from './shapes.ts';
import { checkLine, integer, reject } from './values.ts';

const HIGHEST_CC = 65_535;

const highestOk = integer(0, HIGHEST_CC);
const eachOk = converted(list(highestOk), (codes) => [...new Set(codes)].sort((a, b) => a - b));

export const okCodes = choice<OkCodes>([highestOk, eachOk], (value) => (Array.isArray(value) ? eachOk : highestOk));

const pattern = scalar({ wanted: 'a regular expression, as text', code: 'bad-pattern' }, (typed) => {
  const [line, most] = [checkLine(typed), DOCUMENT_LIMITS.patternGrowthCharacters];
  if (!(patternGrowth(line) <= most)) {
    const cause = `Written out, the repeats of this pattern add more than ${most} characters, which is the limit.`;
    return reject(`${cause}\nWrite * or + in place of a count such as {1000}.`);
  }
  patternMatcher(line);
  return line;
});

const scanEntry = mapping('a scan entry', {
  pattern: pattern.describe('A regular expression, which is sought in each line of output.'),
  cc: integer(1, HIGHEST_CC).describe('The cc that the step is raised to if a line matches.'),
});

export const scan = converted(list(scanEntry, { mayBeEmpty: true }), (entries, context) => {
  if (entries.length <= STEP_LIMITS.scanEntries) return entries;
  const cause = `This list has more than ${STEP_LIMITS.scanEntries} entries, which is the limit.`;
  return refuse(context, 'too-large', `${cause}\nJoin the patterns of one cc with |.`);
});
