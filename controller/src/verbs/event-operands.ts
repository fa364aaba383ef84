// Puts an event's text into a rule's line. The line is taken apart as its author wrote it, and only then filled in,
// so that the text chooses no verb, option or pattern. With the argument `--always`, `hold t &arg --reason &arg`
// becomes `hold --reason=--always -- t --always`.
import { invalid, Refusal } from '@estafet/shared/errors';
import { isPattern } from '@estafet/shared/names';
import { shellWord } from '../lib/shell-word.ts';
import type { Command } from 'commander';
import { type EventText, fillIn, hasPlaceholder } from '../console-line/placeholders.ts';

/** The operands, by their names in a verb's usage, in which `*` and `?` are wildcards. */
const PATTERN_OPERANDS = ['workload', 'pattern'];

export function withEventText(program: Command, written: string[], event: EventText): string[] {
  const rest = [...written];
  const verbs: string[] = [];
  let command = program;
  while (command.commands.length > 0) {
    const [word = ''] = rest;
    const named = command.commands.find((each) => each.name() === word);
    if (hasPlaceholder(word)) throw misplaced(word, 'a verb');
    // Help, or a mistake that the parser will explain.
    if (!named) return written;
    command = named;
    verbs.push(word);
    rest.shift();
  }

  const [options, operands]: [string[], string[]] = [[], []];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === '--') operands.push(...rest.splice(0));
    else if (!/^-./.test(word)) operands.push(word);
    else {
      const [flag = ''] = word.split('=');
      if (hasPlaceholder(flag)) throw misplaced(word, 'an option');
      const option = command.options.find(({ long, short }) => word === long || word === short);
      const value = option?.required ? rest.shift() : undefined;
      options.push(fillIn(value === undefined ? word : `${option?.long}=${value}`, event));
    }
  }
  return [...verbs, ...options, '--', ...operands.map((word, index) => operandOf(command, index, word, event))];
}

function operandOf(command: Command, index: number, word: string, event: EventText): string {
  const filled = fillIn(word, event);
  if (command.name() === 'rcmd' && index > 0) return shellWord(filled);
  const takesPattern = PATTERN_OPERANDS.includes(command.registeredArguments[index]?.name() ?? '');
  if (takesPattern && isPattern(fillIn(word.replace(/[*?]/g, ' '), event))) {
    throw new Refusal('not-found', `Nothing is named "${filled}". An event's text is never taken as a pattern.`);
  }
  return filled;
}

function misplaced(word: string, what: string): Refusal {
  return invalid(`"${word}" stands where ${what} belongs. An event's text can only be an operand.`);
}
