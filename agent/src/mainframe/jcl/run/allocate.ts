// From a step's DD statements to files. A new data set is made among the job's work files, and enters the catalogue only
// by its disposition, so that no other job can meet it half written.
import { rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ABEND } from '@estafet/shared/conditions';
import { errnoOf, invalid, messageOf, Refusal } from '@estafet/shared/errors';
import { makeFolder } from '@estafet/shared/folders';
import { didYouMean } from '@estafet/shared/names';
import { type DataSet, describeKind, isStored, type StoredEntry } from '../../datasets/entry.ts';
import { keyFault } from '../../datasets/keyed.ts';
import { layoutOfRecfm } from '../../records/recfm.ts';
import { locate } from '../../datasets/locate.ts';
import { formatReference } from '../../datasets/names.ts';
import { JobError } from '../../../job/job.ts';
import type { Allocation, JclPosition, NamedDataSet } from '../model.ts';
import { bindPath } from './path-files.ts';
import type { StepScope } from './scope.ts';
import type { Binding, BoundDd } from './state.ts';
import { ddsOf, isKept, isOptional, type Use } from './uses.ts';

const CARD_BYTES = 80;
const KEPT = { isAppend: false, normal: 'KEEP', abnormal: 'KEEP' } as const;
const DUMMY: Binding = { ...KEPT, role: 'dummy', label: 'DUMMY', path: '/dev/null', layout: {} };

function jclError({ file, line, column }: JclPosition, cause: string): JobError {
  return new JobError(ABEND.jclError, `${file}:${line}:${column}  ${cause}`);
}

export function findDataSet({ own, catalogue }: StepScope, name: string): DataSet | undefined {
  const mine = own[name];
  if (mine !== undefined) return { ...mine.entry, name, path: mine.path };
  return name.startsWith('&') ? undefined : catalogue.find(name);
}

export class Allocator {
  readonly #scope: StepScope;
  #count = 0;

  constructor(scope: StepScope) {
    this.#scope = scope;
  }

