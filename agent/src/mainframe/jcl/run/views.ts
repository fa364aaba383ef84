// A program gets one file for each DD. Mostly that is the data set's own; otherwise it is a stand-in, and what the
// program wrote there is carried over when it ends.
import {
  constants,
  createReadStream,
  createWriteStream,
  existsSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { copyFile, utimes } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { invalid, Refusal } from '@estafet/shared/errors';
import { isFolder } from '@estafet/shared/folders';
import { runBulkCopy } from '../../datasets/bulk-copy.ts';
import { detectLayout, recordFile } from '../../records/recfm.ts';
import {
  DESCRIPTOR_BYTES,
  fixedLength,
  isVariable,
  longestData,
  type RecordFile,
  type RecordLayout,
} from '../../records/records.ts';
import type { StepScope } from './scope.ts';
import type { Binding, BoundDd, View } from './state.ts';

/** A `cobol` program opens files through the launcher, which knows keyed data sets and adds where it must. */
export type ProgramKind = 'command' | 'cobol' | 'utility';

/** A program sees the first DD of a name, and nothing of a concatenation from its first DUMMY on. */
export function visibleDds(dds: readonly BoundDd[]): BoundDd[] {
  const firsts = new Map(dds.toReversed().map((dd) => [dd.name, dd]));
  return dds
    .filter((dd) => firsts.get(dd.name) === dd)
    .map(({ name, bindings }) => {
      const dummy = bindings.findIndex(({ role }) => role === 'dummy');
      return { name, bindings: dummy < 0 ? bindings : bindings.slice(0, Math.max(1, dummy)) };
    });
}

export function fileOf({ path, layout, label }: Pick<Binding, 'path' | 'layout' | 'label'>): RecordFile {
  return recordFile(path, layout, label);
}

export class Views {
  readonly #scope: StepScope;
  readonly #programKind: ProgramKind;
  #count = 0;

  constructor(scope: StepScope, programKind: ProgramKind) {
    this.#scope = scope;
    this.#programKind = programKind;
  }

  /** A concatenation is joined into one file, and libraries into a list as PATH has it. */
  async ofDd({ name, bindings }: BoundDd): Promise<View> {
    const [first, second] = bindings;
    if (first === undefined) throw new Error(`DD ${name} has no binding.`);
    if (second === undefined) return this.ofBinding(name, first);
    const joined = {
      role: 'instream',
      label: name,
      isAppend: false,
      normal: 'KEEP',
      abnormal: 'KEEP',
      dd: name,
      stamp: '',
    } as const;
    const paths = bindings.map(({ path }) => path);
    if (paths.some(isFolder)) return { ...joined, path: paths.join(delimiter), layout: {} };
    const isUnknown = ({ path, layout }: Binding): boolean => layout.format === undefined && sizeOf(path) > 0;
    if (bindings.some(isUnknown)) return { ...joined, path: await this.#joinBytes(paths), layout: {} };
    const sources: RecordFile[] = [];
    for (const binding of bindings)
      sources.push(fileOf(binding.alternateKey ? await this.#copyOfKeyed(binding) : binding));
    const layout = jointLayout(sources);
    // Lines are copied as they are, without the padding that a record length implies.
    const unpadded = sources.map((file) => (file.format === 'text' ? { ...file, recordLength: undefined } : file));
    const target = { ...layout, path: this.#scratch(), label: `DD ${name}` };
    await runBulkCopy({ kind: 'copy', sources: unpadded, target }, this.#scope.folder, this.#scope.context.signal);
    return { ...joined, path: target.path, layout };
  }

  async ofBinding(dd: string, binding: Binding): Promise<View> {
    const bytes = sizeOf(binding.path);
    let view: Omit<View, 'dd' | 'stamp'> = binding;
    if (binding.key !== undefined && this.#programKind !== 'cobol') {
      view = { ...(await this.#copyOfKeyed(binding)), standsFor: { action: 'load', binding, bytes } };
    } else if (this.#programKind === 'command' && binding.isAppend && bytes > 0 && binding.normal !== 'DELETE') {
      // With a file of its own for what it adds, even a script that writes with > keeps what was there.
      view = { ...binding, path: this.#scratch(), standsFor: { action: 'add', binding, bytes } };
      writeFileSync(view.path, '');
    }
    return { ...view, dd, stamp: stampOf(view.path) };
  }

  /** SYSIN as lines, for standard input. */
  async asLines(view: View): Promise<string | undefined> {
    if (view.role === 'sysout' || !existsSync(view.path) || isFolder(view.path)) return undefined;
    const source = fileOf(view);
    if (source.format === 'text') return view.path;
    const target: RecordFile = { ...source, format: 'text', isVarying: isVariable(source), path: this.#scratch() };
    try {
      await runBulkCopy({ kind: 'copy', sources: [source], target }, this.#scope.folder, this.#scope.context.signal);
      return target.path;
    } catch (error) {
      // Records that lines cannot hold are given as they are.
      if (error instanceof Refusal) return view.path;
      throw error;
    }
  }

  async #joinBytes(paths: readonly string[]): Promise<string> {
    const target = this.#scratch();
    for (const path of paths) await pipeline(createReadStream(path), createWriteStream(target, { flags: 'a' }));
    return target;
  }

  async #copyOfKeyed(binding: Binding): Promise<Binding> {
    const copy = { ...binding, path: this.#scratch() };
    const { folder, context } = this.#scope;
    const key = binding.alternateKey;
    if (key === undefined) await copyFile(binding.path, copy.path, constants.COPYFILE_FICLONE);
    else
      await runBulkCopy(
        { kind: 'order', key, sources: [fileOf(binding)], target: fileOf(copy) },
        folder,
        context.signal,
      );
    // However soon it is written to, its stamp then differs.
    await utimes(copy.path, 0, 0);
    return copy;
  }

  #scratch(): string {
    return join(this.#scope.folder, `view-${++this.#count}`);
  }
}

export function isChanged({ path, stamp, role }: View): boolean {
  return role !== 'instream' && role !== 'dummy' && stampOf(path) !== stamp;
}

/** Carries over what was written to a stand-in. It can be repeated. */
export async function carryOver(view: View, programKind: ProgramKind, { folder, hold }: StepScope): Promise<void> {
  if (view.standsFor === undefined || !isChanged(view)) return;
  const { action, binding, bytes } = view.standsFor;
  const layout = programKind === 'command' ? detectLayout(view.path, view.layout) : view.layout;
  const [sources, target] = [[fileOf({ ...view, layout })], fileOf(binding)];
  if (action === 'add' || binding.key === undefined) {
    truncateSync(binding.path, bytes);
    return runBulkCopy({ kind: 'copy', isAppend: true, sources, target }, folder);
  }
  if (binding.alternateKey !== undefined) {
    throw invalid(`${binding.label} is an alternate path, which can only be read.`);
  }
  if (programKind === 'utility' && bytes > 0 && binding.cluster?.isReusable !== true) {
    throw new Refusal(
      'conflict',
      `${binding.label} has records and was not defined with REUSE, so it is left as it was.`,
    );
  }
  if (binding.dataSet !== undefined) hold.claimWriting(binding.dataSet);
  await runBulkCopy({ kind: 'load', key: binding.key, existing: [], sources, target }, folder);
}

function jointLayout(sources: readonly RecordFile[]): RecordLayout {
  const records = sources.filter(({ format }) => format !== 'text');
  if (records.length === 0) return { format: 'text' };
  const longest = Math.max(...records.map(longestData));
  if (records.every((file) => fixedLength(file) !== undefined)) return { format: 'fixed', recordLength: longest };
  return { format: 'variable', recordLength: longest + DESCRIPTOR_BYTES };
}

function sizeOf(path: string): number {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats?.isFile() === true ? stats.size : 0;
}

function stampOf(path: string): string {
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  return stats === undefined ? 'absent' : `${stats.ino} ${stats.size} ${stats.mtimeNs}`;
}
