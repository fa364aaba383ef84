import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { invalid, Refusal } from '../errors.ts';
import { makeFolder } from '../folders.ts';
import { writeSettings } from '../settings.ts';
import type { CommandLine, Manager, Service } from './definition.ts';

/** What a service is to find when it starts. */
export interface ServiceSetup {
  /** For config.yaml, which only the service's account can read. */
  settings: Record<string, string | string[] | undefined>;
  /** Settings that name the account's home, unless they have been given another value. */
  atHome?: string[];
  /** Made for the account if they are not there. */
  folders?: string[];
  /** Writes anything else into the data folder. */
  fill?(dataFolder: string): void;
  /** Calls the running service, and is refused until that is up. */
  call(): Promise<unknown>;
}

export interface Target {
  manager: Manager;
  /** `/`, or the folder that holds the image of a system. */
  root: string;
  /** Whether its manager is running, and can be told to start and stop things. */
  isRunning: boolean;
  /** Gives the command's output, or throws a Refusal. */
  run(command: CommandLine): string;
}

interface Owner {
  uid: number;
  gid: number;
}

const START_MS = 30_000;
const CALL_EVERY_MS = 200;

export function runCommand([program, ...words]: CommandLine): string {
  const { status, stdout, stderr, error } = spawnSync(program, words, { encoding: 'utf8' });
  if (status === 0) return stdout;
  throw new Refusal('failed', `"${[program, ...words].join(' ')}" failed: ${error?.message ?? stderr.trim()}`);
}

/** Installing again is how a service is changed or upgraded. No data folder or account is ever removed. */
export class Installer {
  readonly #service: Service;
  readonly #target: Target;

  constructor(service: Service, target: Target) {
    this.#service = service;
    this.#target = target;
  }

  get isInstalled(): boolean {
    return fs.existsSync(this.#inRoot(this.#target.manager.unitPath(this.#service)));
  }

  async install(provisions: ServiceSetup, startMs = START_MS): Promise<void> {
    const service = this.#service;
    const { manager, root, isRunning } = this.#target;
    const dataFolder = this.#inRoot(service.dataFolder);
    const owner = this.#provideAccount();
    if (isRunning) this.#checkRunnableBy(owner);
    makeOwnedFolder(dataFolder, 0o700, owner);
    if (fs.statSync(dataFolder).uid !== owner.uid) {
      const fix = `Run "chown -R ${service.account}: ${dataFolder}", or choose another with --data or --account.`;
      throw new Refusal('conflict', `The data folder ${dataFolder} does not belong to ${service.account}. ${fix}`);
    }
    for (const folder of [service.home, ...(provisions.folders ?? [])])
      makeOwnedFolder(this.#inRoot(folder), 0o755, owner);

    this.#stop();
    const defaults = Object.fromEntries((provisions.atHome ?? []).map((name) => [name, service.home]));
    await writeSettings('.', { changes: provisions.settings, defaults }, (write) => actIn(dataFolder, owner, write));
    actIn(dataFolder, owner, () => provisions.fill?.('.'));
    this.#write(manager.unitPath(service), manager.unit(service));
    this.#runAll(manager.enable(service, root));
    if (!isRunning) return;
    this.#runAll(manager.start(service));
    await this.#awaitAnswer(provisions, startMs);
  }

  uninstall(): void {
    const { manager, root } = this.#target;
    this.#stop();
    this.#runAll(manager.disable(this.#service, root));
    for (const path of [manager.unitPath(this.#service), manager.accountFile?.(this.#service).path]) {
      if (path !== undefined) fs.rmSync(this.#inRoot(path), { force: true });
    }
  }

  /** A manager reports success as soon as there is a process, and the next command of a script would find nobody. */
  async #awaitAnswer(provisions: ServiceSetup, startMs: number): Promise<void> {
    const giveUpAt = performance.now() + startMs;
    do {
      try {
        return void (await provisions.call());
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        await sleep(CALL_EVERY_MS);
      }
    } while (performance.now() < giveUpAt);
    const fault = `The ${this.#service.role} is installed, but has not answered within ${startMs / 1000} s.`;
    throw new Refusal('timeout', `${fault} To see why: ${this.#target.manager.logCommand(this.#service)}`);
  }

  #stop(): void {
    if (!this.#target.isRunning || !this.isInstalled) return;
    try {
      this.#runAll(this.#target.manager.stop(this.#service));
    } catch {
      // It was not loaded.
    }
  }

  /** Anyone but root can only prepare an image, whose files are then their own. */
  #provideAccount(): Owner {
    const { manager, root } = this.#target;
    const { account } = this.#service;
    const isRoot = process.getuid?.() === 0;
    const file = manager.accountFile?.(this.#service);
    if (file && !this.#findAccount()) {
      this.#write(file.path, file.text);
      if (isRoot) this.#target.run(file.apply(root));
    }
    const owner = isRoot ? this.#findAccount() : { uid: process.getuid?.() ?? 0, gid: process.getgid?.() ?? 0 };
    if (owner) return owner;
    throw invalid(`There is no account "${account}". Make it, or name another with --account.`);
  }

  #findAccount(): Owner | undefined {
    const { account } = this.#service;
    try {
      if (this.#target.root === '/') {
        const idOf = (kind: string): number => Number(this.#target.run(['id', kind, account]));
        return { uid: idOf('-u'), gid: idOf('-g') };
      }
      const entries = fs.readFileSync(this.#inRoot('/etc/passwd'), 'utf8').split('\n');
      const fields = entries.find((entry) => entry.startsWith(`${account}:`))?.split(':');
      return fields && { uid: Number(fields[2]), gid: Number(fields[3]) };
    } catch {
      return undefined;
    }
  }

  /** A Node from nvm, or a checkout, is often in a home that no other account may enter. */
  #checkRunnableBy(owner: Owner): void {
    const { argv, account } = this.#service;
    const [node = '', script = ''] = argv;
    if (spawnSync(node, ['--check', script], { ...owner, cwd: '/', env: {} }).status === 0) return;
    const fix = 'Install Node and Estafet where every account can read them, such as under /usr/local.';
    throw new Refusal('failed', `The account ${account} cannot run ${script} with ${node}. ${fix}`);
  }

  #write(path: string, text: string): void {
    makeFolder(dirname(this.#inRoot(path)));
    fs.writeFileSync(this.#inRoot(path), text);
  }

  #runAll(commands: CommandLine[]): void {
    for (const command of commands) this.#target.run(command);
  }

  #inRoot(path: string): string {
    return join(this.#target.root, path);
  }
}

/** One that is there is left as it is. */
function makeOwnedFolder(folder: string, mode: number, { uid, gid }: Owner): void {
  if (fs.existsSync(folder)) return;
  makeFolder(dirname(folder));
  fs.mkdirSync(folder, { mode });
  fs.lchownSync(folder, uid, gid);
}

/**
 * Jobs can write in the data folder, so root must not: it would follow any link that they had left there.
 * The folder is entered first, as the way to an image may be closed to the account.
 */
function actIn(folder: string, { uid, gid }: Owner, act: () => void): void {
  const [cwd, ownUid = 0, ownGid = 0] = [process.cwd(), process.geteuid?.(), process.getegid?.()];
  process.chdir(folder);
  try {
    process.setegid?.(gid);
    process.seteuid?.(uid);
    act();
  } finally {
    process.seteuid?.(ownUid);
    process.setegid?.(ownGid);
    process.chdir(cwd);
  }
}
