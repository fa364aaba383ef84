// Which files are open for writing, as far as /proc shows: the processes of the agent's account, or all of them for root.
// Where there is no /proc, none is.
import { constants, lstatSync, readdirSync, readlinkSync } from 'node:fs';
import { realpath } from 'node:fs/promises';
import { basename } from 'node:path';
import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { errnoOf } from '@estafet/shared/errors';
import { withRawBytes } from '../../host/raw-text.ts';
import { inBatches, sight } from './file-state.ts';

const DESCRIPTORS_PER_TURN = 500;

export interface FileRef {
  path: string;
  identity: string;
  /** The descriptor that held it last time, which spares a search while it still does. */
  writer?: string;
}

/** Sets `writer` on each candidate that is open for writing, and clears it on the others. */
export async function findWriters(candidates: readonly FileRef[]): Promise<void> {
  const sought = new Map<string, FileRef[]>();
  for (const candidate of candidates) {
    if (candidate.writer !== undefined && (await identityWrittenBy(candidate.writer)) === candidate.identity) continue;
    candidate.writer = undefined;
    sought.set(candidate.identity, [...(sought.get(candidate.identity) ?? []), candidate]);
  }
  if (sought.size === 0) return;
  const realPaths = await inBatches([...sought.values()].flat(), ({ path }) =>
    realpath(withRawBytes(path)).catch(() => path),
  );
  const names = new Set(realPaths.map((path) => basename(path)));
  let count = 0;
  for (const descriptor of allDescriptors()) {
    if (++count % DESCRIPTORS_PER_TURN === 0) await yieldToOthers();
    // The name is tried first: it costs little, and a stat of somebody's file on a dead mount would never return.
    if (!names.has(basename(ifVisible(() => readlinkSync(descriptor)) ?? ''))) continue;
    for (const candidate of sought.get((await identityWrittenBy(descriptor)) ?? '') ?? [])
      candidate.writer = descriptor;
  }
}

function* allDescriptors(): Generator<string> {
  for (const pid of ifVisible(() => readdirSync('/proc')) ?? []) {
    if (!/^\d+$/.test(pid)) continue;
    for (const number of ifVisible(() => readdirSync(`/proc/${pid}/fd`)) ?? []) yield `/proc/${pid}/fd/${number}`;
  }
}

/** The mode of a descriptor's link says how it was opened. */
async function identityWrittenBy(descriptor: string): Promise<string | undefined> {
  const mode = ifVisible(() => lstatSync(descriptor).mode) ?? 0;
  return mode & constants.S_IWUSR ? (await sight(descriptor).catch(() => undefined))?.identity : undefined;
}

function ifVisible<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    // Running out of descriptors must not pass for a file having been closed.
    if (['EMFILE', 'ENFILE', 'ENOMEM'].includes(errnoOf(error) ?? '')) throw error;
    return undefined;
  }
}
