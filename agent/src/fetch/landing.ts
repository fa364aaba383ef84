// The last part of a run's fetches, once all of them have arrived: renames, each of which can be made twice.
import { basename, dirname, join } from 'node:path';
import { mainframe } from '../mainframe/index.ts';
import type { Volume } from './volume.ts';

/** It is stored in the run's record, and has been made if nothing is at `from` any more. */
export type Move =
  /** With `isKept`, a folder that is there already stays as it is. */
  | { from: string; to: string; isKept?: boolean }
  /** `entry` is the sender's catalogue entry, if it was a data set there too. */
  | { from: string; dataSet: string; entry?: string };

export interface LandingPlace {
  volume: Volume;
  datasets: string;
  /** Names the run, to other jobs that want the same data set. */
  holder: { title: string; id: string };
  onWait: (cause: string) => void;
  signal: AbortSignal;
}

/** Where the last folder, or file that did not come again, is kept. It matches nobody's `*.csv`. */
export function replacedPath(path: string): string {
  return join(dirname(path), `.${Buffer.from(basename(path)).toString('utf8', 0, 200)}.replaced`);
}

export async function land(moves: readonly Move[], place: LandingPlace): Promise<void> {
  const { volume } = place;
  const folders = new Set<string>();
  for (const move of moves) {
    if ('dataSet' in move) {
      await (await mainframe.fetchedDataSets()).catalogueFetched(move, place);
      continue;
    }
    const { from, to } = move;
    folders.add(dirname(to));
    if ((await volume.look(from)) === undefined) continue;
    await volume.makeFolder(dirname(to));
    // A rename replaces a file, but no folder that has anything in it.
    if ((await volume.look(to))?.kind === 'folder') {
      if (move.isKept) continue;
      await volume.remove(replacedPath(to));
      await volume.rename(to, replacedPath(to));
    }
    await volume.rename(from, to);
  }
  for (const folder of folders) await volume.sync(folder);
}
