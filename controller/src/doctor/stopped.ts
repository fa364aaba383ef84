// The host of a controller that does not answer: whether it runs, and what would keep it from starting.
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { type Address, formatAddress } from '@estafet/protocol/address';
import { becomeOwnerOf, type Check, failed, isUsable, passed } from '@estafet/shared/doctor';
import { messageOf } from '@estafet/shared/errors';
import { holderOf } from '@estafet/shared/folder-lock';
import { explainListening } from '../gateway/listen.ts';
import { Documents } from '../documents/documents.ts';
import { type ControllerSettings, readControllerSettings } from '../settings/settings.ts';
import { SITE_IDENTITY } from '../leader/site-keys.ts';
import { openFile } from '../store/sqlite/driver.ts';
import { SqliteStore } from '../store/sqlite/sqlite-store.ts';
import { checkCertificates, checkFolder, checkRedisSettings, checkSpace } from './host.ts';

const WILL_NOT_START = 'The controller will not start until that is corrected.';

/** `silence` is how the attempt to call it ended. */
export async function examineStopped(folder: string, silence: string): Promise<Check[]> {
  const folderCheck = checkFolder(folder);
  if (!isUsable(folder))
    return [failed('controller', silence, 'Run this on its host, with its data folder.'), folderCheck];
  becomeOwnerOf(folder);
  const pid = await holderOf(folder);
  const checks = [
    pid === undefined
      ? failed('controller', 'It is not running.', `Start its service, or: estafet controller --data ${folder}`)
      : failed('controller', `It runs as process ${pid}. ${silence}`, 'See its log, and whether it is paused.'),
    folderCheck,
    checkSpace(folder),
  ];
  let settings: ControllerSettings;
  try {
    settings = await readControllerSettings({ data: folder });
  } catch (error) {
    return [...checks, failed('settings', messageOf(error), WILL_NOT_START)];
  }
  const { listen, http, redis } = settings;
  if (pid === undefined && listen) checks.push(await checkFree('agent port', listen, '--listen'));
  if (pid === undefined && http) checks.push(await checkFree('HTTP port', http, '--http'));
  if (redis === undefined) return [...checks, ...(await checkSqlite(settings))];
  return [...checks, ...(await checkRedisSettings(redis)), ...checkCertificates(settings)];
}

async function checkFree(name: string, address: Address, flag: string): Promise<Check> {
  const server = createServer((socket) => socket.destroy());
  try {
    await once(server.listen(address), 'listening');
    await once(server.close(), 'close');
    return passed(name, `${formatAddress(address)} is free`);
  } catch (error) {
    return failed(name, `${formatAddress(address)}: ${explainListening(error, flag)}`, WILL_NOT_START);
  }
}

async function checkSqlite(settings: ControllerSettings): Promise<Check[]> {
  const { dataFolder } = settings;
  let store: SqliteStore | undefined;
  try {
    if (!existsSync(join(dataFolder, 'estafet.db'))) {
      // It may be the driver that has kept a first start from making one.
      openFile(':memory:').close();
      const none = 'none in this folder. To check a Redis that --redis names, give its URL in ESTAFET_REDIS';
      return [passed('store', none), ...checkCertificates(settings)];
    }
    store = new SqliteStore(dataFolder);
    const identity = await new Documents(store).get(SITE_IDENTITY, '');
    return [passed('store', `${store.description} opens`), ...checkCertificates(settings, identity)];
  } catch (error) {
    return [failed('store', messageOf(error), WILL_NOT_START), ...checkCertificates(settings)];
  } finally {
    await store?.close();
  }
}
