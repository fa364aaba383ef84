// One connection to the master, which redials by itself. Nothing is queued or resent behind the caller's back:
// while the server is away every call fails at once, and the caller knows whether its call may be repeated.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import { errnoOf, invalid, messageOf } from '@estafet/shared/errors';
import type { Logger } from '@estafet/shared/logging';
import type { Redis, RedisOptions } from 'ioredis';
import { explain, RedisFault } from './faults.ts';
import type { RedisTarget } from './url.ts';

const REDIAL_MS = 100;
const DIAL_TIMEOUT_MS = 2000;
const REPLY_TIMEOUT_MS = 5000;

export type Argument = string | number | Buffer;

export class Script {
  readonly source: string;
  readonly sha: string;

  constructor(source: string) {
    this.source = source;
    this.sha = createHash('sha1').update(source).digest('hex');
  }
}

export class Connection {
  readonly target: RedisTarget;
  readonly #client: Redis;
  #cause: unknown;
  #isClosed = false;

  private constructor(target: RedisTarget, client: Redis) {
    this.target = target;
    this.#client = client;
    client.on('sentinelError', (error: Error) => (this.#cause = error));
    // The driver's summary of a round of Sentinels says less than their own errors did.
    client.on('error', (error) => (this.#cause = error.message.startsWith('All sentinels') ? this.#cause : error));
    client.on('ready', () => (this.#cause = undefined));
  }

  /** Dials once. The driver is loaded here, so that a site on SQLite never pays for it. */
  static async open(target: RedisTarget): Promise<Connection> {
    // Once bundled, a CommonJS package has only its default export.
    const { Redis } = (await import('ioredis')).default;
    const connection = new Connection(target, new Redis(optionsFor(target)));
    try {
      await connection.#dial();
      return connection;
    } catch (error) {
      if (target.master === undefined || !messageOf(error).includes('was closed')) throw error;
      // The driver does not tell why it could not reach a Sentinel. Dialling the first as a plain server does.
      const { sentinelUsername: username, sentinelPassword: password } = target;
      (await Connection.open({ ...target, master: undefined, database: 0, username, password })).close();
      throw error;
    }
  }

  /** Logs each outage once, and its end. */
  reportOutages(log: Logger): void {
    let isAway = false;
    this.#client.on('close', () => {
      if (!isAway && !this.#isClosed) log.warn(this.#outage().message);
      isAway = true;
    });
    this.#client.on('ready', () => {
      isAway = false;
      log.info(`${this.target.description} is back.`);
    });
  }

  /** Called after a redial, when it may be another server that answers. */
  onRedial(act: () => void): void {
    this.#client.on('ready', act);
  }

  async call<Reply>(command: string, args: Argument[]): Promise<Reply> {
    if (this.#client.status !== 'ready') throw this.#outage();
    try {
      return (await this.#client.call(command, args)) as Reply;
    } catch (error) {
      throw error instanceof Error && error.name === 'ReplyError' ? explain(this.target, error) : this.#outage();
    }
  }

  /** As `call`, for what an ACL or a managed service may forbid: then there is no reply. */
  async ask<Reply>(command: string, args: Argument[]): Promise<Reply | undefined> {
    try {
      return await this.call<Reply>(command, args);
    } catch (error) {
      if (error instanceof RedisFault && (error.reply === 'NOPERM' || error.reply === 'ERR')) return undefined;
      throw error;
    }
  }

  async run<Reply>(script: Script, keys: readonly string[], args: Argument[]): Promise<Reply> {
    try {
      return await this.call<Reply>('evalsha', [script.sha, keys.length, ...keys, ...args]);
    } catch (error) {
      if (!(error instanceof RedisFault && error.reply === 'NOSCRIPT')) throw error;
      return this.call<Reply>('eval', [script.source, keys.length, ...keys, ...args]);
    }
  }

  /** The fields of INFO, or none if it is forbidden. */
  async info(...section: string[]): Promise<Map<string, string>> {
    const text = (await this.ask<string>('info', section)) ?? '';
    return new Map([...text.matchAll(/^(\w+):(.*?)\r?$/gm)].map(([, name = '', value = '']) => [name, value]));
  }

  close(): void {
    this.#isClosed = true;
    if (this.#client.status !== 'end') this.#client.disconnect();
  }

  async #dial(): Promise<void> {
    const client = this.#client;
    const giveUp = new Promise((_, reject) => client.once('error', reject));
    try {
      // The driver only reports some faults, such as a wrong database, and carries on.
      await Promise.race([client.connect(), giveUp]);
    } catch {
      this.close();
      const fault = this.#outage();
      if (!/does not answer|was closed/.test(fault.message)) throw fault;
      // A server that wants a certificate may close the connection before its alert has been read.
      const hint = this.target.tls
        ? 'without TLS, begin the URL with redis; if it wants a client certificate, add cert=FILE and key=FILE'
        : 'with TLS, begin the URL with rediss';
      throw new RedisFault('failed', `${fault.message} If it runs ${hint}.`);
    }
    client.options.retryStrategy = () => REDIAL_MS;
    client.options.sentinelRetryStrategy = () => REDIAL_MS;
  }

  #outage(): RedisFault {
    return explain(this.target, this.#cause ?? new Error('Connection is closed.'));
  }
}

function optionsFor(target: RedisTarget): RedisOptions {
  const { hosts, master, database, username, password, sentinelUsername, sentinelPassword } = target;
  const tls = target.tls && readTls(target.tls);
  const sentinel: RedisOptions = {
    sentinels: hosts,
    name: master,
    sentinelUsername,
    sentinelPassword,
    sentinelTLS: tls,
    enableTLSForSentinelMode: tls !== undefined,
    sentinelCommandTimeout: DIAL_TIMEOUT_MS,
    sentinelRetryStrategy: () => null,
    sentinelReconnectStrategy: () => DIAL_TIMEOUT_MS,
    // Leave a master as soon as the Sentinels replace it: what it takes from then on is lost.
    failoverDetector: true,
  };
  return {
    ...(master === undefined ? hosts[0] : sentinel),
    db: database,
    username,
    password,
    tls,
    connectionName: 'estafet',
    lazyConnect: true,
    retryStrategy: () => null,
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    connectTimeout: DIAL_TIMEOUT_MS,
    socketTimeout: REPLY_TIMEOUT_MS,
    disconnectTimeout: REDIAL_MS,
    maxLoadingRetryTime: REDIAL_MS,
    // WAIT speaks only for the connection that wrote, so the driver must not move us to another unseen.
    maintNotifications: 'disabled',
    reconnectOnError: (error) => error.message.includes('READONLY'),
  };
}

function readTls({ servername, ...files }: NonNullable<RedisTarget['tls']>): ConnectionOptions {
  const read = (option: keyof typeof files): Buffer | undefined => {
    const file = files[option];
    let content: Buffer | undefined;
    try {
      content = file === undefined ? undefined : readFileSync(file);
    } catch (error) {
      throw invalid(`The Redis URL's ${option} file, ${file}, cannot be read (${errnoOf(error)}).`);
    }
    if (content === undefined || content.includes('-----BEGIN ')) return content;
    throw invalid(`The Redis URL's ${option} file, ${file}, is not in PEM form.`);
  };
  return { servername, ca: read('ca'), cert: read('cert'), key: read('key') };
}
