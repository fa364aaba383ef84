import { chownSync, rmSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { messageOf, Refusal } from '@estafet/shared/errors';
import { withSocketPath } from '@estafet/shared/folder-lock';
import { LISTENER_LIMITS } from '@estafet/shared/limits';
import { LONGEST_JSON } from '../listeners/notes.ts';
import type { Problems } from '../listeners/common/services.ts';
import type { Endpoint } from './endpoints.ts';
import { parseRequest, readLine, type Requests, type Response, type Verb } from './requests.ts';

/** `gone` is aborted when the caller hangs up. */
export type Handlers = {
  [V in Verb]: (
    given: Requests[V]['given'],
    gone: AbortSignal,
  ) => Requests[V]['result'] | Promise<Requests[V]['result']>;
};

const GUEST_VERBS: readonly Verb[] = ['collect', 'ask'];
const OWNER_ONLY = 0o177;

/** The caller holds the lock on the folder. Returns what closes the endpoint; connections end only with the process. */
export function listenOn(endpoint: Endpoint, handlers: Handlers, problems: Problems): () => void {
  const path = join(endpoint.folder, endpoint.socketName);
  const server = createServer((socket) => void serve(socket, endpoint, handlers));
  server.maxConnections = LISTENER_LIMITS.controlConnections;
  // Jobs can do without the socket, so nothing that goes wrong with it stops the agent.
  server.on('error', (error) => problems.mention(`Cannot serve ${path}`, messageOf(error)));
  rmSync(path, { force: true });
  // A mode set afterwards would leave a moment in which anybody could connect.
  const umask = process.umask(OWNER_ONLY);
  try {
    withSocketPath(endpoint.folder, endpoint.socketName, (short) => server.listen(short));
  } finally {
    process.umask(umask);
  }
  if (endpoint.guest && server.listening) chownSync(path, endpoint.guest.uid, endpoint.guest.gid);
  // Closing removes the socket by the path that it was bound to.
  return () => void withSocketPath(endpoint.folder, endpoint.socketName, () => server.close());
}

async function serve(socket: Socket, endpoint: Endpoint, handlers: Handlers): Promise<void> {
  const caller = new AbortController();
  socket.on('error', () => undefined).on('close', () => caller.abort());
  socket.setTimeout(LISTENER_LIMITS.controlMs, () => socket.destroy());
  const line = await readLine(socket, LONGEST_JSON);
  if (line === undefined) return;
  socket.setTimeout(0);
  let response: Response<unknown>;
  try {
    const { verb, given } = parseRequest(line);
    if (endpoint.guest && !GUEST_VERBS.includes(verb)) {
      throw new Refusal(
        'forbidden',
        "Only the agent's own account may do this. Yours may use wto, command, ask and exec.",
      );
    }
    response = { result: await handle(handlers, verb, given, caller.signal) };
  } catch (error) {
    response = { refusal: { kind: error instanceof Refusal ? error.kind : 'failed', message: messageOf(error) } };
  }
  socket.write(`${JSON.stringify(response)}\n`);
}

function handle<V extends Verb>(handlers: Handlers, verb: V, given: Requests[V]['given'], gone: AbortSignal): unknown {
  return handlers[verb](given, gone);
}
