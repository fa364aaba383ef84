// Puts what a JCL job has fetched into the catalogue, with the layout that it had on its own host.
import { existsSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { invalid } from '@estafet/shared/errors';
import { makeFolder } from '@estafet/shared/folders';
import * as z from 'zod';
import { syncFolder } from '../../host/disk.ts';
import { layoutFault } from '../records/layout.ts';
import { Catalogue } from './catalogue.ts';
import { describeKind, isStored, type StoredEntry } from './entry.ts';
import { Hold, holdIdOf } from './holds.ts';
import { keyFault } from './keyed.ts';
import { memberPath } from './members.ts';
import { parseReference } from './names.ts';
import { changeCatalogue, recoverCatalogue } from './transaction.ts';
import { fullNameOf } from './transfer.ts';

const count = z.int().min(0);
const layout = z.object({
  format: z.enum(['fixed', 'variable', 'text']),
  recordLength: z.optional(count),
  isVarying: z.optional(z.boolean()),
});
const cluster = z.object({ isReusable: z.boolean() });

/** Names of other data sets, and of the step that made it, mean nothing on this host and are left out. */
const sentEntry = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('sequential'), layout: layout.partial(), cluster: z.optional(cluster) }),
  z.object({ kind: z.literal('library'), layout: layout.partial() }),
  z.object({ kind: z.literal('keyed'), layout, cluster, key: z.object({ offset: count, length: count }) }),
]);

/** The file that `to` stands for now. For a new generation it is the latest, which a job on this host may just have made. */
export function presentPath(datasets: string, to: string): string {
  const catalogue = new Catalogue(datasets);
  const { name, member, generation } = parseReference(to);
  const group = generation === undefined ? undefined : catalogue.find(name);
  const path = catalogue.pathOf((group?.kind === 'group' ? group.generations.at(-1) : undefined) ?? name);
  return member === undefined ? path : memberPath(path, member);
}

/** Refuses, before anything is sent, what could not be catalogued. */
export function checkFetched(datasets: string, to: string, sent: string | undefined, isFile: boolean): void {
  const { entry } = placeOf(new Catalogue(datasets), to, sent);
  const isLibrary = entry.kind === 'library' && parseReference(to).member === undefined;
  if (isFile === isLibrary) throw invalid(`${to} cannot be made from a ${isFile ? 'file' : 'folder'}`);
}

/** It waits for the jobs that hold the data set, as a job would. Called again, it does nothing. */
export async function catalogueFetched(
  { from, dataSet: to, entry: sent }: { from: string; dataSet: string; entry?: string },
  run: {
    datasets: string;
    holder: { title: string; id: string };
    onWait: (cause: string) => void;
    signal: AbortSignal;
  },
): Promise<void> {
  const catalogue = new Catalogue(run.datasets);
  await recoverCatalogue(catalogue);
  const { name: family, member } = parseReference(to);
  const hold = new Hold(catalogue, holdIdOf(run.holder.id, 'fetch'));
  try {
    if (!existsSync(from)) return;
    const onWait = (blocker: string): void => run.onWait(`it needs ${blocker}`);
    await hold.acquire({ title: run.holder.title }, { [catalogue.familyOf(family)]: 'exclusive' }, onWait, run.signal);
    const { name, entry } = placeOf(catalogue, to, sent);
    await changeCatalogue(catalogue, (transaction) => {
      if (member === undefined) transaction.put(name, entry, from);
      else if (catalogue.find(name) === undefined) transaction.define(name, entry, emptyLibrary(hold));
      transaction.rollIn(name);
    });
    if (member === undefined) return;
    const path = memberPath(catalogue.pathOf(name), member);
    renameSync(from, path);
    syncFolder(dirname(path));
  } finally {
    await hold.release();
  }
}

function emptyLibrary({ workFolder }: Hold): string {
  const folder = join(workFolder, 'library');
  makeFolder(folder);
  return folder;
}

/** For a member, the entry is its library's. */
function placeOf(catalogue: Catalogue, to: string, sent: string | undefined): { name: string; entry: StoredEntry } {
  const reference = parseReference(to);
  if ((reference.generation ?? 1) <= 0)
    throw invalid(`${to} is there already. For a new generation, write (+1) in "to"`);
  const name = fullNameOf(catalogue, reference);
  const old = catalogue.find(name);
  if (old && !isStored(old)) throw invalid(`${name} is ${describeKind(old)} on this host`);
  // A plain file says nothing of its layout, so it takes that of the data set which it replaces.
  const given = sent === undefined ? { kind: 'sequential' as const, layout: old?.layout ?? {} } : readEntry(sent);
  if (reference.member !== undefined && given.kind !== 'sequential')
    throw invalid(`${describeKind(given)} cannot become a member`);
  const entry = reference.member === undefined ? given : { kind: 'library' as const, layout: given.layout };
  if (old && old.kind !== entry.kind)
    throw invalid(`${name} is ${describeKind(old)} on this host, not ${describeKind(entry)}`);
  const [had, has] = [old?.layout ?? {}, entry.layout];
  if (
    reference.member !== undefined &&
    had.format &&
    (had.format !== has.format || had.recordLength !== has.recordLength)
  )
    throw invalid(`the members of ${name} have another layout on this host`);
  if (entry.kind !== 'keyed') return { name, entry };
  return { name, entry: { ...entry, dependents: old?.kind === 'keyed' ? old.dependents : [] } };
}

function readEntry(sent: string): z.output<typeof sentEntry> {
  const { data: entry } = sentEntry.safeParse(JSON.parse(sent));
  const isSound =
    entry !== undefined &&
    (entry.layout.recordLength === undefined || layoutFault({ format: 'text', ...entry.layout }) === undefined) &&
    (entry.kind !== 'keyed' || keyFault(entry.key, entry.layout) === undefined);
  if (!isSound) throw invalid('its layout is not one that this host can use');
  return entry;
}
