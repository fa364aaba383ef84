import { existsSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { systemClock } from '@estafet/shared/clock';
import { addVerb } from '@estafet/shared/command-line';
import { lockFolder } from '@estafet/shared/folder-lock';
import { createLogger } from '@estafet/shared/logging';
import { defaultDataFolder } from '@estafet/shared/settings';
import { decoding } from '@estafet/shared/text/decode';
import { type Command, Option } from 'commander';
import { openSocket } from '../socket/open.ts';
import { withOwnCommand } from './own-command.ts';
import { dial } from '../link/dial.ts';
import { Link } from '../link/link.ts';
import { openAgent } from '../open-agent.ts';
import { loadMembership, readMembership, saveMembership } from '../settings/membership-file.ts';
import { agentDataFolder, type AgentSettings, readAgentSettings } from '../settings/settings.ts';
import { addHostOptions, type HostFlags, withPipedToken } from './host-options.ts';

interface RunFlags extends HostFlags {
  data?: string;
  ephemeral?: boolean;
}

/** Whoever started an ephemeral agent is waiting for it to go. */
const EPHEMERAL_GRACE_MS = 2000;
/** An agent that is a child may find its folder still held by the child of its parent's last life. */
const HANDOVER_MS = 10_000;

export function addRunVerb(program: Command): void {
  const verb = addVerb(
    program,
    'run',
    "Connect to the controller and run this system's jobs. Stopping the agent leaves them running.",
    'estafet-agent run --join - --workdir /srv/batch < token',
  ).option('--data <dir>', 'where the agent keeps its records (default: ~/.local/state/estafet/agent)');
  addHostOptions(verb, 'the current folder')
    .addOption(new Option('--ephemeral', 'end all jobs when the agent stops').hideHelp())
    .action(run);
}

async function run(given: RunFlags): Promise<void> {
  const flags = await withPipedToken(given);
  // Left to itself, the young heap grows by 30 MB under any burst of work, such as reading a job's output.
  setFlagsFromString('--semi-space-growth-factor=1');
  const stopRequest = whenToldToStop();
  const folder = agentDataFolder(flags.data, process.env, defaultDataFolder);
  const sources = { flags, env: process.env, folder };
  let lock;
  try {
    // A folder made in vain would be taken for the agent's by the other verbs.
    if (!existsSync(folder)) readMembership(folder, (await readAgentSettings(sources)).joinToken);
    lock = await lockFolder(folder, 'agent', process.send ? HANDOVER_MS : 0);
    const settings = await readAgentSettings(sources);
    await serve(settings, flags.ephemeral === true, stopRequest);
  } finally {
    lock?.release();
    // A job that is waiting for a data set, or the channel to a parent, must not keep a stopped agent alive.
    setImmediate(() => process.exit());
  }
}

/** A parent that gave the agent a channel takes the agent with it, however it dies. */
function whenToldToStop(): Promise<string> {
  return new Promise((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => resolve(signal));
    process.on('disconnect', () => resolve('its parent has gone'));
    if (process.send && !process.connected) resolve('its parent has gone');
  });
}

async function serve(settings: AgentSettings, isEphemeral: boolean, stopRequest: Promise<string>): Promise<void> {
  const { dataFolder, workdir, libraries, slots, graceMs } = settings;
  const membership = loadMembership(dataFolder, settings.joinToken);
  const { system } = membership;
  const logger = createLogger(`agent ${system}`);
  // `estafet run` shows its user what an ephemeral agent prints.
  if (!isEphemeral) decoding.warn = ({ file, line, message }) => logger.warn({ file, line }, message);
  const env = withOwnCommand(process.env, dataFolder, logger);
  const { agent, launcher } = openAgent({ system, settings, logger, env, isEphemeral });
  let link: Link | undefined;
  let closeControl: (() => void) | undefined;
  try {
    const cause = await new Promise<string>((resolve, reject) => {
      void stopRequest.then(resolve);
      process.on('uncaughtException', reject);
      link = new Link({
        ...{ host: agent, membership, dial, clock: systemClock, random: Math.random, log: logger },
        save: (changed) => saveMembership(dataFolder, changed),
        onShutdown: () => resolve('the controller told it to'),
        // Jobs need the agent to take them through their steps, wanted or not.
        onRejected: (refusal) => agent.activeOrders.length === 0 && reject(refusal),
      });
      closeControl = openSocket({ agent, link, settings, logger, stop: () => resolve('estafet-agent stop') });
      logger.info({ dataFolder, workdir, libraries, slots, runs: agent.activeOrders.length }, 'The agent has started');
      agent.start();
      link.start();
    });
    logger.info({ cause, runs: agent.activeOrders.length }, 'The agent is stopping');
  } finally {
    const loggedOut = link?.stop();
    closeControl?.();
    agent.close();
    if (isEphemeral) await launcher.endEverything(Math.min(graceMs, EPHEMERAL_GRACE_MS));
    await loggedOut;
  }
}
