// What the verbs that talk to the agent on this host have in common.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { addVerb } from '@estafet/shared/command-line';
import { invalid, Refusal } from '@estafet/shared/errors';
import type { Command } from 'commander';
import { call, explainClosed } from '../socket/client.ts';
import { type Endpoint, findEndpoint } from '../socket/endpoints.ts';
import { type Note, writeNote } from '../listeners/notes.ts';
import { agentDataFolder } from '../settings/settings.ts';

export interface LocalFlags {
  data?: string;
  json?: boolean;
}

export function addLocalVerb(program: Command, usage: string, description: string, ...examples: string[]): Command {
  const help = "the agent's data folder (default: ESTAFET_AGENT_DATA, which steps have, or the running agent's)";
  return addVerb(program, usage, description, ...examples).option('--data <dir>', help);
}

/** Operators set ESTAFET_DATA to the controller's folder, which is the likeliest way to name the wrong one. */
export function endpointFor({ data }: LocalFlags): Endpoint {
  const folder = agentDataFolder(data);
  if (!existsSync(join(folder, 'controller-folder'))) return findEndpoint(folder);
  const fix = "Name the agent's with --data or ESTAFET_AGENT_DATA.";
  throw invalid(`${folder} is the controller's data folder. ${fix}`);
}

/** Leaves a note for the agent. Returns whether anything listened for it, or undefined if it has to wait. */
export async function post(endpoint: Endpoint, note: Note): Promise<boolean | undefined> {
  let name;
  try {
    name = writeNote(endpoint.inbox, note);
  } catch (error) {
    throw explainClosed(endpoint, error);
  }
  try {
    return (await call(endpoint, 'collect', { note: name })).isHeard;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    say(`The agent in ${endpoint.folder} does not answer. This is kept, and sent when it is back.`);
    return undefined;
  }
}

/** For people. Standard output holds results alone. */
export function say(text: string): void {
  process.stderr.write(`${text}\n`);
}

export function show<Result>(result: Result, { json }: LocalFlags, asLines: (result: Result) => string[]): void {
  process.stdout.write(`${json ? JSON.stringify(result, null, 2) : asLines(result).join('\n')}\n`);
}
