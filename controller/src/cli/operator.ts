// The operator's verbs at a shell.
import { EXIT, invalid } from '@estafet/shared/errors';
import type { Command } from 'commander';
import type { Session } from '../verbs/session.ts';
import { styleOf } from '../verbs/text/style.ts';
import { addOperatorVerbs } from '../verbs/definitions/index.ts';
import type { Client } from '../contract/client.ts';
import { connect } from '../contract/http-client.ts';
import { clearProgress, ifSlow, whileBusy } from './progress-line.ts';
import { isLeftByRun } from './run/folder.ts';

export const DATA_OPTION = [
  '--data <dir>',
  "the controller's data folder (default: ESTAFET_DATA, or your login)",
] as const;

export function addShellVerbs(program: Command): void {
  let data: string | undefined;
  const session = shellSession(() => showingProgress(connect({ data })));
  session.whileBusy = whileBusy;
  session.durations = async (table) =>
    data !== undefined && isLeftByRun(data)
      ? (await import('./run/learned.ts')).learnedIn(data, table)
      : session.client.call('durations', { table });
  for (const verb of addOperatorVerbs(program, session).flatMap((verb) =>
    verb.commands.length > 0 ? verb.commands : verb,
  )) {
    verb
      .option(...DATA_OPTION)
      .hook('preAction', () => {
        const options = verb.opts<{ data?: string }>();
        ({ data } = options);
        // Some verbs pass all their options on to the controller.
        delete options.data;
        refuseBrokenText(verb, process.argv);
      })
      .hook('postAction', () => void (process.exitCode = session.exitCode));
  }
}

/** In `rcmd core apt install -y foo`, the `-y` would be taken for this command's, and the rest run without it. */
function refuseBrokenText(verb: Command, typed: string[]): void {
  if (verb.registeredArguments.at(-1)?.name() !== 'text') return;
  const words: unknown = verb.processedArgs.at(-1);
  if (!Array.isArray(words)) return;
  const isQuoted = words.length === 1 && /\s/.test(String(words[0]));
  if (isQuoted || (words.length < 2 && verb.name() !== 'rcmd')) return;
  const isWholeAt = (start: number): boolean =>
    words.every((word, index) => typed[start + index] === word) && !/^-\w$/.test(typed[start + words.length] ?? '');
  if (typed.includes('--') || typed.some((_, start) => isWholeAt(start))) return;
  throw invalid(
    `Part of that text would be taken for an option of "${verb.name()}". Put the text in quotes, and options before it.`,
  );
}

/** The controller is looked for at each call: some verbs need none, and one that was restarted may have moved. */
export function shellSession(find: () => Client): Session {
  return {
    client: { call: async (name, input) => find().call(name, input) },
    get style() {
      return styleOf(process.stdout);
    },
    write: (text) => writeTo(process.stdout, text),
    note: (text) => writeTo(process.stderr, text),
    get ask() {
      return process.stdin.isTTY && process.stderr.isTTY ? askAtTerminal : undefined;
    },
    yes: false,
    place: 'operator',
    exitCode: EXIT.done,
  };
}

/** A call that asks the controller to wait is slow on purpose, and its verb says what it waits for. */
function showingProgress(client: Client): Client {
  return {
    call: (name, input) =>
      'waitMs' in input
        ? client.call(name, input)
        : ifSlow('The controller is working', () => client.call(name, input)),
  };
}

function writeTo(stream: NodeJS.WriteStream, text: string): void {
  clearProgress();
  stream.write(text);
}

export function isYes(answer: string | undefined): boolean {
  return /^y(es)?$/i.test(answer?.trim() ?? '');
}

async function askAtTerminal(question: string): Promise<boolean> {
  const { createInterface } = await import('node:readline');
  const lines = createInterface({ input: process.stdin, terminal: false });
  process.stderr.write(`${question} [y/N] `);
  for await (const line of lines) {
    lines.close();
    return isYes(line);
  }
  return false;
}
