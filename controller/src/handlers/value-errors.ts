// What is wrong with one value of a request, in words that follow the value's name.
import type { z } from 'zod';

const KINDS: Record<string, string> = {
  string: 'text',
  int: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
  array: 'a list',
};
const UNITS: Record<string, string> = { string: 'characters', array: 'entries' };

export function describeMistake(issue: z.core.$ZodRawIssue): string {
  if (issue.input === undefined) return 'is missing';
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${KINDS[issue.expected] ?? 'an object'}`;
    case 'too_big':
      return bounded(issue.origin, issue.inclusive === false ? 'less than' : 'at most', issue.maximum);
    case 'too_small':
      if (issue.origin in UNITS && issue.minimum === 1) return 'must not be empty';
      return bounded(issue.origin, issue.inclusive === false ? 'more than' : 'at least', issue.minimum);
    case 'invalid_value':
      return `must be one of ${issue.values.map(String).join(', ')}`;
    case 'unrecognized_keys':
      return `must not have "${issue.keys[0]}"`;
    default:
      return 'is not in a form that it can have';
  }
}

function bounded(origin: string, side: string, bound: number | bigint): string {
  return origin in UNITS ? `must have ${side} ${bound} ${UNITS[origin]}` : `must be ${side} ${bound}`;
}
