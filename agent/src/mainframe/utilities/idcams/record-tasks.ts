// REPRO, PRINT, BLDINDEX and VERIFY.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { invalid, Refusal } from '@estafet/shared/errors';
import { copyInProcess } from '../../datasets/bulk-copy.ts';
import type { Key } from '../../datasets/entry.ts';
import type { Access } from '../../datasets/holds.ts';
import { asChanges, describeKey, keyOf, mergeKeyed, sortByKey, trimmedTo } from '../../datasets/keyed.ts';
import { recordFile } from '../../records/recfm.ts';
import { locate, type Located } from '../../datasets/locate.ts';
import { formatReference } from '../../datasets/names.ts';
import { longestData, readRecords, type RecordFile, writeRecords } from '../../records/records.ts';
import { changeCatalogue } from '../../datasets/transaction.ts';
import { completeLayout } from '../step/session.ts';
import { wrongKind } from './catalogue-tasks.ts';
import type { BuildIndex, Print, Repro, Selection, Source } from './commands.ts';
import { CC, type Session } from './session.ts';

interface Input {
  files: RecordFile[];
  /** The key in whose order the records come. */
  key?: Key;
}

const DUMP_BYTES = 32;
const CHARACTER_BYTES = 120;

export async function repro(task: Repro, session: Session): Promise<number> {
  const input = await openInput(task.from, session);
  const [target, second] = await filesOf(task.to, 'exclusive', session);
  if (second !== undefined) throw invalid('REPRO cannot write to a concatenation.');
  if (target?.alternateKey !== undefined) {
    throw invalid(`REPRO through an alternate index is not supported. Write to ${target.dataSet} itself.`);
  }
  if (task.isReusing && target?.cluster?.isReusable === false && statSync(target.path).size > 0) {
    throw new Refusal('conflict', `${target.label} has records, and was not defined with REUSE.`);
  }
  const tally = { read: 0, rejected: 0 };
  const records = selected(input, task.selection, tally);
  if (target === undefined) while (records.next().done !== true);
  else if (target.key === undefined) await writeSequential(records, input, target, task, session);
  else {
    if (target.dataSet !== undefined) session.hold.claimWriting(target.dataSet);
    const file = recordFile(target.path, target.layout, target.label);
    const onDuplicate = (key: string): void => {
      session.complain(`${target.label} already has a record with the key ${key}. REPLACE would replace it.`);
      if (++tally.rejected < task.errorLimit) return;
      throw new Refusal('failed', `After ${tally.rejected} such records REPRO gives up, and copies nothing.`);
    };
    const changes = asChanges(records, task.isReplacing ? 'put' : 'insert');
    const existing = task.isReusing ? [] : [file];
    mergeKeyed({ existing, changes, key: target.key, target: file, workFolder: session.workFolder, onDuplicate });
  }
  session.say(`Records copied: ${tally.read - tally.rejected}`);
  if (tally.rejected > 0) return CC.partial;
  return tally.read === 0 && task.selection.count !== undefined ? CC.warning : CC.done;
}

async function writeSequential(
  records: Iterable<Buffer>,
  input: Input,
  target: Located,
  { to, isReusing }: Repro,
  session: Session,
): Promise<void> {
  const layout = completeLayout({ ...target.layout, path: target.path }, input.files[0] ?? { format: 'text' });
  const isAppend = target.cluster === undefined ? 'dd' in to && session.dd(to.dd).isAppend : !isReusing;
  const fitted = function* (): Generator<Buffer> {
    for (const record of records) yield trimmedTo(record, longestData(layout));
  };
  writeRecords({ ...layout, path: target.path, label: target.label }, fitted(), { isAppend });
  if ('dd' in to) session.written.push({ dd: to.dd, layout });
  else await changeCatalogue(session.catalogue, (transaction) => transaction.noteLayout(to.name, layout));
}

/** Jobs test for an empty data set by its cc 4. */
export async function print({ from, selection, style, outputDd }: Print, session: Session): Promise<number> {
  const input = await openInput(from, session);
  const tally = { read: 0 };
  session.list(outputDd, (listing) => {
    for (const record of selected(input, selection, tally)) {
      const key = input.key === undefined ? '' : `, key ${describeKey(keyOf(record, input.key))}`;
      listing.say(`Record ${tally.read + (selection.skip ?? 0)}${key}`);
      const width = style === 'CHARACTER' ? CHARACTER_BYTES : DUMP_BYTES;
      for (let at = 0; at < record.length; at += width)
        listing.say(printed(record.subarray(at, at + width), at, style));
    }
  });
  session.say(`Records printed: ${tally.read}`);
  return tally.read === 0 ? CC.warning : CC.done;
}

