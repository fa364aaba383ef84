// The ways in to a running agent, all in its data folder. The file system decides who may use each:
//
//   control.sock, inbox/               the agent's own account, for every verb
//   control-UID.sock, inbox-UID/       an account in its `users`, for wto, command, ask and exec
import { chownSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { makeFolder } from '@estafet/shared/folders';
import { type Account, findAccount, isOwnAccount } from '../job/accounts.ts';

export interface Door {
  folder: string;
  socketName: string;
  inbox: string;
  /** Absent for the agent's own. */
  guest?: Pick<Account, 'uid' | 'gid'>;
}

function doorOf(folder: string, uid?: number): Door {
  const suffix = uid === undefined ? '' : `-${uid}`;
  return { folder, socketName: `control${suffix}.sock`, inbox: join(folder, `inbox${suffix}`) };
}

/** The door that this process should use. */
export function findDoor(folder: string): Door {
  const guest = doorOf(folder, process.getuid?.());
  return existsSync(guest.inbox) ? guest : doorOf(folder);
}

/** The agent's own door and its guests'. Only root can give one to another account. */
export function doorsOf(folder: string, users: readonly string[]): Door[] {
  const accounts = process.getuid?.() === 0 ? users.flatMap((user) => findAccount(user) ?? []) : [];
  const guests = new Map(accounts.filter((account) => !isOwnAccount(account)).map((account) => [account.uid, account]));
  return [doorOf(folder), ...[...guests].map(([uid, guest]) => ({ ...doorOf(folder, uid), guest }))];
}

/** An account that is no longer among the users loses its door, or it would go on leaving notes that nobody reads. */
export function makeInboxes(folder: string, doors: readonly Door[]): void {
  for (const name of readdirSync(folder)) {
    const uid = /^inbox-(\d+)$/.exec(name)?.[1];
    if (uid === undefined || doors.some(({ guest }) => guest?.uid === Number(uid))) continue;
    chownSync(join(folder, name), 0, 0);
    rmSync(join(folder, doorOf(folder, Number(uid)).socketName), { force: true });
  }
  for (const { inbox, guest } of doors) {
    makeFolder(inbox, 0o700);
    if (guest) chownSync(inbox, guest.uid, guest.gid);
  }
}
