// The endpoints of a running agent, all in its data folder. The file system decides who may use each:
//
//   control.sock, inbox/               the agent's own account, for every verb
//   control-UID.sock, inbox-UID/       an account in its `users`, for wto, command, ask and exec
import { chownSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { makeFolder } from '@estafet/shared/folders';
import { type Account, findAccount, isOwnAccount } from '../job/accounts.ts';

export interface Endpoint {
  folder: string;
  socketName: string;
  inbox: string;
  /** Absent for the agent's own. */
  guest?: Pick<Account, 'uid' | 'gid'>;
}

function endpointOf(folder: string, uid?: number): Endpoint {
  const suffix = uid === undefined ? '' : `-${uid}`;
  return { folder, socketName: `control${suffix}.sock`, inbox: join(folder, `inbox${suffix}`) };
}

/** The endpoint that this process should use. */
export function findEndpoint(folder: string): Endpoint {
  const guest = endpointOf(folder, process.getuid?.());
  return existsSync(guest.inbox) ? guest : endpointOf(folder);
}

/** The agent's own endpoint and its guests'. Only root can give one to another account. */
export function endpointsOf(folder: string, users: readonly string[]): Endpoint[] {
  const accounts = process.getuid?.() === 0 ? users.flatMap((user) => findAccount(user) ?? []) : [];
  const guests = new Map(accounts.filter((account) => !isOwnAccount(account)).map((account) => [account.uid, account]));
  return [endpointOf(folder), ...[...guests].map(([uid, guest]) => ({ ...endpointOf(folder, uid), guest }))];
}

/** An account that is no longer among the users loses its endpoint, or it would go on leaving notes that nobody reads. */
export function makeInboxes(folder: string, endpoints: readonly Endpoint[]): void {
  for (const name of readdirSync(folder)) {
    const uid = /^inbox-(\d+)$/.exec(name)?.[1];
    if (uid === undefined || endpoints.some(({ guest }) => guest?.uid === Number(uid))) continue;
    chownSync(join(folder, name), 0, 0);
    rmSync(join(folder, endpointOf(folder, Number(uid)).socketName), { force: true });
  }
  for (const { inbox, guest } of endpoints) {
    makeFolder(inbox, 0o700);
    if (guest) chownSync(inbox, guest.uid, guest.gid);
  }
}
