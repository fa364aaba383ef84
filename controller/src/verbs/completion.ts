// What the word being typed may become: a verb, an option, or a name that the controller knows.
import { fold } from '@estafet/shared/names';
import type { Command } from 'commander';
import type { Client } from '../contract/client.ts';
import { consoleProgram } from './interpret.ts';
import { readLine } from '../console-line/line.ts';
import type { Session } from './session.ts';
import { currentTable, isZjosVerb, ZJOS_WORDS } from './zjos.ts';

const MOST_CANDIDATES = 200;

/** Gives the candidates, and the beginning of a word that they complete. */
export async function complete(typed: string, session: Session): Promise<[candidates: string[], word: string]> {
  const { text, verb } = readLine(`${typed}\0`);
  const words = text.slice(0, -1).split(/\s+/);
  const word = words.pop() ?? '';
  const all = await candidatesFor(words.length === 0 ? [] : [verb, ...words.slice(1)], word, session);
  return [all.filter((candidate) => fold(candidate).startsWith(fold(word))).slice(0, MOST_CANDIDATES), word];
}

async function candidatesFor(words: string[], word: string, session: Session): Promise<string[]> {
  const { client } = session;
  const [verb, ...operands] = words;
  let command = consoleProgram(session);
  if (verb === undefined || verb === 'help') {
    const verbs = command.commands.map((each) => each.name());
    return [...verbs, ...Object.keys(ZJOS_WORDS).map((each) => each.toUpperCase()), 'help', 'exit'];
  }
  if (isZjosVerb(verb)) {
    if (operands.length === 0 && ZJOS_WORDS[verb].length > 0) return ZJOS_WORDS[verb];
    if (/^TAB=/i.test(word)) return (await namesOf('table', client)).map((name) => `TAB=${name}`);
    if (!/^JOB=/i.test(word)) return ['JOB=', 'TAB='];
    return (await namesOf('workload', client, await currentTable(session))).map((name) => `JOB=${name}`);
  }
  const rest = [...words];
  while (command.commands.length > 0) {
    const name = rest.shift()?.toLowerCase();
    if (name === undefined) return command.commands.map((each) => each.name());
    const next = command.commands.find((each) => each.name() === name);
    if (next === undefined) return [];
    command = next;
  }
  return word.startsWith('-') ? command.options.flatMap(({ long }) => long ?? []) : operandsOf(command, rest, client);
}

async function operandsOf(command: Command, words: string[], client: Client): Promise<string[]> {
  const optionAt = (index: number): Command['options'][number] | undefined =>
    command.options.find(({ long, required }) => required && long === words[index]);
  const given = words.filter((word, index) => !word.startsWith('-') && optionAt(index - 1) === undefined);
  const option = optionAt(words.length - 1);
  const kind = option ? /<(.*)>/.exec(option.flags)?.[1] : command.registeredArguments[given.length]?.name();
  return option?.argChoices ?? namesOf(kind, client, given[0]);
}

async function namesOf(kind: string | undefined, client: Client, table = ''): Promise<string[]> {
  switch (kind) {
    case 'table':
      return (await client.call('tables', {})).tables.map(({ name }) => name);
    case 'workload':
      return (await client.call('table', { table })).outline.map(({ name }) => name);
    case 'system':
    case 'alternate':
      return (await client.call('agents', {})).agents.map(({ system }) => system);
    case 'resource':
      return (await client.call('resources', {})).resources.map(({ name }) => name);
    default:
      return [];
  }
}
