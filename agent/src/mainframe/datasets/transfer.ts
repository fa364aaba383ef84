// Moves records between files and data sets. It holds the data set as a job would, and so waits for jobs that use it.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { Readable, type Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { invalid, Refusal } from '@estafet/shared/errors';
import { makeFolder } from '@estafet/shared/folders';
import { didYouMean } from '@estafet/shared/names';
import type { Catalogue } from './catalogue.ts';
import { copyInProcess } from './bulk-copy.ts';
import { type DataSet, describeKind, type Key, type KeyedEntry, type SequentialEntry } from './entry.ts';
import { type Coding, type FileFormat, framed, readWithRdw, translator } from '../records/foreign.ts';
import { relativeGeneration } from './generations.ts';
import { type Access, Hold, holdIdOf } from './holds.ts';
import { keyFault, trimmedTo } from './keyed.ts';
import { detectLayout, recordFile } from '../records/recfm.ts';
import { locate } from './locate.ts';
import { findMember, memberPath } from './members.ts';
import { formatReference, type Reference } from './names.ts';
import { ownIdentity } from './owner.ts';
import {
  fixedLength,
  isVariable,
  longestData,
  readRecords,
  type RecordFile,
  type RecordLayout,
  RecordWriter,
} from '../records/records.ts';
import { changeCatalogue } from './transaction.ts';

export interface Transfer {
  catalogue: Catalogue;
  reference: Reference;
  /** Of the file. */
  format?: FileFormat;
  coding?: Coding;
  onWait: (blocker: string) => void;
}

export interface Import extends Transfer {
  layout: Partial<RecordLayout>;
  key?: Key;
  isReplacing: boolean;
}

export interface TransferResult {
  name: string;
  records: number;
}

const CHUNK_BYTES = 256 * 1024;

export function fullNameOf(catalogue: Catalogue, reference: Reference): string {
  if (reference.generation === undefined) return reference.name;
  const group = requireDataSet(catalogue, reference.name);
  if (group.kind !== 'group') throw invalid(`${group.name} has no generations: it is ${describeKind(group)}.`);
  const name = relativeGeneration(group, reference.generation);
  if (name !== undefined) return name;
  throw new Refusal(
    'not-found',
    `${formatReference(reference)} is not there. Generations: ${group.generations.length}.`,
  );
}

export function requireDataSet(catalogue: Catalogue, name: string): DataSet {
  const dataSet = catalogue.find(name);
  if (dataSet !== undefined) return dataSet;
  throw new Refusal(
    'not-found',
    `${name} is not in the catalogue at ${catalogue.folder}.${didYouMean(name, catalogue.names())}`,
  );
}

export function importDataSet(file: string, request: Import): Promise<TransferResult> {
  const { catalogue, reference } = request;
  if (statSync(file, { throwIfNoEntry: false })?.isDirectory() !== false) throw invalid(`There is no file ${file}.`);
  return holding(request, 'exclusive', async (workFolder) => {
    const name = fullNameOf(catalogue, reference);
    const label = formatReference({ name, member: reference.member });
    const old = catalogue.find(name);
    const entry = entryFor(label, old, request);
    const staged = recordFile(join(workFolder, 'records'), entry.layout, label);
    const records = await stage(file, staged, request);
    if (entry.kind === 'keyed')
      copyInProcess({ kind: 'load', key: entry.key, existing: [], sources: [staged], target: staged }, workFolder);
    const { member } = reference;
    const library = old?.path ?? join(workFolder, 'library');
    if (member !== undefined) {
      makeFolder(library);
      copyInProcess(
        { kind: 'copy', sources: [staged], target: { ...staged, path: memberPath(library, member) } },
        workFolder,
      );
    }
    await changeCatalogue(catalogue, (transaction) => {
      if (member === undefined) transaction.put(name, entry, staged.path);
      else if (old === undefined) transaction.define(name, { kind: 'library', layout: entry.layout }, library);
      transaction.rollIn(name);
    });
    return { name: label, records };
  });
}

