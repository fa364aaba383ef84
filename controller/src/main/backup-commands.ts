// `estafet backup` and `estafet restore`. Both work on the store itself, and need no controller.
import { createWriteStream, existsSync, renameSync, rmSync, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { errnoOf, invalid, Refusal } from '@estafet/shared/errors';
import { lockFolder } from '@estafet/shared/folder-lock';
import { createLogger } from '@estafet/shared/logging';
import { contactFile, readContact } from '../contract/contact.ts';
import { HttpClient } from '../contract/http-client.ts';
import { type BackupSummary, restoreBackup, verifyBackup, writeBackup } from '../store/backup.ts';
import { openStore } from '../store/open.ts';
import type { Store } from '../store/store.ts';
import { type ControllerSettings, readControllerSettings } from '../settings/settings.ts';

export interface TransferFlags {
  data?: string;
  redis?: string;
  replace?: boolean;
}

type Transfer = BackupSummary & { store: string; keptAside?: string };

const OTHER_STORE = "Name the controller's folder with --data, or its Redis with --redis.";

async function withStore(
  settings: ControllerSettings,
  use: (store: Store) => Promise<BackupSummary>,
): Promise<Transfer> {
  const store = await openStore({
    dataFolder: settings.dataFolder,
    redisUrl: settings.redis,
    log: createLogger('store', 'warn'),
  });
  try {
    return { store: store.description, ...(await use(store)) };
  } finally {
    await store.close();
  }
}

export async function backUp(file: string, flags: TransferFlags): Promise<Transfer> {
  const settings = await readControllerSettings(flags);
  const { dataFolder, redis } = settings;
  if (redis === undefined && !existsSync(join(dataFolder, 'estafet.db'))) {
    throw new Refusal('not-found', `There is no store in ${dataFolder}. ${OTHER_STORE}`);
  }
  if (redis === undefined) await refuseIfOnRedis(dataFolder);
  if (existsSync(file) && (!statSync(file).isFile() || !(await isBackup(file)))) {
    throw invalid(`${file} is there already, and is not a backup. Choose another name.`);
  }
  return withStore(settings, async (store) => {
    if ((await store.get('site', 'secret')) === undefined) {
      throw new Refusal('not-found', `${store.description} holds no site. ${OTHER_STORE}`);
    }
    return writeWhole(resolve(file), store);
  });
}

/** By gzip's mark alone: a damaged backup may be written over too. */
async function isBackup(file: string): Promise<boolean> {
  const handle = await open(file);
  const { buffer, bytesRead } = await handle.read(Buffer.alloc(2), 0, 2).finally(() => handle.close());
  return bytesRead === 0 || buffer.toString('hex') === '1f8b';
}

/** A folder may still hold the SQLite file of a site that has moved. A backup of that would be a false comfort. */
async function refuseIfOnRedis(dataFolder: string): Promise<void> {
  const contact = readContact(contactFile(dataFolder));
  const status = contact && (await new HttpClient(contact).call('status', {}).catch(() => undefined));
  if (!status?.store.startsWith('Redis')) return;
  throw new Refusal('conflict', `The controller of ${dataFolder} uses ${status.store}. Give its URL with --redis.`);
}

/** An earlier backup of the same name stays until the new one is whole and on the disk. */
async function writeWhole(file: string, store: Store): Promise<BackupSummary> {
  const draft = `${file}.${process.pid}.part`;
  try {
    const summary = await writeBackup(store, createWriteStream(draft, { mode: 0o600, flags: 'wx' }));
    await sync(draft);
    renameSync(draft, file);
    await sync(dirname(file));
    return summary;
  } catch (error) {
    if (existsSync(draft)) rmSync(draft);
    if (errnoOf(error) === undefined) throw error;
    throw new Refusal('failed', `Cannot write ${file} (${errnoOf(error)}). Check its folder, and the space there.`);
  }
}

async function sync(path: string): Promise<void> {
  const handle = await open(path);
  await handle.sync().finally(() => handle.close());
}

export async function restore(file: string, flags: TransferFlags): Promise<Transfer> {
  const settings = await readControllerSettings(flags);
  await verifyBackup(file);
  const lock = await lockFolder(settings.dataFolder, 'controller');
  try {
    return await withStore(settings, (store) => restoreBackup(file, store, { replace: flags.replace }));
  } finally {
    lock.release();
  }
}
