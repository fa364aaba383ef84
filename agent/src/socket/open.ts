import { systemClock } from '@estafet/shared/clock';
import { messageOf } from '@estafet/shared/errors';
import type { Logger } from '@estafet/shared/logging';
import { Listeners } from '../listeners/listeners.ts';
import { endpointsOf, makeInboxes } from './endpoints.ts';
import { type HandlerContext, handlersOf } from './handlers.ts';
import { listenOn } from './server.ts';

/** Opens an agent that has not yet started to its host: its listeners, and its endpoints. Returns what closes them. */
export function openSocket({ logger, ...parts }: Omit<HandlerContext, 'listeners'> & { logger: Logger }): () => void {
  const { agent, settings } = parts;
  const { dataFolder, workdir, users } = settings;
  const endpoints = endpointsOf(dataFolder, users);
  try {
    makeInboxes(dataFolder, endpoints);
  } catch (error) {
    logger.warn(`Cannot prepare the inbox for wto, command and exec: ${messageOf(error)}`);
  }
  const inboxes = endpoints.map(({ inbox }) => inbox);
  const listeners = new Listeners({ agent, workdir, inboxes, clock: systemClock, logger });
  const closers = endpoints.map((endpoint) =>
    listenOn(endpoint, handlersOf({ ...parts, listeners }), listeners.problems),
  );
  // After the endpoints, so that whoever found them closed has left a note by now.
  listeners.start();
  return () => {
    for (const close of closers) close();
    listeners.stop();
  };
}