  /** Throws a JCL error for a DD that cannot be met. Files named by PATH come last, as they cannot be taken back. */
  allocate(): BoundDd[] {
    const dds = ddsOf(this.#scope.job, this.#scope.step).map(({ name, allocations }) => {
      const parts = allocations.map((allocation) => {
        const bind = (): Binding[] => this.#bindOrExplain(name, allocation);
        return allocation.target.kind === 'path' ? bind : bind();
      });
      return { name, parts };
    });
    return dds.map(({ name, parts }) => {
      const bindings = parts.flatMap((part) => (typeof part === 'function' ? part() : part));
      return { name, bindings: bindings.length > 0 ? bindings : [DUMMY] };
    });
  }

  #bindOrExplain(dd: string, allocation: Allocation): Binding[] {
    try {
      return this.#bind(dd, allocation);
    } catch (error) {
      if (!(error instanceof Refusal) && errnoOf(error) === undefined) throw error;
      throw jclError(allocation.place, `DD ${dd}: ${messageOf(error)}`);
    }
  }

  #bind(dd: string, allocation: Allocation): Binding[] {
    const { target, attributes } = allocation;
    const scratch = join(this.#scope.folder, `dd-${++this.#count}`);
    switch (target.kind) {
      case 'dummy':
        return [DUMMY];
      case 'sysout':
        return [{ ...KEPT, role: 'sysout', label: dd, path: scratch, layout: { format: 'text' }, isAppend: true }];
      case 'instream': {
        writeFileSync(scratch, target.lines.map((line) => `${line}\n`).join(''));
        const least = attributes.lrecl ?? CARD_BYTES;
        const recordLength = target.lines.reduce((most, line) => Math.max(most, Buffer.byteLength(line)), least);
        return [{ ...KEPT, role: 'instream', label: dd, path: scratch, layout: { format: 'text', recordLength } }];
      }
      case 'path':
        return [bindPath(target, attributes, this.#scope.context)];
      case 'temporary':
        return [this.#bindDataSet(dd, `&&${target.name}`, target, allocation)];
      case 'dataset':
        return this.#namesOf(dd, target, allocation).map((name) => this.#bindDataSet(dd, name, target, allocation));
    }
  }

  /** A group with no generation number stands for all its generations, newest first. */
  #namesOf(dd: string, target: NamedDataSet, allocation: Allocation): string[] {
    const { pins, say } = this.#scope;
    const { status, normal } = allocation.disposition;
    const found = findDataSet(this.#scope, target.name);
    if (found === undefined && isOptional(dd, allocation)) {
      say(`${target.name} of ${dd} is not in the catalogue, and is passed over.`);
      return [];
    }
    if (target.generation === undefined && (found?.kind !== 'group' || status === 'NEW')) return [target.name];
    if (found?.kind !== 'group') {
      const state = found === undefined ? 'not in the catalogue' : describeKind(found);
      throw new Refusal('not-found', `${target.name} is ${state}. A generation needs a group, from DEFINE GDG.`);
    }
    pins.pin(target.name);
    const names =
      target.generation === undefined ? found.generations.toReversed() : [pins.fullName(target) ?? []].flat();
    if (names.length === 0 && !(status === 'MOD' && normal === 'DELETE')) {
      throw new Refusal(
        'not-found',
        `${formatReference(target)} is not there. Generations: ${found.generations.length}.`,
      );
    }
    if (target.generation !== undefined) for (const name of names) say(`${formatReference(target)} is ${name}.`);
    return names;
  }

  #bindDataSet(dd: string, name: string, target: Use['target'], allocation: Allocation): Binding {
    const scope = this.#scope;
    const { disposition, attributes } = allocation;
    const { status } = disposition;
    const isTemporary = target.kind === 'temporary';
    let dataSet = isTemporary && status === 'NEW' ? undefined : findDataSet(scope, name);
    if (dataSet === undefined && (status === 'OLD' || status === 'SHR')) throw this.#absence(name);
    if (dataSet !== undefined && status === 'NEW' && !isKept(scope, scope.step, dd)) {
      throw new Refusal('conflict', `${name} is NEW, and is already in the catalogue. Delete it first.`);
    }
    const isCreated = dataSet === undefined;
    dataSet ??= this.#create(name, this.#entryOf(name, target, allocation));
    const normal = disposition.normal ?? (isCreated ? 'DELETE' : 'KEEP');
    const ifPassed = isCreated && !isTemporary ? 'DELETE' : 'PASS';
    const abnormal = (isTemporary ? undefined : disposition.abnormal) ?? (normal === 'PASS' ? ifPassed : normal);
    const own = scope.own[name];
    if (own !== undefined && disposition.abnormal !== undefined) own.isKeptOnAbend = abnormal !== 'DELETE';

    const located = locate(scope.catalogue, dataSet, target.member, layoutOfRecfm(attributes.recfm, attributes.lrecl));
    const isEntrySequenced = located.cluster?.isReusable === false && located.key === undefined;
    const isAppend = (status === 'MOD' && dataSet.kind === 'sequential') || isEntrySequenced;
    return { ...located, ...(own && { dataSet: undefined }), role: 'dataset', name, isAppend, normal, abnormal };
  }

  #entryOf(name: string, { member }: Use['target'], { attributes }: Allocation): StoredEntry {
    const { recfm, lrecl, dsorg, dsntype, recorg, keyLength, keyOffset = 0, directoryBlocks = 0, like } = attributes;
    // A model that is not here is most often the empty one that old generation groups needed.
    const found = like === undefined ? undefined : findDataSet(this.#scope, like);
    const model = found !== undefined && isStored(found) ? found : undefined;
    const layout = { ...model?.layout, ...layoutOfRecfm(recfm, lrecl) };
    const origin = { orderId: this.#scope.context.order.orderId, step: this.#scope.step.number };
    const cluster = { isReusable: false };
    if (recorg === 'KS' || model?.kind === 'keyed') {
      const key =
        keyLength === undefined && model?.kind === 'keyed' ? model.key : { offset: keyOffset, length: keyLength ?? 0 };
      const records = { format: 'fixed' as const, ...layout };
      const fault = layout.recordLength === undefined ? 'It needs LRECL and KEYLEN.' : keyFault(key, records);
      if (fault !== undefined) throw invalid(`${name} cannot be a keyed data set. ${fault}`);
      return { kind: 'keyed', layout: records, key, cluster, dependents: [], origin };
    }
    const isAsked =
      dsorg?.startsWith('PO') === true || dsntype === 'LIBRARY' || dsntype === 'PDS' || directoryBlocks > 0;
    if (member !== undefined || (dsorg !== 'PS' && (isAsked || model?.kind === 'library'))) {
      return { kind: 'library', layout, origin };
    }
    return { kind: 'sequential', layout, origin, ...(recorg === 'ES' && { cluster }) };
  }

  #create(name: string, entry: StoredEntry): DataSet {
    const path = join(this.#scope.hold.workFolder, 'new', `${this.#scope.step.number}-${++this.#count}`);
    rmSync(path, { recursive: true, force: true });
    makeFolder(entry.kind === 'library' ? path : dirname(path));
    if (entry.kind !== 'library') writeFileSync(path, '');
    this.#scope.own[name] = { path, entry };
    return { ...entry, name, path };
  }

  #absence(name: string): Refusal {
    if (name.startsWith('&')) return new Refusal('not-found', `No earlier step has passed ${name}.`);
    const { catalogue } = this.#scope;
    return new Refusal(
      'not-found',
      `${name} is not in the catalogue at ${catalogue.folder}.${didYouMean(name, catalogue.names())}`,
    );
  }
}
