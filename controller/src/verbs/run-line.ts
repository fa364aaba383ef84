// The console language inside the controller: for the web console's command line, and `command:` lines in tables.
import { EXIT, exitCodeOf, Refusal } from '@estafet/shared/errors';
import { printable } from '@estafet/shared/text/printable';
import type { Client, OutputOf } from '../contract/client.ts';
import type { EventText } from '../console-line/placeholders.ts';
import { interpret } from './interpret.ts';
import { readLine } from '../console-line/line.ts';
import type { Session } from './session.ts';
import { PLAIN } from './text/style.ts';

interface LineOptions extends Partial<Pick<Session, 'yes' | 'confirm' | 'signal' | 'table'>> {
  /** What `&arg` and `&text` stand for. */
  event?: EventText;
}

/** With `asks`, nothing has changed, and the line can be sent again with `yes`, and with the `previewId` as `confirm`. */
export async function runLine(
  line: string,
  client: Client,
  { yes = false, confirm, signal, table, event }: LineOptions = {},
): Promise<OutputOf<'console'>> {
  let [text, asks] = ['', false];
  const write = (more: string): void => void (text += more);
  let previewId: string | undefined;
  const ask = (question: string, about?: string | null): Promise<boolean> => {
    previewId = about ?? undefined;
    write(`${question}\n`);
    asks = true;
    return Promise.resolve(false);
  };
  const session: Session = {
    client,
    style: PLAIN,
    write,
    note: write,
    ask,
    yes,
    confirm,
    place: 'controller',
    signal,
    table,
    exitCode: EXIT.done,
  };
  try {
    await interpret(readLine(line, event), session);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (!asks) write(`${printable(error.message)}\n`);
    session.exitCode = exitCodeOf(error);
  }
  return { text, exitCode: session.exitCode, asks, ...(previewId !== undefined && { previewId }) };
}
