import { systemClock } from '@estafet/shared/clock';
import { messageOf } from '@estafet/shared/errors';
import type { Logger } from '@estafet/shared/logging';
import { Listeners } from '../listeners/listeners.ts';
import { doorsOf, makeInboxes } from './endpoints.ts';
import { type Controlled, handlersOf } from './handlers.ts';
import { openDoor } from './server.ts';

/** Opens an agent that has not yet started to its host: its listeners, and its doors. Returns what closes them. */
export function openControl({ logger, ...parts }: Omit<Controlled, 'listeners'> & { logger: Logger }): () => void {
  const { agent, settings } = parts;
  const { dataFolder, workdir, users } = settings;
  const doors = doorsOf(dataFolder, users);
  try {
    makeInboxes(dataFolder, doors);
  } catch (error) {
    logger.warn(`Cannot prepare the inbox for wto, command and exec: ${messageOf(error)}`);
  }
  const inboxes = doors.map(({ inbox }) => inbox);
  const listeners = new Listeners({ agent, workdir, inboxes, clock: systemClock, logger });
  const closers = doors.map((door) => openDoor(door, handlersOf({ ...parts, listeners }), listeners.problems));
  // After the doors, so that whoever found them shut has left a note by now.
  listeners.start();
  return () => {
    for (const close of closers) close();
    listeners.stop();
  };
}
