// What a console line in a table names, going by what its verb calls its operands and the values of its options.
import { Refusal } from '@estafet/shared/errors';
import { VERB_USAGES } from '../../generated/verbs.ts';
import { readLine } from '../console-line/line.ts';
import { hasPlaceholder } from '../console-line/placeholders.ts';
import type { UseKind } from '../contract/display.ts';

const KINDS = new Map<string | undefined, UseKind>([
  ['system', 'system'],
  ['alternate', 'system'],
  ['resource', 'resource'],
  ['member', 'member'],
]);

export function namesInLine(text: string): { kind: UseKind; name: string; verb: string }[] {
  const words = wordsOf(text);
  const usage = VERB_USAGES.find(({ verb }) => verb.every((word, index) => words[index]?.toLowerCase() === word));
  if (!usage) return [];
  const [rest, operands] = [words.slice(usage.verb.length), [...usage.operands]];
  const given: [role: string | undefined, value: string | undefined][] = [];
  let hasOptions = true;
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (hasOptions && word === '--') hasOptions = false;
    else if (!hasOptions || !word.startsWith('-')) given.push([operands.shift(), word]);
    else {
      const [flag = '', value] = word.split(/=(.*)/);
      if (Object.hasOwn(usage.options, flag)) given.push([usage.options[flag], value ?? rest.shift()]);
    }
  }
  return given.flatMap(([role, name]) => {
    const kind = KINDS.get(role);
    return kind && name !== undefined && !hasPlaceholder(name) ? { kind, name, verb: usage.verb.join(' ') } : [];
  });
}

/** None for a line that could not be carried out, as with a quote left open. */
function wordsOf(text: string): string[] {
  try {
    const { verb, operands } = readLine(text);
    return [verb, ...operands()];
  } catch (error) {
    if (error instanceof Refusal) return [];
    throw error;
  }
}
