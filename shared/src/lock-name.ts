// What the name of a folder's lock tells. Every command loads this, so it stands apart from the sockets of folder-lock.ts.
import { readdirSync } from 'node:fs';
import { errnoOf } from './errors.ts';

/** It holds its owner's pid. */
export const LOCK_NAME = /^lock-(\d+)-[0-9a-f]+$/;

/** A guess that needs no waiting. What this account may not look at counts as held. */
export function seemsHeld(folder: string): boolean {
  const pids = (): string[] => readdirSync(folder).flatMap((name) => LOCK_NAME.exec(name)?.[1] ?? []);
  return holdsOrIsHidden(() => pids().some((pid) => holdsOrIsHidden(() => process.kill(Number(pid), 0))));
}

function holdsOrIsHidden(test: () => boolean): boolean {
  try {
    return test();
  } catch (error) {
    return errnoOf(error) === 'EACCES' || errnoOf(error) === 'EPERM';
  }
}
