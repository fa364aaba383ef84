// Work on whole data sets that is needed before or after a step. A chore reads files and writes one, whole or not at all,
// so it can be left unfinished without harm.
import { execFile } from 'node:child_process';
import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { messageOf, Refusal } from '@estafet/shared/errors';
import { agentCommand } from '../../host/agent-command.ts';
import type { Key } from './entry.ts';
import { asChanges, mergeKeyed, sortByKey, trimmedTo } from './keyed.ts';
import { longestData, readRecords, type RecordFile, RecordWriter } from '../records/records.ts';
import { readStored, writeStored } from './stored.ts';

export type Chore = { sources: RecordFile[]; target: RecordFile } & (
  | { kind: 'copy'; isAppend?: boolean }
  | { kind: 'order'; key: Key }
  /** The sources hold new records to `load`, or the changes of an `update`. */
  | { kind: 'load' | 'update'; key: Key; existing: RecordFile[] }
);

/** This much takes less time than starting a process does. More would hold up the agent's other jobs. */
const INLINE_BYTES = 2 ** 20;

/** `workFolder` takes the work files, and must be the caller's alone. */
export async function performChore(chore: Chore, workFolder: string, signal?: AbortSignal): Promise<void> {
  const files = [...chore.sources, ...('existing' in chore ? chore.existing : [])];
  const sizes = files.map(({ path }) => statSync(path, { throwIfNoEntry: false }));
  const bytes = sizes.reduce((sum, stats) => sum + (stats?.isFile() === false ? Infinity : (stats?.size ?? 0)), 0);
  if (bytes <= INLINE_BYTES) return doChore(chore, workFolder);

  const path = join(workFolder, 'chore.json');
  writeStored(path, chore);
  const [node = '', ...args] = agentCommand();
  try {
    await promisify(execFile)(node, [...args, 'dataset', 'chore', path], { signal });
  } catch (error) {
    signal?.throwIfAborted();
    const said = (error as { stderr?: string }).stderr?.trim();
    throw new Refusal('failed', said || messageOf(error), { cause: error });
  }
}

/** The child's side of `performChore`. */
export function doStoredChore(path: string): void {
  const chore = readStored<Chore>(path);
  if (chore === undefined) throw new Refusal('not-found', `${path} is not there.`);
  doChore(chore, dirname(path));
}

export function doChore(chore: Chore, workFolder: string): void {
  const { target } = chore;
  const records = readRecords(chore.sources);
  if ('existing' in chore) {
    const onDuplicate = (key: string): never => {
      throw new Refusal('conflict', `${target.label} cannot have two records with the key ${key}.`);
    };
    const changes = chore.kind === 'load' ? asChanges(records, 'insert') : records;
    return mergeKeyed({ ...chore, changes, workFolder, onDuplicate });
  }
  const writer = new RecordWriter(target, { isAppend: chore.kind === 'copy' && chore.isAppend });
  try {
    if (chore.kind === 'order') sortByKey(records, chore.key, workFolder, (record) => writer.write(record));
    else for (const record of records) writer.write(trimmedTo(record, longestData(target)));
    writer.commit();
  } finally {
    writer.close();
  }
}
