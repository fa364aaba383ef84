// Whether the account that will run a job has the rights that it needs.
import { spawnSync } from 'node:child_process';
import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { findAccount, isOwnAccount } from '../../../job/accounts.ts';

export type Right = 'read' | 'update' | 'create' | 'delete' | 'run';

const { R_OK, W_OK, X_OK } = constants;
const STICKY = 0o1000;
const LOOK_UP_MS = 5000;

export class Rights {
  /** As a message names it. */
  readonly holder: string;
  readonly #uid: number;
  /** Absent for this process's own account, about which the system can be asked. */
  readonly #groups?: number[];

  private constructor(holder: string, uid: number, groups?: number[]) {
    this.holder = holder;
    this.#uid = uid;
    this.#groups = groups;
  }

  /** Undefined if the host has no such account. */
  static of(user: string | undefined): Rights | undefined {
    if (user === undefined) return new Rights('This account', process.getuid?.() ?? 0);
    const account = user.includes('\0') ? undefined : findAccount(user);
    if (account === undefined) return undefined;
    const holder = `The account ${account.name}`;
    if (isOwnAccount(account)) return new Rights(holder, account.uid);
    const { stdout } = spawnSync('/usr/bin/id', ['-G', '--', user], { encoding: 'utf8', env: {}, timeout: LOOK_UP_MS });
    return new Rights(holder, account.uid, [account.gid, ...(stdout?.match(/\d+/g) ?? []).map(Number)]);
  }

  allow(right: Right, path: string): boolean {
    if (right === 'create') return this.#have(W_OK | X_OK, nearestFolder(path));
    if (right === 'delete') return this.#have(W_OK | X_OK, dirname(path)) && !this.#isStuck(path);
    return this.#have({ read: R_OK, update: W_OK, run: X_OK }[right], path);
  }

  #have(wanted: number, path: string): boolean {
    if (this.#uid === 0 && this.#groups) return true;
    try {
      if (this.#groups === undefined) return accessSync(path, wanted) === undefined;
      const { uid, gid, mode } = statSync(path);
      const granted = mode >> (uid === this.#uid ? 6 : this.#groups.includes(gid) ? 3 : 0);
      return (granted & wanted) === wanted && (dirname(path) === path || this.#have(X_OK, dirname(path)));
    } catch {
      return false;
    }
  }

  /** In a sticky folder, only the owner of the file or of the folder may delete. */
  #isStuck(path: string): boolean {
    const folder = statSync(dirname(path));
    return (folder.mode & STICKY) !== 0 && ![0, folder.uid, statSync(path).uid].includes(this.#uid);
  }
}

function nearestFolder(path: string): string {
  const folder = dirname(path);
  return existsSync(folder) ? folder : nearestFolder(folder);
}
