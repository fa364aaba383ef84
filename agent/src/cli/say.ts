// The verbs by which a step, or anything else on this host, says something: wto, command and ask.
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { systemClock } from '@estafet/shared/clock';
import { invalid, Refusal } from '@estafet/shared/errors';
import { LISTENER_LIMITS } from '@estafet/shared/limits';
import { parseDuration } from '@estafet/shared/time/durations';
import type { Command } from 'commander';
import { AgentUnreachable, call } from '../socket/client.ts';
import type { Endpoint } from '../socket/endpoints.ts';
import { isText } from '../listeners/notes.ts';
import { addLocalVerb, endpointFor, type LocalFlags, post, say } from './local-agent.ts';

const REDIAL_MS = 200;

export function addSayVerbs(program: Command): void {
  addLocalVerb(
    program,
    'wto <text...>',
    "Write a message to the operators' console. Message triggers and rules hear it too.",
    'estafet-agent wto "LEDGER READY for $ESTAFET_DATE"',
  ).action(wto);
  addLocalVerb(
    program,
    'command <text...>',
    'Issue a command that a trigger or a rule listens for.',
    'estafet-agent command "CLOSE BRANCH 042"',
  ).action(command);
  addLocalVerb(
    program,
    'ask <text...>',
    'Put a question to the operators, wait, and print the answer that "estafet reply" gives.',
    'answer=$(estafet-agent ask "Totals differ by 12.50. Post anyway?")',
  )
    .option('--timeout <duration>', 'withdraw the question after this time, and exit with 3')
    .action(ask);
}

async function wto(words: string[], flags: LocalFlags): Promise<void> {
  const { ESTAFET_WORKLOAD: job, ESTAFET_RUN_ID: runId } = process.env;
  const note = { kind: 'wto', at: Date.now(), text: textOf(words), job, runId } as const;
  await post(endpointFor(flags), note);
}

async function command(words: string[], flags: LocalFlags): Promise<void> {
  const note = { kind: 'command', at: Date.now(), text: textOf(words) } as const;
  if ((await post(endpointFor(flags), note)) !== false) return;
  throw new Refusal(
    'not-found',
    'No trigger or rule listens for this command here. "estafet-agent list ems" shows what does.',
  );
}

async function ask(words: string[], flags: LocalFlags & { timeout?: string }): Promise<void> {
  const text = textOf(words);
  const limit = new AbortController();
  const callOff =
    flags.timeout === undefined ? undefined : systemClock.after(parseDuration(flags.timeout), () => limit.abort());
  try {
    process.stdout.write(`${await answerTo(text, endpointFor(flags), limit.signal)}\n`);
  } catch (error) {
    throw limit.signal.aborted ? new Refusal('timeout', `Nobody answered within ${flags.timeout}.`) : error;
  } finally {
    callOff?.();
  }
}

/** It outwaits a restart of the agent. Where no agent has ever run there is no inbox, and nothing to wait for. */
async function answerTo(text: string, endpoint: Endpoint, signal: AbortSignal): Promise<string> {
  const question = { id: randomUUID(), text, job: process.env.ESTAFET_WORKLOAD, runId: process.env.ESTAFET_RUN_ID };
  for (let isFirst = true; ; isFirst = false) {
    try {
      return (await call(endpoint, 'ask', question, { signal })).answer;
    } catch (error) {
      if (!(error instanceof AgentUnreachable) || !existsSync(endpoint.inbox)) throw error;
      if (isFirst) say('The agent is not running. The question waits for it.');
    }
    await sleep(REDIAL_MS, undefined, { signal });
  }
}

function textOf(words: string[]): string {
  const text = words.join(' ');
  if (text.trim() === '') throw invalid('The text is empty.');
  if (!isText(text)) throw invalid(`The text is longer than ${LISTENER_LIMITS.lineBytes / 1024} KiB.`);
  return text;
}
