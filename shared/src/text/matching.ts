// How a line is held against a message or command trigger. Each match gives the argument: the text after the key.
import { RE2JS } from 're2js';
import { invalid, messageOf } from '../errors.ts';

export type LineMatcher = (line: string) => string | undefined;

/** The line begins with the text, in any case and without the text's trailing blanks. */
function textMatcher(text: string): LineMatcher {
  const key = text.trimEnd();
  const folded = key.toLowerCase();
  return (line) => (line.slice(0, key.length).toLowerCase() === folded ? line.slice(key.length).trim() : undefined);
}

/** The pattern is found anywhere in the line, in linear time. The argument is its first group, if it has one. */
export function patternMatcher(pattern: string): LineMatcher {
  const compiled = compile(pattern);
  return (line) => {
    // Most lines do not match, and this test is several times as fast as one that finds groups.
    if (!compiled.test(line)) return undefined;
    const match = compiled.matcher(line);
    if (!match.find()) return undefined;
    return compiled.groupCount() > 0 ? (match.group(1) ?? '') : line.slice(match.end()).trim();
  };
}

export function matchesWhole(pattern: string, text: string): boolean {
  return compile(pattern).matches(text);
}

function compile(pattern: string): RE2JS {
  try {
    return RE2JS.compile(pattern);
  } catch (error) {
    const cause = messageOf(error).replace('error parsing regexp: ', '');
    throw invalid(`"${pattern}" is not a pattern: ${cause}. Look-around and back references are not allowed.`);
  }
}

export function messageMatcher({ text, pattern }: { text?: string; pattern?: string }): LineMatcher {
  return pattern === undefined ? textMatcher(text ?? '') : patternMatcher(pattern);
}

/** The line begins with these whole words, in any case and with any blanks between them. */
export function commandMatcher(text: string): LineMatcher {
  const words = text.trim().toLowerCase().split(/\s+/);
  return (line) => {
    let rest = line.trim();
    for (const word of words) {
      const end = rest.search(/\s|$/);
      if (rest.slice(0, end).toLowerCase() !== word) return undefined;
      rest = rest.slice(end).trimStart();
    }
    return rest;
  };
}
