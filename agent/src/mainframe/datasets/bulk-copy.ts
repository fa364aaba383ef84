// Work on whole data sets that is needed before or after a step. A bulk copy reads files and writes one, whole or not at all,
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

export type BulkCopy = { sources: RecordFile[]; target: RecordFile } & (
  | { kind: 'copy'; isAppend?: boolean }
  | { kind: 'order'; key: Key }
  /** The sources hold new records to `load`, or the changes of an `update`. */
  | { kind: 'load' | 'update'; key: Key; existing: RecordFile[] }
);

/** This much takes less time than starting a process does. More would hold up the agent's other jobs. */
const INLINE_BYTES = 2 ** 20;

/** `workFolder` takes the work files, and must be the caller's alone. */
export async function runBulkCopy(bulkCopy: BulkCopy, workFolder: string, signal?: AbortSignal): Promise<void> {
  const files = [...bulkCopy.sources, ...('existing' in bulkCopy ? bulkCopy.existing : [])];
  const sizes = files.map(({ path }) => statSync(path, { throwIfNoEntry: false }));
  const bytes = sizes.reduce((sum, stats) => sum + (stats?.isFile() === false ? Infinity : (stats?.size ?? 0)), 0);
  if (bytes <= INLINE_BYTES) return copyInProcess(bulkCopy, workFolder);

  const path = join(workFolder, 'copy.json');
  writeStored(path, bulkCopy);
  const [node = '', ...args] = agentCommand();
  try {
    await promisify(execFile)(node, [...args, 'dataset', 'bulk-copy', path], { signal });
  } catch (error) {
    signal?.throwIfAborted();
    const said = (error as { stderr?: string }).stderr?.trim();
    throw new Refusal('failed', said || messageOf(error), { cause: error });
  }
}

/** The child's side of `runBulkCopy`. */
export function runStoredBulkCopy(path: string): void {
  const bulkCopy = readStored<BulkCopy>(path);
  if (bulkCopy === undefined) throw new Refusal('not-found', `${path} is not there.`);
  copyInProcess(bulkCopy, dirname(path));
}

export function copyInProcess(bulkCopy: BulkCopy, workFolder: string): void {
  const { target } = bulkCopy;
  const records = readRecords(bulkCopy.sources);
  if ('existing' in bulkCopy) {
    const onDuplicate = (key: string): never => {
      throw new Refusal('conflict', `${target.label} cannot have two records with the key ${key}.`);
    };
    const changes = bulkCopy.kind === 'load' ? asChanges(records, 'insert') : records;
    return mergeKeyed({ ...bulkCopy, changes, workFolder, onDuplicate });
  }
  const writer = new RecordWriter(target, { isAppend: bulkCopy.kind === 'copy' && bulkCopy.isAppend });
  try {
    if (bulkCopy.kind === 'order') sortByKey(records, bulkCopy.key, workFolder, (record) => writer.write(record));
    else for (const record of records) writer.write(trimmedTo(record, longestData(target)));
    writer.commit();
  } finally {
    writer.close();
  }
}
