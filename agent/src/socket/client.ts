import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { errnoOf, messageOf, Refusal } from '@estafet/shared/errors';
import { withSocketPath } from '@estafet/shared/folder-lock';
import { LISTENER_LIMITS } from '@estafet/shared/limits';
import type { Endpoint } from './endpoints.ts';
import { CONTROL_VERSION, readLine, type Requests, type Response, type Verb } from './requests.ts';

/** No agent is there, or it went before it had answered. */
export class AgentUnreachable extends Refusal {
  constructor(message: string) {
    super('unreachable', message);
  }
}

export interface CallOptions {
  /** Ends the wait. Without it the agent has its usual time. */
  signal?: AbortSignal;
  /** Return only when the agent has ended. */
  awaitsExit?: boolean;
}

export async function call<V extends Verb>(
  endpoint: Endpoint,
  verb: V,
  given: Requests[V]['given'],
  { signal = AbortSignal.timeout(LISTENER_LIMITS.controlMs), awaitsExit }: CallOptions = {},
): Promise<Requests[V]['result']> {
  const socket = await dial(endpoint);
  const closed = new Promise((resolve) => socket.on('error', () => undefined).once('close', resolve));
  const hangUp = (): void => void socket.destroy();
  signal.addEventListener('abort', hangUp);
  try {
    socket.write(`${JSON.stringify({ version: CONTROL_VERSION, verb, ...given })}\n`);
    const line = signal.aborted ? undefined : await readLine(socket);
    const response = line === undefined ? undefined : (JSON.parse(line) as Response<Requests[V]['result']>);
    if (response && 'refusal' in response) throw new Refusal(response.refusal.kind, response.refusal.message);
    if (response && awaitsExit) await closed;
    if (response && !(awaitsExit && signal.aborted)) return response.result;
    if (signal.aborted) throw new Refusal('timeout', `The agent in ${endpoint.folder} did not answer in time.`);
    throw new AgentUnreachable(`The agent in ${endpoint.folder} stopped before it had answered.`);
  } finally {
    signal.removeEventListener('abort', hangUp);
    hangUp();
  }
}

async function dial(endpoint: Endpoint): Promise<Socket> {
  try {
    const socket = withSocketPath(endpoint.folder, endpoint.socketName, (path) => connect(path));
    await once(socket, 'connect');
    return socket;
  } catch (error) {
    throw explainClosed(endpoint, error);
  }
}

/** Why an endpoint's socket or inbox cannot be used. */
export function explainClosed({ folder }: Endpoint, error: unknown): Refusal {
  const errno = errnoOf(error) ?? '';
  if (errno === 'EACCES') {
    const fix = `Use the agent's account, or have yours added to "users" in its settings.`;
    return new Refusal('forbidden', `Your account may not use the agent in ${folder}. ${fix}`);
  }
  if (['ENOENT', 'ENOTDIR', 'ECONNREFUSED', 'ECONNRESET', 'EAGAIN'].includes(errno)) {
    const fix = 'Start it with "estafet-agent run", or name its folder with --data or ESTAFET_AGENT_DATA.';
    return new AgentUnreachable(`No agent is running in ${folder}. ${fix}`);
  }
  return new Refusal('failed', `Cannot reach the agent in ${folder}: ${messageOf(error)}`);
}
