// Where a fetch lands. The table and this host decide that. A sender has a say only in the names below the folder of a
// glob or a folder, and each of those is checked here.
import { basename, dirname, join, resolve } from 'node:path';
import type { FetchOrder, FileList } from '@estafet/protocol/fetches';
import type { JobOrder } from '@estafet/protocol/jobs';
import { ABEND } from '@estafet/shared/conditions';
import { isPattern } from '@estafet/shared/names';
import { covers, splitGlob, staysInside } from '@estafet/shared/paths';
import { fileNameOf } from '../host/disk.ts';
import { HostError, type Job } from '../job/job.ts';
import { isWithin } from '../job/policy.ts';
import type { AgentSettings } from '../settings/settings.ts';
import type { Volume } from './volume.ts';

type FetchSettings = Pick<
  AgentSettings,
  'workdir' | 'dataFolder' | 'libraries' | 'datasets' | 'secretsFolder' | 'isMembersOnly'
>;

export interface Destination {
  /** The file or folder that is replaced, or with `glob` the folder that files are added to. */
  path: string;
  /** What the names in that folder must fit. */
  glob?: string;
  /** `to`, where that is a data set in this host's catalogue. */
  dataSet?: string;
  /** Hidden, and on the same disk, so that a rename lands what has arrived. */
  staging: string;
}

export interface Receiver {
  order: JobOrder;
  settings: FetchSettings;
  job: Pick<Job, 'steps' | 'inputsOf' | 'dataSetAt'> | undefined;
}

type Placing = Omit<Receiver, 'settings'> & { settings: Pick<FetchSettings, 'workdir' | 'datasets' | 'isMembersOnly'> };

/** It is known from the order alone, so what a run has left can be cleared away however that ended. */
export function destinationOf({ file, to }: FetchOrder, { order, settings, job }: Placing): Destination {
  if (!staysInside(to)) throw refusal(`${to} is outside the job's folder`);
  const hidden = `.fetch-${fileNameOf(order.runId).slice(-16)}`;
  const glob = splitGlob(file)?.rest;
  const dataSet = glob === undefined ? job?.dataSetAt?.(to) : undefined;
  if (dataSet !== undefined)
    return { path: dataSet, dataSet: to, staging: join(settings.datasets, '.estafet', hidden) };
  const place = resolve(settings.workdir, order.dir ?? '', to);
  if (glob !== undefined) return { path: place, glob, staging: join(place, hidden) };
  const path = to.endsWith('/') ? join(place, basename(file)) : place;
  return { path, staging: join(dirname(path), hidden) };
}

export function isSingleFile({ files }: FileList): boolean {
  return files.length === 1 && files[0]?.name === '' && !files[0].isFolder;
}

/** Refuses a list that no sound agent would have sent for this destination. */
export function checkNames({ files }: FileList, { glob }: Destination): void {
  const names = new Set<string>();
  for (const { name, isFolder, size } of files) {
    const isPlain = staysInside(name) && name.split('/').every((part) => part !== '' && part !== '.');
    const isRoot = name === '' && (isFolder ? !isPattern(glob ?? '') : files.length === 1 && glob === undefined);
    if (!(isRoot || (isPlain && covers(glob ?? '', name))) || names.has(name) || (isFolder && size > 0))
      throw new Error(`its agent lists ${JSON.stringify(name)}, which is no part of it`);
    names.add(name);
  }
}

/** The paths that landing the list replaces or makes. */
export function targetsOf({ files }: FileList, { path, glob }: Destination): string[] {
  return glob === undefined ? [path] : files.filter(({ name }) => name !== '').map(({ name }) => join(path, name));
}

/**
 * With `membersOnly`, no text from the controller may become a command, and any file might be one that a member runs. So
 * the member, which belongs to this host, must itself name the place as one that it reads data from.
 */
export function whyUndeclared(
  targets: readonly string[],
  { settings, job }: Placing,
  fits = covers,
): string | undefined {
  if (!settings.isMembersOnly) return undefined;
  const inputs = job?.steps.flatMap((_, index) => job.inputsOf(index + 1)) ?? [];
  const other = targets.find((target) => !inputs.some((input) => fits(input, target)));
  return other && `this agent is set to membersOnly, and the member does not declare ${other} as an input`;
}

/** Refuses to land in the agent's own folders, through a link that the table does not name, or on the wrong kind of thing. */
export async function checkPlace(
  list: FileList,
  destination: Destination,
  receiver: Receiver,
  volume: Volume,
): Promise<void> {
  const { path, glob, dataSet } = destination;
  const { settings, order } = receiver;
  const targets = targetsOf(list, destination);
  const undeclared = whyUndeclared(targets, receiver);
  if (undeclared !== undefined) throw refusal(undeclared);
  if (dataSet !== undefined) return;

  const real = (each: string): Promise<string> => realPathOf(volume, each);
  const dir = await real(resolve(settings.workdir, order.dir ?? ''));
  const libraries = await Promise.all(settings.libraries.map(real));
  const others = await Promise.all([settings.dataFolder, settings.secretsFolder, settings.datasets].map(real));
  // A job whose own folder is in one of these has been given it.
  const guarded = [...libraries, ...others].filter(
    (folder) => !isWithin(folder, dir) || (settings.isMembersOnly && libraries.includes(folder)),
  );
  const base = glob === undefined ? dirname(path) : path;
  const realBase = await real(base);
  const seen = new Set([base]);
  const folders = new Set(list.files.filter(({ isFolder }) => isFolder).map(({ name }) => join(path, name)));
  for (const target of targets) {
    const place = join(realBase, target.slice(base.length));
    const own = guarded.find((folder) => isWithin(folder, place) || isWithin(place, folder));
    if (own !== undefined) throw refusal(`${target} would change ${own}, which belongs to the agent`);
    for (let folder = dirname(target); !seen.has(folder); folder = dirname(folder)) {
      seen.add(folder);
      if (((await volume.look(folder))?.kind ?? 'folder') !== 'folder') throw new Error(`${folder} is no plain folder`);
    }
    const isFolder = glob === undefined ? !isSingleFile(list) : folders.has(target);
    const kind = (await volume.look(target))?.kind;
    if (kind === 'folder' && !isFolder)
      throw new Error(`${target} is a folder. To put a file in it, end "to" with a slash`);
    if (kind !== undefined && kind !== 'folder' && isFolder)
      throw new Error(`${target} is in the way, and is no folder`);
  }
}

/** Of a path that need not exist yet. */
async function realPathOf(volume: Volume, path: string): Promise<string> {
  if (path === dirname(path)) return path;
  return volume.realPath(path).catch(async () => join(await realPathOf(volume, dirname(path)), basename(path)));
}

function refusal(cause: string): HostError {
  return new HostError(ABEND.notAllowed, 'fetch-not-allowed', cause);
}
