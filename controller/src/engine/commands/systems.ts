import { invalid } from '@estafet/shared/errors';
import { fold, isName, isSystemName, NAME_RULE, sameName } from '@estafet/shared/names';
import { plural } from '@estafet/shared/text/plural';
import { takesWork } from '../flow/capacity.ts';
import { destinationOf, isRouted } from '../state/placement.ts';
import { endRun } from '../flow/end-run.ts';
import { forgetHost } from '../flow/lost-past.ts';
import { endSingleJob, hasRoomForSingleJob, queueSingleJob } from '../flow/single-jobs.ts';
import { hearLine } from '../rules/hearing.ts';
import { listeningFor } from '../state/listeners.ts';
import { commandLine } from '../messages/spelling.ts';
import type { Facts } from '../state/facts.ts';
import { systemOf } from '../state/lookup.ts';
import { plansOf } from '../state/snapshot.ts';
import type { State, System } from '../state/state.ts';
import { conflict, findSystem } from './address.ts';
import type { Answer, CommandDefinitions, Context } from './command.ts';
import { hindrances } from './cycles.ts';

function* addAgent(
  { state }: Context,
  { system, secretHash, replace }: { system: string; secretHash: string; replace?: boolean },
): Facts<Answer> {
  if (!isSystemName(system)) throw invalid(`"${system}" cannot name a system. Use ${NAME_RULE}, and dots.`);
  const standing = state.systems.get(fold(system))?.record;
  // A token that no agent has used may have been mislaid, and is replaced without ado.
  if (standing?.secretHash !== undefined && standing.since !== undefined && !replace) {
    throw conflict(`${standing.name} has an agent already. To revoke its token and make a new one, add --replace.`);
  }
  const isUnasked = standing?.secretHash !== undefined && !replace;
  const mayHaveRun = state.site.isCatchingUp && standing?.secretHash === undefined && !standing?.unheard;
  yield { type: 'agent-added', system, secretHash };
  if (mayHaveRun) yield { type: 'agent-unheard', system };
  const warnings = isUnasked ? [`The earlier token of ${system}, which no agent had used, is revoked.`] : [];
  return { summary: `${system} has a new join token.`, warnings };
}

function* removeAgent({ state, now }: Context, { system: typed }: { system: string }): Facts<Answer> {
  const known = state.systems.get(fold(typed));
  // One that is awaited after a restore may have no agent in this store.
  const system = known?.record.unheard ? known : findSystem(state, typed);
  const { name } = system.record;
  const running = [...system.runs.values()].filter(({ record }) => record.status === 'running');
  const reason = `The agent of ${name} was removed.`;
  yield { type: 'agent-removed', system: name };
  for (const work of running) yield* endRun(state, work, { reason, mayHaveGoneOn: true }, now);
  for (const job of [...system.singleJobs]) yield* endSingleJob(state, job, { reason }, now);
  yield* forgetHost(state, system, now);
  const warnings =
    running.length > 0 ? [`It had ${plural(running.length, 'job')} running, whose outcome is now unknown.`] : [];
  warnings.push(...strandedWarnings(state, system));
  return { summary: `The agent of ${name} is removed, and its token revoked.`, warnings };
}

function redirectedTo(state: State, target: System): System[] {
  return [...state.systems.values()].filter((each) => each !== target && destinationOf(state, each) === target);
}

/** For a system that takes no work, though that of others is sent to it. */
function strandedWarnings(state: State, target: System): string[] {
  return redirectedTo(state, target).map(({ record: { name, connected } }) => {
    const cause = `The work of ${name} is redirected to ${target.record.name}, and waits while that takes none.`;
    return connected ? `${cause} To give it back: ${commandLine('system', 'undrain', name)}` : cause;
  });
}

/** A host that is gone for good may have no agent, and still have work to be sent elsewhere. */
function findNamedSystem(state: State, name: string): System {
  const known = state.systems.get(fold(name));
  if (known && (isRouted(known.record) || known.lanes.size + redirectedTo(state, known).length > 0)) return known;
  const isNamed = [...plansOf(state)].some((plan) =>
    plan.table.workloads.some(({ systems }) => systems.some((system) => sameName(system, name))),
  );
  return isNamed ? systemOf(state, name) : findSystem(state, name);
}

function* routeSystem(
  { state }: Context,
  command: { system: string; drained: boolean; alternate?: string },
): Facts<Answer> {
  const { drained } = command;
  const system = findNamedSystem(state, command.system);
  const { name } = system.record;
  const target = command.alternate === undefined ? undefined : findSystem(state, command.alternate).record;
  if (target === system.record) throw invalid(`${name} cannot be its own alternate.`);
  if (target?.alternate !== undefined) {
    throw conflict(`${target.name} sends its own work to ${target.alternate}. Name a system that takes work.`);
  }
  yield { type: 'system-routed', system: name, drained, alternate: target?.name };
  const running = system.slotsUsed > 0 ? ` Still running there: ${plural(system.slotsUsed, 'job')}.` : '';
  const destination = destinationOf(state, system);
  const warnings = takesWork(destination) ? [] : strandedWarnings(state, destination);
  if (target) return { summary: `Work that waits for ${name} goes to ${target.name}.${running}`, warnings };
  return {
    summary: drained ? `${name} is drained: nothing more starts there.${running}` : `${name} takes work again.`,
    warnings,
  };
}

type RemoteRun = { system: string } & ({ verb: 'rcmd'; text: string } | { verb: 'rjob'; member: string });

function* runRemotely({ state, by, now }: Context, command: RemoteRun): Facts<Answer> {
  const { name: system, connected } = findSystem(state, command.system).record;
  if (!connected) throw conflict(`The agent of ${system} is not connected.`);
  if (!hasRoomForSingleJob(state, system))
    throw conflict(`Too many remote commands and jobs are waiting for ${system}.`);
  if (command.verb === 'rjob') {
    const { member } = command;
    if (!isName(member)) throw invalid(`"${member}" cannot name a member. Use ${NAME_RULE}.`);
    const errand = yield* queueSingleJob(state, { kind: 'job', system, by, workload: member, body: { member } }, now);
    return { summary: `${member} is to run on ${system}.`, errand, warnings: hindrances(state) };
  }
  const { text } = command;
  if (text.includes('\0')) throw invalid('A command cannot hold a NUL.');
  const listenings = listeningFor(state, 'command', text, system);
  yield* hearLine(state, listenings, { kind: 'command', text, at: now, system });
  // A line that a trigger or rule listens for is an event, not shell text.
  const run = listenings.length > 0 ? ':' : text;
  const errand = yield* queueSingleJob(
    state,
    { kind: 'command', system, by, workload: 'RCMD', body: { steps: [{ name: 'main', run }] } },
    now,
  );
  return { summary: `The command is issued on ${system}.`, errand };
}

export const SYSTEM_COMMANDS = {
  addAgent: { run: addAgent },
  removeAgent: { run: removeAgent },
  routeSystem: { run: routeSystem },
  rcmd: { run: runRemotely },
  rjob: { run: runRemotely },
} satisfies CommandDefinitions;
