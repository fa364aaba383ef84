// A batch is read by running each line against a client that records the change instead of making it.
import { buffer as readStream } from 'node:stream/consumers';
import { EXIT, invalid, Refusal } from '@estafet/shared/errors';
import { CONSOLE_LIMITS } from '@estafet/shared/limits';
import { decodeText, readTextFile } from '@estafet/shared/text/decode';
import type { Client, InputOf } from '../contract/client.ts';
import { ROUTES } from '../../generated/routes.ts';
import { runVerb } from './interpret.ts';
import { readLine } from '../console-line/line.ts';
import type { Session } from './session.ts';
import { PLAIN } from './text/style.ts';

type BatchCommand = InputOf<'batch'>['commands'][number];

/** Ends a verb at the moment that it asks for its change. */
class CommandCaptured extends Error {
  readonly command: BatchCommand;

  constructor(command: BatchCommand) {
    super(command.operation);
    this.command = command;
  }
}

/** Refuses with every bad line. Empty lines, and those that begin with `#`, are passed over. */
export async function readBatch(file: string, client: Client): Promise<BatchCommand[]> {
  const text =
    file === '-'
      ? decodeText(await readStream(process.stdin), 'Standard input')
      : readTextFile(file, CONSOLE_LIMITS.batchBytes);
  const lines = [...text.split('\n').entries()].filter(([, line]) => !/^\s*(#|$)/.test(line));
  if (lines.length === 0) throw invalid(`${file === '-' ? 'Standard input' : file} holds no command.`);
  if (lines.length > CONSOLE_LIMITS.batchCommands) {
    throw invalid(`${file} holds ${lines.length} commands. A batch may have ${CONSOLE_LIMITS.batchCommands} at most.`);
  }
  const commands: BatchCommand[] = [];
  const mistakes: string[] = [];
  for (const [index, line] of lines) {
    try {
      commands.push(await commandOf(line, client));
    } catch (error) {
      if (!(error instanceof Refusal) || error.kind === 'unreachable') throw error;
      mistakes.push(`${file}:${index + 1}  ${error.message}`);
    }
  }
  if (mistakes.length > 0) throw invalid([...mistakes, 'Nothing has changed.'].join('\n'));
  return commands;
}

async function commandOf(typed: string, controller: Client): Promise<BatchCommand> {
  const line = readLine(typed);
  if (['batch', 'wait', 'logs'].includes(line.verb)) throw invalid(`"${line.verb}" cannot be part of a batch.`);
  const client: Client = {
    call: (operation, input) =>
      ROUTES[operation].changes
        ? Promise.reject(new CommandCaptured({ operation, input }))
        : controller.call(operation, input),
  };
  const ignore = (): void => {};
  const session: Session = {
    client,
    style: PLAIN,
    write: ignore,
    note: ignore,
    yes: true,
    place: 'operator',
    exitCode: EXIT.done,
  };
  try {
    if (!(await runVerb(line, session))) return { operation: 'issue', input: { text: line.text } };
  } catch (error) {
    if (!(error instanceof CommandCaptured)) throw error;
    if (error.command.input.dryRun !== true) return error.command;
    throw invalid('One line cannot be a dry run. Give --dry-run to "batch" itself.');
  }
  throw invalid(`"${line.text}" changes nothing, so it cannot be part of a batch.`);
}
