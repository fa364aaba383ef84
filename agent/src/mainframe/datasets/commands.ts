// What the `dataset` verbs do.
import { createWriteStream } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { invalid, Refusal } from '@estafet/shared/errors';
import { plural } from '@estafet/shared/text/plural';
import { printableLine } from '@estafet/shared/text/printable';
import { Catalogue } from './catalogue.ts';
import { describeDataSet, type Description, factsOf } from './describe.ts';
import { type DataSet, type Key, KIND_NAMES } from './entry.ts';
import type { Coding, FileFormat } from '../records/foreign.ts';
import { isGranted, listHolds } from './holds.ts';
import { describeLayout, layoutOfRecfm } from '../records/recfm.ts';
import { findMember } from './members.ts';
import { matchesGeneric, parseReference } from './names.ts';
import { recoverCatalogue } from './transaction.ts';
import { exportDataSet, fullNameOf, importDataSet, requireDataSet, type Transfer } from './transfer.ts';

export interface Flags {
  /** The folder that holds the data sets. */
  datasets: string;
  json?: boolean;
  format?: FileFormat;
  ebcdic?: boolean;
  codePage?: Coding['codePage'];
  binary?: string;
  recfm?: string;
  lrecl?: string;
  key?: string;
  replace?: boolean;
}

type Shown = Description & { heldBy: string[]; awaitedBy: string[] };

/** A pattern also finds the names that go on from it, so `PAY` lists all of PAY. */
export async function list(pattern: string | undefined, flags: Flags): Promise<void> {
  const catalogue = await openCatalogue(flags);
  const generic = `${pattern?.toUpperCase() ?? '**'}.**`;
  const dataSets = describeAll(
    catalogue,
    catalogue.list((name) => matchesGeneric(generic, name)),
  );
  if (flags.json) return printJson({ dataSets });
  if (dataSets.length === 0)
    return tell(`No data set ${pattern === undefined ? 'is' : `matches ${pattern}`} in ${catalogue.folder}.`);
  const rows = dataSets.map((one) => [
    one.name,
    KIND_NAMES[one.kind],
    describeLayout(one),
    sizeOf(one),
    one.heldBy.join(', '),
  ]);
  printTable([['NAME', 'KIND', 'LAYOUT', 'SIZE', 'HELD BY'], ...rows]);
}

export async function show(typed: string, flags: Flags): Promise<void> {
  const catalogue = await openCatalogue(flags);
  const reference = parseReference(typed);
  const dataSet = requireDataSet(catalogue, fullNameOf(catalogue, reference));
  if (reference.member !== undefined && findMember(dataSet.path, reference.member) === undefined) {
    throw new Refusal('not-found', `${dataSet.name} has no member ${reference.member}.`);
  }
  for (const shown of describeAll(catalogue, [dataSet])) {
    const users = [
      ...shown.heldBy.map((title) => ['held by', title]),
      ...shown.awaitedBy.map((title) => ['awaited by', title]),
    ];
    if (flags.json) printJson(shown);
    else printTable([['name', shown.name], ...factsOf(shown), ...users]);
  }
}

export async function importFile(file: string, typed: string, flags: Flags): Promise<void> {
  const recfm = flags.recfm?.toUpperCase();
  if (recfm !== undefined && !/^[FV]B?S?[AM]?$/.test(recfm)) throw invalid('--recfm takes F, FB, V or VB.');
  if (flags.lrecl !== undefined && !/^0*[1-9]\d*$/.test(flags.lrecl)) throw invalid('--lrecl takes a number of bytes.');
  const layout = layoutOfRecfm(recfm, flags.lrecl === undefined ? undefined : Number(flags.lrecl));
  const request = {
    ...(await transferOf(typed, flags)),
    layout,
    key: keyOf(flags),
    isReplacing: flags.replace === true,
  };
  const { name, records } = await importDataSet(file, request);
  tell(`Records imported to ${name}: ${records}`);
}

export async function exportFile(typed: string, file: string | undefined, flags: Flags): Promise<void> {
  const transfer = await transferOf(typed, flags);
  if (file === undefined || file === '-') {
    await exportDataSet(() => process.stdout, {
      ...transfer,
      format: flags.format ?? (flags.ebcdic ? undefined : 'text'),
    });
    return;
  }
  if (dirname(resolve(file)) === transfer.catalogue.folder) {
    throw invalid(`${file} is among the data sets themselves. Export to another folder.`);
  }
  const { name, records } = await exportDataSet(() => createWriteStream(file), transfer);
  tell(`Records exported from ${name}: ${records}`);
}

async function openCatalogue(flags: Flags): Promise<Catalogue> {
  const catalogue = new Catalogue(flags.datasets);
  await recoverCatalogue(catalogue);
  return catalogue;
}

async function transferOf(typed: string, flags: Flags): Promise<Transfer> {
  const [reference, coding] = [parseReference(typed), codingOf(flags)];
  const onWait = (blocker: string): void => tell(`Waiting for ${blocker}.`);
  return { catalogue: await openCatalogue(flags), reference, format: flags.format, coding, onWait };
}

function codingOf({ ebcdic, codePage = '037', binary, format }: Flags): Coding | undefined {
  if (!ebcdic && binary !== undefined) throw invalid('--binary goes with --ebcdic.');
  if (!ebcdic) return undefined;
  if (format === 'text') throw invalid('EBCDIC has no lines. Its --format is fixed or rdw.');
  const ranges = (binary?.split(',') ?? []).map((range): [number, number] => {
    const [, from, to = from] = /^\s*(\d+)(?:-(\d+))?$/.exec(range) ?? [];
    if (Number(from) >= 1 && Number(to) >= Number(from)) return [Number(from), Number(to)];
    throw invalid(`"${range}" is not a range of positions, such as 11-15. The first byte is 1.`);
  });
  return { codePage, binary: ranges };
}

function keyOf({ key }: Flags): Key | undefined {
  if (key === undefined) return undefined;
  const [, length, offset] = /^(\d+)[, ](\d+)$/.exec(key) ?? [];
  if (length === undefined) throw invalid('--key takes a length and an offset from 0, such as 11,0.');
  return { length: Number(length), offset: Number(offset) };
}

function describeAll(catalogue: Catalogue, dataSets: readonly DataSet[]): Shown[] {
  const holds = listHolds(catalogue);
  return dataSets.map((dataSet) => {
    const family = catalogue.familyOf(dataSet.name);
    const titles = (granted: boolean): string[] =>
      holds.filter((hold) => family in hold.wants && isGranted(hold) === granted).map(({ title }) => title);
    return { ...describeDataSet(dataSet), heldBy: titles(true), awaitedBy: titles(false) };
  });
}

function sizeOf({ records, bytes, members, generations }: Description): string {
  const counts = { record: records, byte: bytes, member: members?.length, generation: generations?.length };
  const [unit, count] = Object.entries(counts).find(([, value]) => value !== undefined) ?? [];
  return unit === undefined || count === undefined ? '' : plural(count, unit);
}

function printTable(rows: readonly string[][]): void {
  const widths = (rows[0] ?? []).map((_, column) =>
    rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0),
  );
  const lines = rows.map((row) =>
    printableLine(
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    ),
  );
  process.stdout.write(`${lines.join('\n')}\n`);
}

function printJson(value: object): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

function tell(line: string): void {
  process.stderr.write(`${printableLine(line)}\n`);
}
