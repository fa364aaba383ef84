// DEFINE, DELETE and LISTCAT.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { invalid, messageOf, Refusal } from '@estafet/shared/errors';
import { describeDataSet, factsOf } from '../../datasets/describe.ts';
import { type DataSet, describeKind, type Entry, isStored, type Key } from '../../datasets/entry.ts';
import { keyFault } from '../../datasets/keyed.ts';
import { clusterLayout } from '../../records/recfm.ts';
import { findMember, listMembers } from '../../datasets/members.ts';
import { matchesGeneric } from '../../datasets/names.ts';
import { layoutFault, type RecordLayout } from '../../records/records.ts';
import { changeCatalogue } from '../../datasets/transaction.ts';
import type { DefineCluster, Definition, Delete, EntryType, Listcat, Subject } from './commands.ts';
import { DEFAULT_KEY } from './read-definition.ts';
import { CC, type Session } from './session.ts';

const DEFAULT_LAYOUT = clusterLayout(false, 4089);

export async function define(definition: Definition, session: Session): Promise<number> {
  const { name } = definition;
  await session.hold.add(name, 'exclusive');
  const entry = await entryOf(definition, session);
  const contents = isStored(entry) ? join(session.workFolder, 'cluster') : undefined;
  if (contents !== undefined) writeFileSync(contents, '');
  await changeCatalogue(session.catalogue, (transaction) => transaction.define(name, entry, contents));
  session.say(`${name} is defined.`);
  return CC.done;
}

async function entryOf(definition: Definition, session: Session): Promise<Entry> {
  switch (definition.verb) {
    case 'DEFINE GENERATIONDATAGROUP':
      return definition.entry;
    case 'DEFINE CLUSTER':
      return clusterOf(definition, session);
    case 'DEFINE ALTERNATEINDEX': {
      const { name, key, isUnique } = definition;
      const base = await session.take(definition.base, 'exclusive');
      if (base.kind !== 'keyed') throw wrongKind(base, 'RELATE must name a keyed data set');
      checkKey(name, key, base.layout);
      return { kind: 'index', base: base.name, key, isUnique };
    }
    case 'DEFINE PATH': {
      const over = await session.take(definition.over, 'exclusive');
      if (over.kind === 'keyed') return { kind: 'path', base: over.name };
      if (over.kind === 'index') return { kind: 'path', base: over.base, index: over.name };
      throw wrongKind(over, 'PATHENTRY must name an alternate index or a keyed data set');
    }
  }
}

async function clusterOf(definition: DefineCluster, session: Session): Promise<Entry> {
  const { name, recordSize } = definition;
  const model = definition.model === undefined ? undefined : await session.take(definition.model, 'shared');
  if (model !== undefined && !('cluster' in model)) throw wrongKind(model, 'MODEL must name a cluster');
  if (recordSize !== undefined && recordSize[0] > recordSize[1]) {
    throw invalid(`RECORDSIZE(${recordSize.join(' ')}) has an average above its longest.`);
  }
  const layout =
    recordSize === undefined
      ? { ...DEFAULT_LAYOUT, ...model?.layout }
      : clusterLayout(recordSize[0] === recordSize[1], recordSize[1]);
  const cluster = { isReusable: definition.isReusable ?? model?.cluster?.isReusable ?? false };
  if (definition.isKeyed ?? model?.kind !== 'sequential') {
    const key = definition.key ?? (model?.kind === 'keyed' ? model.key : DEFAULT_KEY);
    checkKey(name, key, layout);
    return { kind: 'keyed', layout, key, cluster, dependents: [] };
  }
  const fault = layoutFault(layout);
  if (fault !== undefined) throw invalid(`${name} ${fault}`);
  return { kind: 'sequential', layout, cluster };
}

function checkKey(name: string, key: Key, layout: RecordLayout): void {
  const fault = keyFault(key, layout);
  if (fault !== undefined) throw invalid(`${name} cannot be defined. ${fault}`);
}

export function wrongKind(dataSet: DataSet, rule: string): Refusal {
  return invalid(`${rule}, and ${dataSet.name} is ${describeKind(dataSet)}.`);
}

export async function remove(task: Delete, session: Session): Promise<number> {
  let cc: number = CC.done;
  for (const subject of task.subjects) {
    const types = task.type === undefined ? [] : [task.type];
    // A job that is making the data set has yet to catalogue it.
    if (subject.isGeneric !== true) await session.hold.add(subject.name, 'exclusive');
    const found = lookUp(subject, types, session);
    if (found.length === 0) cc = Math.max(cc, CC.partial);
    for (const { name } of found) {
      await session.hold.add(name, 'exclusive');
      try {
        await (subject.member === undefined ? removeDataSet(name, task, session) : removeMembers(subject, session));
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        session.complain(messageOf(error));
        cc = Math.max(cc, CC.partial);
      }
    }
  }
  return cc;
}

async function removeDataSet(name: string, { isForced, keepsFiles }: Delete, session: Session): Promise<void> {
  const gone = await changeCatalogue(session.catalogue, (transaction) => {
    const dataSet = session.catalogue.find(name);
    if (dataSet?.kind === 'group' && dataSet.generations.length > 0 && !isForced) {
      throw new Refusal('conflict', `${name} still has generations. Add FORCE to delete them with it.`);
    }
    // One that the same generic name matched may have taken it along.
    return dataSet === undefined ? [] : transaction.remove(dataSet, keepsFiles ? 'uncatalogued' : 'deleted');
  });
  for (const each of gone) session.say(`${each} is deleted.`);
}

async function removeMembers({ name, member = '' }: Subject, session: Session): Promise<void> {
  const library = await session.take(name, 'exclusive');
  if (library.kind !== 'library') throw wrongKind(library, 'Only a library has members');
  for (const each of member === '*' ? listMembers(library.path) : [member]) {
    const path = findMember(library.path, each);
    if (path === undefined) throw new Refusal('not-found', `${name} has no member ${each}.`);
    rmSync(path);
    session.say(`${name}(${each}) is deleted.`);
  }
}

export function listCatalogue({ subjects, types, isDetailed, outputDd }: Listcat, session: Session): number {
  const found = subjects.map((subject) => lookUp(subject, types, session));
  session.list(outputDd, (listing) => {
    for (const dataSet of found.flat()) {
      listing.say(`${typeOf(dataSet).padEnd(20)}${dataSet.name}`);
      const facts = isDetailed ? factsOf(describeDataSet(dataSet)) : [];
      for (const [label, value] of facts) listing.say(`    ${label.padEnd(16)}${value}`);
    }
  });
  return found.some((dataSets) => dataSets.length === 0) ? CC.warning : CC.done;
}

/** Says so if there is none. */
function lookUp({ name, isGeneric }: Subject, types: readonly EntryType[], session: Session): DataSet[] {
  const { catalogue } = session;
  const named = isGeneric
    ? catalogue.list((other) => matchesGeneric(name, other))
    : [catalogue.find(name) ?? []].flat();
  const found = named.filter((dataSet) => types.length === 0 || types.includes(typeOf(dataSet)));
  if (found.length === 0)
    session.say(`${name} is not in the catalogue${named.length > 0 ? ` as ${types.join(' or ')}` : ''}.`);
  return found;
}

function typeOf(dataSet: DataSet): EntryType {
  if ('cluster' in dataSet) return 'CLUSTER';
  if (isStored(dataSet)) return 'NONVSAM';
  return ({ group: 'GENERATIONDATAGROUP', index: 'ALTERNATEINDEX', path: 'PATH' } as const)[dataSet.kind];
}
