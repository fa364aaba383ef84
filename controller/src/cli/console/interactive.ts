// `estafet console` at a terminal.
import { errnoOf, EXIT, messageOf, Refusal } from '@estafet/shared/errors';
import { printable } from '@estafet/shared/text/printable';
import { complete } from '../../verbs/completion.ts';
import { interpret } from '../../verbs/interpret.ts';
import { readLine } from '../../console-line/line.ts';
import type { Session } from '../../verbs/session.ts';
import { safe } from '../../verbs/text/safe.ts';
import { messageLine, renderStatus } from '../../verbs/text/status.ts';
import type { HttpClient } from '../../contract/http-client.ts';
import { isYes } from '../operator.ts';
import { lostPanel, panelOf } from './panel.ts';
import { Prompt } from './prompt.ts';
import { Watch } from './watch.ts';

export async function runConsole(find: () => HttpClient, shell: Session): Promise<void> {
  const { style, client } = shell;
  const first = safe(await client.call('status', {}));
  let { now } = first;
  shell.write(`${renderStatus(first, style)}\nHELP lists the commands, Tab completes them, and exit leaves.\n\n`);

  const prompt = new Prompt(style, async (typed) => safe(await complete(typed, shell)));
  prompt.setPanel(panelOf(first, style));
  const watch = new Watch(find, {
    onMessage: (message) => prompt.print(`${messageLine(safe(message), style, now)}\n`),
    onStatus: (status) => {
      now = status.now;
      prompt.setPanel(panelOf(safe(status), style));
    },
    onLoss: (cause) => {
      prompt.print(`${style.paint('bad', printable(cause))}\n`);
      prompt.setPanel(lostPanel(style));
    },
    onReturn: () => prompt.print(`${style.paint('good', 'The controller is back.')}\n`),
  });
  const watching = watch.run();
  try {
    for (let line; (line = await prompt.command()) !== undefined && !/^\s*(exit|quit)\s*$/i.test(line);) {
      await carryOut(line, prompt, shell);
    }
  } finally {
    watch.stop();
    prompt.close();
    await watching;
  }
}

async function carryOut(line: string, prompt: Prompt, shell: Session): Promise<void> {
  const interruption = new AbortController();
  prompt.onInterrupt = () => interruption.abort();
  const ask = async (question: string): Promise<boolean> => isYes(await prompt.answer(question));
  try {
    await interpret(readLine(line), { ...shell, ask, signal: interruption.signal, exitCode: EXIT.done });
  } catch (error) {
    if (!(error instanceof Refusal) && errnoOf(error) === undefined) throw error;
    shell.note(`${shell.style.paint('bad', printable(messageOf(error)))}\n`);
  }
}
