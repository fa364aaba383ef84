import { stat } from 'node:fs/promises';
import { withRawBytes } from '../../host/raw-text.ts';
import { unlessAbsent } from '../common/services.ts';

/** A plain file as it was at one moment. */
export interface FileState {
  /** Its size and time of last change. A copy that keeps both is the same version, and so is a restored backup. */
  version: string;
  /** Differs after any change at all, even one that put the time back. */
  stamp: string;
  /** Device and inode. */
  identity: string;
  changedAt: number;
}

export async function sight(path: string): Promise<FileState | undefined> {
  const stats = await stat(withRawBytes(path), { bigint: true }).catch(unlessAbsent);
  if (!stats?.isFile()) return undefined;
  const [version, identity] = [`${stats.size}@${stats.mtimeNs}`, `${stats.dev}:${stats.ino}`];
  return { version, identity, stamp: `${version} ${identity} ${stats.ctimeNs}`, changedAt: Number(stats.mtimeMs) };
}

export function changeTimeOf(version: string): number {
  return Number(version.slice(version.indexOf('@') + 1));
}

const AT_ONCE = 32;

/** One call at a time would spend its time waiting for the thread pool, and all at once would keep everybody else from it. */
export async function inBatches<Item, Result>(
  items: readonly Item[],
  act: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let start = 0; start < items.length; start += AT_ONCE) {
    results.push(...(await Promise.all(items.slice(start, start + AT_ONCE).map(act))));
  }
  return results;
}
