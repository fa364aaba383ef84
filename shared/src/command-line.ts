// What both commands do alike: version, help with an example, and how a mistake ends the process.
import { Command, CommanderError } from 'commander';
import manifest from '../package.json' with { type: 'json' };
import { errnoOf, EXIT, exitCodeOf, messageOf, Refusal } from './errors.ts';
import { decoding } from './text/decode.ts';
import { printable } from './text/printable.ts';

export const VERSION: string = manifest.version;

/**
 * Set by the launchd job. launchd starts a job again after any exit code but 0, and wrong settings do not mend by
 * trying again, so they then end the command with 0.
 */
export const UNDER_LAUNCHD = 'ESTAFET_UNDER_LAUNCHD';

/** For every verb that reads a user's text files. */
export const ENCODING_OPTION = [
  '--encoding <name>',
  'the encoding of files that are not UTF-8 or UTF-16 (default: windows-1252, with a warning)',
] as const;

export function createProgram(name: string, description: string): Command {
  const program = new Command(name).description(description).version(VERSION);
  program.configureOutput({ outputError: (text, write) => write(printable(text)) });
  return program.exitOverride().showSuggestionAfterError().hook('preAction', applyEncodingOption);
}

/** Adds a verb such as `report <table>`. Its help ends with the examples. */
export function addVerb(parent: Command, usage: string, description: string, ...examples: string[]): Command {
  const verb = parent.command(usage).description(description);
  if (examples.length === 0) return verb;
  return verb.addHelpText('after', `\nExample:\n${examples.map((example) => `  ${example}`).join('\n')}`);
}

/** A `preAction` hook. */
export function applyEncodingOption(_program: Command, verb: Command): void {
  decoding.encoding = verb.opts<{ encoding?: string }>().encoding;
  decoding.warnedFiles.clear();
}

export async function runProgram(program: Command): Promise<void> {
  // `estafet report … | head` closes the pipe early, which is no fault.
  process.stdout.on('error', (error) => process.exit(errnoOf(error) === 'EPIPE' ? EXIT.done : EXIT.failed));
  const isUnderLaunchd = process.env[UNDER_LAUNCHD] === '1';
  // The commands that jobs run must keep their exit codes.
  delete process.env[UNDER_LAUNCHD];
  await parseAndRun(program);
  if (isUnderLaunchd && process.exitCode === EXIT.badInput) process.exitCode = EXIT.done;
}

async function parseAndRun(program: Command): Promise<void> {
  try {
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.badInput;
      return;
    }
    const isExplained = error instanceof Refusal || errnoOf(error) !== undefined;
    const text = !isExplained && error instanceof Error ? (error.stack ?? error.message) : messageOf(error);
    process.stderr.write(`${printable(text)}\n`);
    process.exitCode = exitCodeOf(error);
  }
}
