import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '@estafet/shared/errors';
import { printableLine } from '@estafet/shared/text/printable';
import type { Command } from 'commander';
import { call } from '../socket/client.ts';
import { addLocalVerb, endpointFor, type LocalFlags, say } from './local-agent.ts';

const CONNECT_MS = 10_000;
const CONNECT_POLL_MS = 50;

export function addLinkVerbs(program: Command): void {
  const add = (verb: string, description: string, action: (flags: LocalFlags) => Promise<void>): void =>
    void addLocalVerb(program, verb, description, `estafet-agent ${verb}`).action(action);
  add('connect', 'Dial the controller now, and wait until it has answered.', connect);
  add('disconnect', 'Log out and stay away until "connect". Jobs run on, and their events wait.', disconnect);
  add('drop', 'Cut a connection that hangs. The agent dials again.', drop);
  add('stop', 'Stop the agent. Running steps run on, and the next agent adopts them.', stop);
}

async function connect(flags: LocalFlags): Promise<void> {
  const endpoint = endpointFor(flags);
  await call(endpoint, 'connect', {});
  for (const until = performance.now() + CONNECT_MS; ; await sleep(CONNECT_POLL_MS)) {
    const { link } = await call(endpoint, 'status', {});
    if (link.address !== null) return say(`Connected to the controller at ${printableLine(link.address)}.`);
    if (performance.now() < until) continue;
    const causes = link.failures.map(({ address, cause }) => printableLine(`${address}: ${cause}`));
    throw new Refusal('unreachable', ['No controller has answered. The agent keeps trying.', ...causes].join('\n'));
  }
}

async function disconnect(flags: LocalFlags): Promise<void> {
  await call(endpointFor(flags), 'disconnect', {});
  say('Disconnected. Jobs run on, and their events wait for "estafet-agent connect".');
}

async function drop(flags: LocalFlags): Promise<void> {
  await call(endpointFor(flags), 'drop', {});
  say('The connection is cut. The agent dials again.');
}

async function stop(flags: LocalFlags): Promise<void> {
  const { runs } = await call(endpointFor(flags), 'stop', {}, { awaitsExit: true });
  const jobs = runs === 1 ? 'One job goes' : `${runs} jobs go`;
  say(`The agent has stopped.${runs === 0 ? '' : ` ${jobs} on to the end of the step, and further when it is back.`}`);
}
