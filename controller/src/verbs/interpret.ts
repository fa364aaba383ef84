// Carries out one line of the console language in a session.
import { applyEncodingOption } from '@estafet/shared/command-line';
import { EXIT, invalid, Refusal } from '@estafet/shared/errors';
import { didYouMean } from '@estafet/shared/names';
import { printable } from '@estafet/shared/text/printable';
import { Command, CommanderError } from 'commander';
import { type EventText, hasPlaceholder } from '../console-line/placeholders.ts';
import { withEventText } from './event-operands.ts';
import { type Line, spokenText } from '../console-line/line.ts';
import type { Session } from './session.ts';
import { changeLines } from './text/change.ts';
import { paragraphs } from './text/layout.ts';
import { safe } from './text/safe.ts';
import { addOperatorVerbs } from './definitions/index.ts';
import { isZjosVerb, translate, ZJOS_HELP, ZJOS_WORDS } from './zjos.ts';

/** The verbs, bound to a session. Commander remembers options, so each command needs its own. */
export function consoleProgram(session: Session): Command {
  const program = new Command('estafet').exitOverride().showSuggestionAfterError();
  program.configureOutput({
    writeOut: (text) => session.write(text),
    writeErr: (text) => session.note(printable(text)),
    getOutHelpWidth: () => session.style.columns,
    getOutHasColors: () => false,
    getErrHasColors: () => false,
  });
  if (session.place === 'operator') program.hook('preAction', applyEncodingOption);
  addOperatorVerbs(program, session);
  return program.addHelpText('after', ZJOS_HELP);
}

/** Runs the verb that a line names. False if it names none. A mistake in its use is thrown as a refusal. */
export async function runVerb({ verb, operands, event }: Line, session: Session): Promise<boolean> {
  if (isZjosVerb(verb)) {
    for (const words of await translate(verb, operands(), session, event))
      await parse(consoleProgram(session), words, event);
    return true;
  }
  const program = consoleProgram(session);
  const named = program.commands.find((command) => command.name() === verb);
  if (named === undefined && verb !== 'help') return false;
  const words = operands();
  const hasVerbNext = named === undefined || named.commands.length > 0;
  const [next, ...rest] = words;
  if (named === undefined && next !== undefined && isZjosVerb(next.toLowerCase()))
    session.write(`${ZJOS_HELP.trim()}\n`);
  else
    await parse(program, [verb, ...(hasVerbNext && next !== undefined ? [next.toLowerCase(), ...rest] : words)], event);
  return true;
}

async function parse(program: Command, words: string[], event?: EventText): Promise<void> {
  const silence = (command: Command): void => {
    command.configureOutput({ outputError: () => {} });
    command.commands.forEach(silence);
  };
  silence(program);
  try {
    await program.parseAsync(event ? withEventText(program, words, event) : words, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === EXIT.done) return;
    const cause =
      error.code === 'commander.help' ? `"${words.join(' ')}" needs one of the verbs above.` : error.message;
    throw invalid(cause);
  }
}

/** A line is a verb, an event that a rule or a trigger listens for, or both. */
export async function interpret(line: Line, session: Session): Promise<void> {
  if (line.text === '') return;
  let isVerb = true;
  let misuse: Refusal | undefined;
  try {
    isVerb = await runVerb(line, session);
  } catch (error) {
    // "START BILLING" may be meant for a trigger, though `start` is a verb.
    if (!isMisuse(error)) throw error;
    misuse = error;
  }
  if (isVerb && (/\s(--dry-run|--help|-h)(\s|$)/.test(line.text) || !(await mayIssue(session)))) {
    if (misuse) throw misuse;
    return;
  }
  try {
    const issued = await session.client.call('issue', { text: spokenText(line) });
    if (!isVerb || misuse) session.write(paragraphs(changeLines(safe(issued), session.style)));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (misuse) throw misuse;
    if (!isVerb) throw isMisuse(error) ? unknownVerb(line, session) : error;
  }
}

/** A viewer's verb is no event. To offer it as one would be audited as a change that the viewer had tried. */
async function mayIssue({ client }: Session): Promise<boolean> {
  try {
    return (await client.call('me', {})).role !== 'viewer';
  } catch (error) {
    // The verb may have stopped the controller, and HELP needs none.
    if (error instanceof Refusal) return false;
    throw error;
  }
}

function isMisuse(error: unknown): error is Refusal {
  return error instanceof Refusal && (error.kind === 'invalid' || error.kind === 'not-found');
}

function unknownVerb(line: Line, session: Session): Refusal {
  const [typed = ''] = line.text.split(/\s/);
  if (line.event && hasPlaceholder(typed)) {
    const cause = `No rule or trigger listens for "${spokenText(line)}".`;
    return invalid(`${cause} An event's text is never taken as a verb.`);
  }
  const verbs = [...consoleProgram(session).commands.map((command) => command.name()), ...Object.keys(ZJOS_WORDS)];
  const fix = didYouMean(typed, verbs) || ' HELP lists the commands.';
  return invalid(`"${typed}" is not a command, and no rule or trigger listens for this line.${fix}`);
}
