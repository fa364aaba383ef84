// What people are told of a data set, by `dataset show` and by LISTCAT.
import { statSync } from 'node:fs';
import { type DataSet, isStored, type Key, KIND_NAMES } from './entry.ts';
import { describeLayout, detectLayout } from '../records/recfm.ts';
import { listMembers } from './members.ts';
import type { RecordFormat } from '../records/records.ts';

/** What does not apply to the data set's kind is left out. */
export interface Description {
  name: string;
  kind: DataSet['kind'];
  path?: string;
  format?: RecordFormat;
  recordLength?: number;
  bytes?: number;
  records?: number;
  changedAt?: string;
  key?: Key;
  isUnique?: boolean;
  base?: string;
  index?: string;
  dependents?: string[];
  members?: string[];
  limit?: number;
  isScratching?: boolean;
  isEmptying?: boolean;
  /** Newest first. */
  generations?: string[];
}

export function describeDataSet(dataSet: DataSet): Description {
  if (!isStored(dataSet)) {
    const { path: _path, ...facts } = dataSet;
    return facts.kind === 'group' ? { ...facts, generations: facts.generations.toReversed() } : facts;
  }
  const { name, kind, path } = dataSet;
  const { size, mtime } = statSync(path);
  const { format, recordLength } =
    dataSet.layout.format === undefined ? detectLayout(path, dataSet.layout) : dataSet.layout;
  const common = { name, kind, path, format, recordLength, changedAt: mtime.toISOString() };
  if (dataSet.kind === 'library') return { ...common, members: listMembers(path) };
  const records = format === 'fixed' && recordLength !== undefined ? Math.floor(size / recordLength) : undefined;
  const keyed = dataSet.kind === 'keyed' && { key: dataSet.key, dependents: dataSet.dependents };
  return { ...common, bytes: size, records, ...keyed };
}

/** A label and a value for each fact but the name. */
export function factsOf(description: Description): [string, string][] {
  const { key, limit, isUnique, isScratching, isEmptying } = description;
  const rollOff = `${isEmptying ? 'all earlier generations are' : 'the oldest is'} ${isScratching ? 'deleted' : 'kept outside the group'}`;
  const facts: [string, string | number | undefined][] = [
    ['kind', KIND_NAMES[description.kind]],
    ['file', description.path],
    ['layout', describeLayout(description)],
    ['key', key && `${key.length} bytes at offset ${key.offset}${isUnique === false ? ', not unique' : ''}`],
    ['bytes', description.bytes],
    ['records', description.records],
    ['changed', description.changedAt],
    ['base', description.base],
    ['index', description.index],
    ['reached by', description.dependents?.join(' ')],
    ['members', description.members?.join(' ')],
    ['limit', limit && `${limit}; past it, ${rollOff}`],
    ...(description.generations ?? []).map((name, age): [string, string] => [`(${age === 0 ? 0 : -age})`, name]),
  ];
  return facts.flatMap(([label, value]) => (value === undefined || value === '' ? [] : [[label, String(value)]]));
}