function printed(bytes: Buffer, offset: number, style: Print['style']): string {
  const characters = bytes.toString('latin1').replace(/[^ -~]/g, '.');
  const hex = bytes.toString('hex').toUpperCase();
  if (style !== 'DUMP') return style === 'HEX' ? hex : characters;
  const words = hex.replace(/.{8}/g, '$& ').padEnd((DUMP_BYTES / 4) * 9);
  return `${offset.toString(16).toUpperCase().padStart(6, '0')}  ${words} *${characters}*`;
}

/** An index has nothing stored, so this only proves that the base's records fit it. */
export async function buildIndex({ from, indexes }: BuildIndex, session: Session): Promise<number> {
  const [base] = await filesOf(from, 'shared', session);
  let cc: number = CC.done;
  for (const source of indexes) {
    const [index] = await filesOf(source, 'exclusive', session);
    const key = index?.alternateKey;
    if (base === undefined || index === undefined || key === undefined || index.path !== base.path) {
      throw invalid(`${index?.label ?? 'DUMMY'} is not an alternate index of ${base?.label ?? 'DUMMY'}.`);
    }
    const repeated = key.isUnique
      ? firstRepeat(recordFile(base.path, base.layout, base.label), key, session)
      : undefined;
    if (repeated === undefined) session.say(`${index.label} is built.`);
    else {
      session.complain(`${index.label} is defined with UNIQUEKEY, and several records have the key ${repeated}.`);
      cc = CC.partial;
    }
  }
  return cc;
}

function firstRepeat(file: RecordFile, key: Key, session: Session): string | undefined {
  let previous: Buffer | undefined;
  let repeated: string | undefined;
  sortByKey(readRecords([file]), key, session.workFolder, (record) => {
    if (previous?.equals(keyOf(record, key))) repeated ??= describeKey(previous);
    previous = Buffer.from(keyOf(record, key));
  });
  return repeated;
}

/** No cluster is ever left half closed, so one that is there is sound. */
export async function verify(source: Source, session: Session): Promise<number> {
  const [file] = await filesOf(source, 'shared', session);
  if (file?.cluster === undefined) throw invalid(`${file?.label ?? 'DUMMY'} is not a cluster.`);
  return CC.done;
}

async function filesOf(source: Source, access: Access, session: Session): Promise<Located[]> {
  if ('dd' in source) {
    return session.dd(source.dd).files.map(({ path, label = source.dd, format, recordLength, isVarying, ...rest }) => {
      // An earlier command of this step may have defined the cluster anew.
      const now = rest.dataSet === label ? session.catalogue.find(label) : undefined;
      if (now !== undefined) return locate(session.catalogue, now);
      if (rest.dataSet === label) throw new Refusal('not-found', `${label} is no longer in the catalogue.`);
      return { ...rest, path, label, layout: { format, recordLength, isVarying } };
    });
  }
  const dataSet = await session.take(source.name, access);
  if (dataSet.kind === 'group' || (dataSet.kind === 'library') !== (source.member !== undefined)) {
    throw wrongKind(dataSet, `${formatReference(source)} must have records`);
  }
  return [locate(session.catalogue, dataSet, source.member)];
}

async function openInput(source: Source, session: Session): Promise<Input> {
  const located = await filesOf(source, 'shared', session);
  const files = located.map(({ path, layout, label }) => recordFile(path, layout, label));
  const [first] = files;
  const key = located[0]?.alternateKey;
  if (first === undefined || key === undefined)
    return { files, key: located.length === 1 ? located[0]?.key : undefined };
  const target = { ...first, path: join(session.workFolder, 'ordered') };
  copyInProcess({ kind: 'order', sources: files, key, target }, session.workFolder);
  return { files: [target], key };
}

function* selected({ files, key }: Input, selection: Selection, tally: { read: number }): Generator<Buffer> {
  const { count = Infinity, fromKey, toKey } = selection;
  if ((fromKey ?? toKey) !== undefined && key === undefined) {
    throw invalid('FROMKEY and TOKEY need a keyed data set or a path as input.');
  }
  const order = (record: Buffer, bound: Buffer): number =>
    key === undefined ? 0 : keyOf(record, key).subarray(0, bound.length).compare(bound);
  let skip = selection.skip ?? 0;
  for (const record of readRecords(files)) {
    if (skip-- > 0 || (fromKey !== undefined && order(record, fromKey) < 0)) continue;
    if (tally.read >= count || (toKey !== undefined && order(record, toKey) > 0)) return;
    tally.read++;
    yield record;
  }
}
