// Real Redis servers for tests, on free loopback ports: plain, with TLS, or a master with replicas under Sentinel.
import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { requireProgram } from './system-packages.ts';

export interface RedisSetup {
  password?: string;
  /** Serve TLS only, with this certificate. */
  tls?: Certificate;
  /** Lines of redis.conf. They come after the defaults, which keep what is acknowledged. */
  config?: string[];
}

/** Files. The certificate is for 127.0.0.1, and is its own authority. */
export interface Certificate {
  cert: string;
  key: string;
}

const MASTER = 'estafet';
const DURABLE = ['appendonly yes', 'appendfsync always', 'save ""', 'repl-diskless-sync-delay 0'];

const running = new Set<ChildProcess>();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));

export function makeCertificate(folder: string): Certificate {
  const [cert, key] = [join(folder, 'redis.crt'), join(folder, 'redis.key')];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=redis';
  const args = [...request.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1', '-out', cert, '-keyout', key];
  execFileSync(requireProgram('openssl'), args, { stdio: 'pipe' });
  return { cert, key };
}

export class RedisServer {
  readonly port: number;
  readonly #setup: RedisSetup;
  readonly #folder = mkdtempSync(join(tmpdir(), 'estafet-redis-'));
  readonly #args = [join(this.#folder, 'redis.conf')];
  #child: ChildProcess | undefined;

  constructor(port: number, setup: RedisSetup, role: 'server' | 'sentinel') {
    this.port = port;
    this.#setup = setup;
    const { password, tls, config = [] } = setup;
    const lines = ['bind 127.0.0.1', `dir "${this.#folder}"`, `port ${tls ? 0 : port}`];
    if (role === 'sentinel') this.#args.push('--sentinel');
    else lines.push(...DURABLE);
    if (password) lines.push(`requirepass "${password}"`);
    if (password && role === 'server') lines.push(`masterauth "${password}"`);
    if (tls) {
      lines.push(`tls-port ${port}`, `tls-cert-file "${tls.cert}"`, `tls-key-file "${tls.key}"`);
      lines.push(`tls-ca-cert-file "${tls.cert}"`, 'tls-auth-clients no', 'tls-replication yes');
    }
    writeFileSync(this.#args[0], `${[...lines, ...config].join('\n')}\n`);
  }

  /** For `--redis`. */
  get url(): string {
    return urlOf('', this.#setup, `127.0.0.1:${this.port}`, {});
  }

  /** Starts it, or starts it again on the same port and files. Resolves when it answers. */
  async start(): Promise<void> {
    const child = spawn(requireProgram('redis-server'), this.#args, { stdio: 'pipe' });
    this.#child = child;
    running.add(child);
    await new Promise<void>((resolve, reject) => {
      let said = '';
      for (const stream of [child.stdout, child.stderr]) {
        stream.on('data', (chunk) => {
          said = (said + chunk).slice(-4000);
          if (/Ready to accept|\+monitor master/i.test(said)) resolve();
        });
      }
      child.on('error', reject).on('close', () => {
        running.delete(child);
        reject(new Error(`redis-server ended:\n${said}`));
      });
    });
  }

  /** kill -9. Its files stay. */
  async kill(): Promise<void> {
    const child = this.#child;
    if (!child || !running.has(child)) return;
    child.kill('SIGKILL');
    await once(child, 'close');
  }

  signal(signal: 'SIGSTOP' | 'SIGCONT'): void {
    this.#child?.kill(signal);
  }

  /** One command, on a connection of its own. */
  async call<Reply = unknown>(command: string, ...args: (string | number)[]): Promise<Reply> {
    const { password, tls } = this.#setup;
    const client = new Redis(this.port, '127.0.0.1', {
      password,
      tls: tls && { ca: readFileSync(tls.cert), cert: readFileSync(tls.cert), key: readFileSync(tls.key) },
      retryStrategy: () => null,
    });
    // The call below is rejected with the same fault.
    client.on('error', () => undefined);
    try {
      return (await client.call(command, args)) as Reply;
    } finally {
      client.disconnect();
    }
  }

  /** Ends it for good, and removes its files. */
  async stop(): Promise<void> {
    await this.kill();
    rmSync(this.#folder, { recursive: true, force: true });
  }
}

export async function startRedis(setup: RedisSetup = {}, role: 'server' | 'sentinel' = 'server'): Promise<RedisServer> {
  for (let attempt = 1; ; attempt++) {
    const server = new RedisServer(await freePort(), setup, role);
    try {
      await server.start();
      return server;
    } catch (error) {
      await server.stop();
      // Somebody else took the port between our look and the server's start.
      if (attempt === 3 || !/already in use/.test(String(error))) throw error;
    }
  }
}

/** Resolves once the replica has all that the master has. */
export async function startReplica(master: RedisServer, setup: RedisSetup = {}): Promise<RedisServer> {
  const replica = await startRedis({
    ...setup,
    config: [...(setup.config ?? []), `replicaof 127.0.0.1 ${master.port}`],
  });
  const isInStep = new RegExp(`port=${replica.port},state=online,offset=[1-9]`);
  await until('the replica to follow', async () => {
    // The offset moves only if there is something to replicate.
    await master.call('publish', 'probe', '');
    return isInStep.test(await master.call<string>('info', 'replication'));
  });
  return replica;
}

export interface SentinelSet {
  /** For `--redis`. */
  url: string;
  /** The first is the master at the start. */
  servers: RedisServer[];
  sentinels: RedisServer[];
  /** The one that the first Sentinel takes for the master now. */
  master(): Promise<RedisServer>;
  stop(): Promise<void>;
}

/** A master, its replicas and Sentinels that fail over about a second after it dies. The Sentinels share its password. */
export async function startSentinel({
  replicas = 1,
  sentinels: sentinelCount = 1,
  ...setup
}: RedisSetup & { replicas?: number; sentinels?: number } = {}): Promise<SentinelSet> {
  const servers = [await startRedis(setup)];
  const sentinels: RedisServer[] = [];
  const stop = async () => void (await Promise.all([...sentinels, ...servers].map((server) => server.stop())));
  try {
    while (servers.length <= replicas) servers.push(await startReplica(servers[0], setup));
    const config = [
      `sentinel monitor ${MASTER} 127.0.0.1 ${servers[0].port} ${Math.floor(sentinelCount / 2) + 1}`,
      `sentinel down-after-milliseconds ${MASTER} 1000`,
      `sentinel failover-timeout ${MASTER} 3000`,
      ...(setup.password ? [`sentinel auth-pass ${MASTER} "${setup.password}"`] : []),
    ];
    while (sentinels.length < sentinelCount) sentinels.push(await startRedis({ ...setup, config }, 'sentinel'));
    for (const sentinel of sentinels) {
      await until('Sentinel to know the others', async () => {
        const known = await sentinel.call<string[][]>('sentinel', 'replicas', MASTER);
        const others = await sentinel.call<unknown[]>('sentinel', 'sentinels', MASTER);
        const linked = known.filter((fields) => fields[fields.indexOf('master-link-status') + 1] === 'ok');
        return linked.length === replicas && others.length === sentinelCount - 1;
      });
    }
  } catch (error) {
    await stop();
    throw error;
  }
  const place = `${sentinels.map(({ port }) => `127.0.0.1:${port}`).join(',')}/${MASTER}`;
  async function master() {
    const [, port] = await sentinels[0].call<string[]>('sentinel', 'get-master-addr-by-name', MASTER);
    return servers.find((server) => server.port === Number(port))!;
  }
  return {
    url: urlOf('+sentinel', setup, place, { sentinelPassword: setup.password }),
    servers,
    sentinels,
    master,
    stop,
  };
}

function urlOf(
  suffix: string,
  { password, tls }: RedisSetup,
  place: string,
  options: Record<string, string | undefined>,
) {
  const query = Object.entries({ ...options, ca: tls?.cert })
    .flatMap(([name, value]) => (value ? [`${name}=${encodeURIComponent(value)}`] : []))
    .join('&');
  const credentials = password ? `:${encodeURIComponent(password)}@` : '';
  return `${tls ? 'rediss' : 'redis'}${suffix}://${credentials}${place}${query && `?${query}`}`;
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

async function until(what: string, isSo: () => Promise<boolean>): Promise<void> {
  const deadline = performance.now() + 30_000;
  while (!(await isSo())) {
    if (performance.now() > deadline) throw new Error(`Gave up waiting for ${what}.`);
    await pause(50);
  }
}
