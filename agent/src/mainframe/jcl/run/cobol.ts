// The agent's side of the launcher: what it is told in variables, and what it leaves in the step's folder.
import { existsSync, readFileSync } from 'node:fs';
import { basename, delimiter, dirname, join } from 'node:path';
import { makeFolder } from '@estafet/shared/folders';
import { runBulkCopy } from '../../datasets/bulk-copy.ts';
import type { Key } from '../../datasets/entry.ts';
import { recordFile } from '../../records/recfm.ts';
import { DESCRIPTOR_BYTES, isVariable, type RecordFormat, type RecordLayout } from '../../records/records.ts';
import type { Exit } from '../../../job/job.ts';
import type { Program } from './programs.ts';
import type { StepScope } from './scope.ts';
import type { View } from './state.ts';
import { ensureLauncher } from '../../cobol/build.ts';

export type CobolProgram = Extract<Program, { path: string }>;

export interface CobolReport {
  /** Absent if the program crashed, or the runtime ended it. */
  exit?: Exit;
  /** Of the files whose layout only the program knew, by path. */
  layouts: Map<string, Partial<RecordLayout>>;
}

const KINDS = { dataset: 'd', instream: 'd', path: 'p', sysout: 's', dummy: 'n' } as const;
const FORMATS: Record<string, RecordFormat> = { f: 'fixed', v: 'variable', t: 'text' };
const NO_KEY: Key = { offset: 0, length: 0 };

export async function cobolCommand(
  program: CobolProgram,
  { parm, views, libraries }: { parm: string; views: readonly View[]; libraries: readonly string[] },
  { catalogue, hold, folder, context }: StepScope,
): Promise<{ argv: string[]; env: Record<string, string> }> {
  const before = (name: string, ...folders: string[]): string =>
    [...folders, context.order.env[name]].filter((part) => typeof part === 'string').join(delimiter);
  const display = views.find(({ dd, role }) => dd === 'SYSOUT' && role !== 'sysout');
  const env = {
    ...Object.fromEntries(views.map((view, number) => [`ESTAFET_DD_${number}`, describe(view, views)])),
    ...(display && { ESTAFET_COBOL_DISPLAY: display.path }),
    ESTAFET_COBOL_FOLDER: folder,
    ESTAFET_COBOL_REPORT: join(folder, 'report'),
    ESTAFET_COBOL_HOLD: hold.id,
    ESTAFET_COBOL_WRITERS: hold.writersFolder,
    COB_LIBRARY_PATH: before('COB_LIBRARY_PATH', ...libraries, dirname(program.path)),
  };
  makeFolder(hold.writersFolder);
  const cache = catalogue.ownPath('launcher');
  if (program.kind === 'cobol-module')
    return { argv: [await ensureLauncher('launcher', cache), program.path, parm], env };
  // By name, as LD_PRELOAD takes no path with a blank in it. Through env, so that no shell on the way loads it.
  const library = await ensureLauncher('estafet-cobol.so', cache);
  const preload = [`LD_LIBRARY_PATH=${before('LD_LIBRARY_PATH', dirname(library))}`, `LD_PRELOAD=${basename(library)}`];
  return { argv: ['/usr/bin/env', ...preload, program.path, ...(parm === '' ? [] : [parm])], env };
}

/** `find_dd` in files.c reads this. */
function describe(view: View, views: readonly View[]): string {
  const { dd, role, layout, key = NO_KEY, alternateKey = NO_KEY, cluster, dataSet = '-', path } = view;
  const longest =
    layout.recordLength === undefined ? 0 : layout.recordLength - (isVariable(layout) ? DESCRIPTOR_BYTES : 0);
  const isAppend = view.key === undefined ? view.isAppend || dd === 'SYSOUT' : cluster?.isReusable !== true;
  const family = views.findIndex((other) => other.path === path);
  const kind = view.key === undefined ? KINDS[role] : 'k';
  const keys = [key.offset, key.length, alternateKey.offset, alternateKey.length];
  return [dd, kind, layout.format?.[0] ?? '?', longest, Number(isAppend), ...keys, family, dataSet, path].join(' ');
}

export function readCobolReport(views: readonly View[], folder: string): CobolReport {
  const path = join(folder, 'report');
  const report: CobolReport = { layouts: new Map() };
  for (const line of existsSync(path) ? readFileSync(path, 'utf8').split('\n') : []) {
    const [word, value = '', letter = '', length] = line.split(' ');
    if (word === 'cc') report.exit = { cc: Number(value), abend: null };
    if (word === 'abend') report.exit = { cc: null, abend: value };
    const [view, format] = [views[Number(value)], FORMATS[letter]];
    if (word !== 'layout' || view === undefined || format === undefined) continue;
    const recordLength = Number(length) + (format === 'variable' ? DESCRIPTOR_BYTES : 0);
    report.layouts.set(view.path, Number(length) === 0 ? { format } : { format, recordLength });
  }
  return report;
}

/** To make the same changes a second time does no harm. */
export async function mergeKeyedChanges(views: readonly View[], folder: string): Promise<void> {
  for (const [number, { key, path, layout, label }] of views.entries()) {
    const changes = join(folder, `changes-${number}`);
    const isEmptied = existsSync(join(folder, `emptied-${number}`));
    const sources = existsSync(changes) ? [recordFile(changes, { format: 'variable' }, `the changes to ${label}`)] : [];
    if (key === undefined || (sources.length === 0 && !isEmptied)) continue;
    const target = recordFile(path, layout, label);
    await runBulkCopy({ kind: 'update', sources, existing: isEmptied ? [] : [target], key, target }, folder);
  }
}
