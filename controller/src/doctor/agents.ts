// The agents, as their controller sees them, and whether their libraries hold what the tables name.
import { type Check, checkSkew, failed, passed, warned } from '@estafet/shared/doctor';
import { formatFinding } from '@estafet/shared/findings';
import { DOCTOR_LIMITS } from '@estafet/shared/limits';
import { listNames } from '@estafet/shared/names';
import { shellWord } from '../lib/shell-word.ts';
import type { Client, OutputOf } from '../contract/client.ts';
import type { AgentView, Status } from '../contract/shapes/site.ts';

export function checkAgents(
  { agents, rejections }: OutputOf<'agents'>,
  { version, now }: Pick<Status, 'version' | 'now'>,
): Check[] {
  const connected = agents.filter((agent) => agent.connected).map(({ system }) => system);
  // A login that was rejected under the name of an agent that is away is already that agent's last error.
  const others = rejections.filter(({ cause }) => !agents.some(({ lastError }) => lastError?.endsWith(cause)));
  const recent = others.filter(({ at }) => Date.parse(now) - Date.parse(at) < DOCTOR_LIMITS.rejectionMs);
  const logins = recent.slice(0, DOCTOR_LIMITS.faultsShown).map(({ address, cause }) => `${address}: ${cause}`);
  return [
    ...(agents.length === 0 ? [passed('agents', 'none added, and no table names one')] : []),
    ...(connected.length > 0 ? [passed('agents', `connected: ${listNames(connected)}`)] : []),
    ...agents.flatMap((agent) => faultsOf(agent, version)),
    ...(logins.length > 0 ? [warned('logins', logins.join('\n'), 'Run "estafet-agent doctor" on those hosts.')] : []),
  ];
}

function faultsOf(
  { system, added, connected, lastError, link, windows = [] }: Omit<AgentView, 'windows'> & Partial<AgentView>,
  version: string,
): Check[] {
  const doctor = `Run "estafet-agent doctor" on ${system}.`;
  if (!added) {
    return [
      failed('agents', `A table names ${system}, which has no agent.`, `Run "estafet agent add ${shellWord(system)}".`),
    ];
  }
  if (!connected && windows.some(({ open }) => open))
    return [passed('agents', `${system} is away, in its maintenance window`)];
  if (!connected) return [failed('agents', `${system} is not connected. ${lastError ?? ''}`.trimEnd(), doctor)];
  const faults = lastError === null ? [] : [failed('agents', `${system}: ${lastError}`, doctor)];
  if (!link) return faults;
  if (link.agentVersion !== version) {
    const cause = `${system} runs version ${link.agentVersion}, and the controller ${version}.`;
    faults.push(warned('agents', cause, 'Give it the estafet-agent.cjs of this version, and restart it.'));
  }
  return [...faults, checkSkew(system, link.clockSkewMs ?? 0)].filter(({ status }) => status !== 'ok');
}

/** Each agent looks at the jobs that the table has for it today. */
export async function checkLibraries(client: Client, table: string): Promise<Check> {
  const { findings } = await client.call('verify', { table });
  // What is merely not at hand, such as a member, is a warning. One about no workload is about the table's text.
  const faults = findings.filter(({ severity, workload }) => severity !== 'info' && workload !== undefined);
  if (faults.length === 0) return passed('libraries', `${table}: the agents find nothing wrong with today's jobs`);
  const shown = faults.slice(0, DOCTOR_LIMITS.faultsShown).map(formatFinding);
  return warned(
    'libraries',
    shown.join('\n'),
    `For all that the agents find: estafet check --agents ${shellWord(table)}`,
  );
}
