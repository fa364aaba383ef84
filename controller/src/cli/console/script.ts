import { EXIT } from '@estafet/shared/errors';
import { interpret } from '../../verbs/interpret.ts';
import { readLine } from '../../console-line/line.ts';
import type { Session } from '../../verbs/session.ts';

/** Stops at the first line that fails, as those after it may count on it. */
export async function runScript(lines: Iterable<string> | AsyncIterable<string>, session: Session): Promise<void> {
  for await (const line of lines) {
    if (!line.trimStart().startsWith('#')) await interpret(readLine(line), session);
    if (session.exitCode !== EXIT.done) return;
  }
}
