// An agent that runs as root must not read or write for a job what the job's own account could not. So those calls go to
// a child process that has become that account.
import { type ChildProcess, spawn } from 'node:child_process';
import { errnoOf, messageOf } from '@estafet/shared/errors';
import { agentCommand } from '../host/agent-command.ts';
import { type Account, findAccount, isOwnAccount } from '../job/accounts.ts';
import { ownVolume, type Volume, type Volumes } from './volume.ts';

interface Call {
  id: number;
  method: keyof Volume;
  values: unknown[];
}

interface Reply {
  id: number;
  result?: unknown;
  error?: { message: string; code?: string };
}

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- Node has this call, and its typings lack it.
  namespace NodeJS {
    interface Process {
      initgroups?(user: string, group: number): void;
    }
  }
}

export const VOLUME_VERB = 'files-as';
const IDLE_MS = 5000;

export function hostVolumes(): Volumes {
  const volumes = new Map<string, Volume>();
  return (user) => {
    if (user === undefined) return ownVolume;
    const volume = volumes.get(user) ?? volumeOf(user);
    volumes.set(user, volume);
    return volume;
  };
}

function accountOf(user: string): Account {
  const account = findAccount(user);
  if (account === undefined) throw new Error(`This host has no account "${user}".`);
  return account;
}

function volumeOf(user: string): Volume {
  if (isOwnAccount(accountOf(user))) return ownVolume;
  const child = new AccountProcess(user);
  const methods = Object.keys(ownVolume) as (keyof Volume)[];
  const calls = methods.map((method) => [method, (...values: unknown[]) => child.call(method, values)]);
  return Object.fromEntries(calls) as Volume;
}

/** It is started when it is needed, and ends when it has been idle for a while or its agent has gone. */
class AccountProcess {
  readonly #user: string;
  readonly #waiting = new Map<number, (reply: Omit<Reply, 'id'>) => void>();
  #child?: ChildProcess;
  #idleTimer?: NodeJS.Timeout;
  #lastId = 0;

  constructor(user: string) {
    this.#user = user;
  }

  async call(method: Call['method'], values: unknown[]): Promise<unknown> {
    const id = ++this.#lastId;
    clearTimeout(this.#idleTimer);
    const { result, error } = await new Promise<Omit<Reply, 'id'>>((resolve) => {
      this.#waiting.set(id, resolve);
      (this.#child ??= this.#start()).send({ id, method, values } satisfies Call);
    });
    this.#waiting.delete(id);
    if (this.#waiting.size === 0) this.#idleTimer = setTimeout(() => this.#dismiss(), IDLE_MS).unref();
    if (error) throw Object.assign(new Error(error.message), { code: error.code });
    return result;
  }

  #start(): ChildProcess {
    const [program = '', ...words] = agentCommand();
    const child = spawn(program, [...words, VOLUME_VERB, '--', this.#user], {
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
      serialization: 'advanced',
      env: { PATH: process.env.PATH },
    });
    const lost = (): void => {
      if (this.#child !== child) return;
      this.#dismiss();
      const message = `the process that reads and writes files as ${this.#user} has ended`;
      for (const resolve of this.#waiting.values()) resolve({ error: { message, code: 'EAGAIN' } });
    };
    child.on('message', (reply: Reply) => this.#waiting.get(reply.id)?.(reply));
    child.on('error', lost).on('exit', lost).unref();
    child.channel?.unref();
    return child;
  }

  #dismiss(): void {
    if (this.#child?.connected) this.#child.disconnect();
    this.#child = undefined;
  }
}

/** The child's side. It becomes the account only now, as that may not be allowed to read the agent's own file. */
export function serveVolume(user: string): void {
  const { name, uid, gid } = accountOf(user);
  process.initgroups?.(name, gid);
  process.setgid?.(gid);
  process.setuid?.(uid);
  process.on('disconnect', () => process.exit());
  process.on('message', ({ id, method, values }: Call) => {
    const reply = (rest: Omit<Reply, 'id'>): unknown => process.send?.({ id, ...rest });
    (Reflect.apply(Reflect.get(ownVolume, method), ownVolume, values) as Promise<unknown>).then(
      (result) => reply({ result }),
      (error: unknown) => reply({ error: { message: messageOf(error), code: errnoOf(error) } }),
    );
  });
}