/** What is there already keeps its definition, unless a new one is given. */
function entryFor(label: string, old: DataSet | undefined, request: Import): SequentialEntry | KeyedEntry {
  const { member } = request.reference;
  if (
    old !== undefined &&
    (member === undefined ? old.kind !== 'sequential' && old.kind !== 'keyed' : old.kind !== 'library')
  ) {
    throw invalid(`${label} cannot take records, as ${old.name} is ${describeKind(old)}.`);
  }
  const isTaken =
    old !== undefined && (member === undefined ? statSync(old.path).size > 0 : findMember(old.path, member));
  if (isTaken && !request.isReplacing)
    throw new Refusal('conflict', `${label} already has records. Add --replace to replace them.`);
  const isDefined =
    old !== undefined && ('cluster' in old || (old.kind === 'library' && old.layout.format !== undefined));
  if (isDefined && (request.key !== undefined || Object.keys(request.layout).length > 0)) {
    throw invalid(`${old.name} is already defined, so leave out --recfm, --lrecl and --key.`);
  }
  if (old?.kind === 'keyed') return { ...old, origin: undefined };
  const given = { ...(old !== undefined && 'layout' in old ? old.layout : {}), ...request.layout };
  const layout: RecordLayout = { format: given.recordLength === undefined ? 'text' : 'fixed', ...given };
  const { key } = request;
  if (key === undefined)
    return { kind: 'sequential', layout, ...(old?.kind === 'sequential' && { cluster: old.cluster }) };
  const fault =
    layout.recordLength === undefined || member !== undefined
      ? 'It needs --lrecl, and no member.'
      : keyFault(key, layout);
  if (fault !== undefined) throw invalid(`${label} cannot be a keyed data set. ${fault}`);
  return { kind: 'keyed', layout, key, cluster: { isReusable: false }, dependents: [] };
}

async function stage(file: string, target: RecordFile, { coding, format: given }: Import): Promise<number> {
  if (coding !== undefined && given === undefined && target.format === 'text' && target.recordLength === undefined) {
    throw invalid('EBCDIC has no lines. Give --lrecl for fixed records, or --recfm VB for those with an RDW.');
  }
  const ebcdicFormat = isVariable(target) ? 'rdw' : 'fixed';
  const format = given ?? (coding === undefined ? (detectLayout(file, target).format ?? 'text') : ebcdicFormat);
  const recordLength = format === 'fixed' ? longestData(target) : undefined;
  if (format === 'fixed' && target.recordLength === undefined) throw invalid('Fixed records need --lrecl.');
  const records = format === 'rdw' ? readWithRdw(file) : readRecords([{ path: file, format, recordLength }]);
  const translate = coding && translator(coding, 'in');
  const writer = new RecordWriter(target);
  try {
    for await (const record of records) writer.write(trimmedTo(translate?.(record) ?? record, longestData(target)));
    writer.commit();
    return writer.count;
  } finally {
    writer.close();
  }
}

/** `open` is called once it is known that there is something to write. */
export function exportDataSet(open: () => Writable, request: Transfer): Promise<TransferResult> {
  const { catalogue, reference, coding } = request;
  requireDataSet(catalogue, reference.name);
  return holding(request, 'shared', async (workFolder) => {
    const dataSet = requireDataSet(catalogue, fullNameOf(catalogue, reference));
    const { path, layout, label, alternateKey } = locate(catalogue, dataSet, reference.member);
    if (statSync(path, { throwIfNoEntry: false })?.isFile() !== true) {
      throw new Refusal('not-found', `Name a member that ${dataSet.name} has. "dataset show" lists them.`);
    }
    const stored = recordFile(path, layout, label);
    const source = alternateKey === undefined ? stored : { ...stored, path: join(workFolder, 'ordered') };
    if (alternateKey !== undefined)
      copyInProcess({ kind: 'order', key: alternateKey, sources: [stored], target: source }, workFolder);
    const isFixed = fixedLength(source) !== undefined;
    const format = request.format ?? (coding === undefined ? source.format : isFixed ? 'fixed' : 'rdw');
    if (format === 'fixed' && !isFixed) throw invalid(`The records of ${label} have no fixed length.`);
    const translate = coding && translator(coding, 'out');
    let records = 0;
    const chunks = function* (): Generator<Buffer> {
      let [held, bytes]: [Buffer[], number] = [[], 0];
      for (const record of readRecords([source])) {
        const frame = framed(translate?.(record) ?? record, format, isFixed);
        records++;
        if (frame === undefined) throw invalid(`Record ${records} of ${label} has a newline, so it is not text.`);
        held.push(frame);
        if ((bytes += frame.length) < CHUNK_BYTES) continue;
        yield Buffer.concat(held);
        [held, bytes] = [[], 0];
      }
      yield Buffer.concat(held);
    };
    await pipeline(Readable.from(chunks()), open());
    return { name: label, records };
  });
}

async function holding(
  { catalogue, reference, onWait }: Transfer,
  access: Access,
  work: (workFolder: string) => Promise<TransferResult>,
): Promise<TransferResult> {
  const hold = new Hold(catalogue, holdIdOf(ownIdentity()));
  try {
    const holder = { title: `the command "dataset ${access === 'shared' ? 'export' : 'import'}"` };
    await hold.acquire(holder, { [catalogue.familyOf(reference.name)]: access }, onWait);
    return await work(hold.workFolder);
  } finally {
    await hold.release();
  }
}
