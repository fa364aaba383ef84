// Real controllers and agents, from the built commands, in a scratch folder and on free ports.
//
//   const site = await Site.start({ systems: ['east'], files: { 't.yaml': TABLE } });
//   await site.must('table', 'load', 't.yaml');
//   await site.client.call('start', { table: 't' });
//   const report = await site.outcome('t');
//   await site.close();
import assert from 'node:assert/strict';
import { type ChildProcess, spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, watch, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { contactFile, readContact } from '../../controller/src/contract/contact.ts';
import { HttpClient } from '../../controller/src/contract/http-client.ts';
import type { Report } from '../../controller/src/contract/shapes/cycles.ts';

const DIST = fileURLToPath(new URL('../../dist/', import.meta.url));
export const ESTAFET = join(DIST, 'estafet.js');
export const AGENT = join(DIST, 'estafet-agent.cjs');

const PATIENCE_MS = 45_000;
/** `sh await FILE` holds a step until FILE exists, or the site has gone. */
const AWAIT = 'until [ -e "$1" ]; do [ -e await ] || exit 99; sleep 0.05; done\n';

export class Program {
  out = '';
  err = '';
  /** Its exit code, or null after a signal. */
  readonly ended: Promise<number | null>;
  readonly #news = new EventEmitter().setMaxListeners(0);
  #hasEnded = false;

  constructor(readonly child: ChildProcess) {
    child.stdout!.setEncoding('utf8').on('data', (text) => this.#news.emit('news', (this.out += text)));
    child.stderr!.setEncoding('utf8').on('data', (text) => this.#news.emit('news', (this.err += text)));
    this.ended = once(child, 'close').then(([code]) => {
      this.#hasEnded = true;
      this.#news.emit('news');
      return code;
    });
  }

  get text() {
    return this.out + this.err;
  }

  get json() {
    return JSON.parse(this.out);
  }

  /** Waits until it has printed this, on either stream. */
  async prints(pattern: RegExp): Promise<RegExpExecArray> {
    const signal = AbortSignal.timeout(PATIENCE_MS);
    for (;;) {
      const match = pattern.exec(this.text);
      if (match) return match;
      const fate = this.#hasEnded ? `ended with ${this.child.exitCode ?? this.child.signalCode}` : 'runs on';
      assert.ok(
        !this.#hasEnded && !signal.aborted,
        `It ${fate}, and did not print ${pattern}:\n${this.text.slice(-3000)}`,
      );
      await once(this.#news, 'news', { signal }).catch(() => undefined);
    }
  }

  async stop(signal: NodeJS.Signals = 'SIGTERM') {
    this.child.kill(signal);
    const impatience = setTimeout(() => this.child.kill('SIGKILL'), 10_000);
    return this.ended.finally(() => clearTimeout(impatience));
  }
}

export type RunningController = Program & { address: string; url: string; client: HttpClient };

export interface SiteSetup {
  systems?: string[];
  files?: Record<string, string>;
  env?: Record<string, string>;
  /** For `estafet controller`. */
  flags?: string[];
  /** In place of the built ones. */
  commands?: { estafet: string; agent: string };
}

export class Site {
  readonly dir = realpathSync(mkdtempSync(join(tmpdir(), 'estafet-')));
  readonly env: NodeJS.ProcessEnv;
  readonly agents: Record<string, Program> = {};
  readonly controllers: Record<string, RunningController> = {};
  readonly #programs = new Set<Program>();
  readonly #commands: NonNullable<SiteSetup['commands']>;
  #current = 'controller';

  /** Starts nothing. */
  constructor({ files = {}, env = {}, commands = { estafet: ESTAFET, agent: AGENT } }: SiteSetup = {}) {
    this.#commands = commands;
    assert.ok(existsSync(commands.estafet), 'The commands are not built. Run: npm run build');
    const inherited = Object.entries(process.env).filter(([name]) => !/^(ESTAFET_|NODE_OPTIONS$)/.test(name));
    const homes = { XDG_CONFIG_HOME: this.path('config'), XDG_STATE_HOME: this.path('state') };
    const own = { NO_COLOR: '1', TZ: 'UTC', ESTAFET_DATA: this.path(this.#current) };
    this.env = { ...Object.fromEntries(inherited), ...homes, ...own, ...env };
    for (const [name, content] of Object.entries({ await: AWAIT, ...files })) this.write(name, content);
  }

  /** One controller, and a connected agent for each system. */
  static async start(setup: SiteSetup = {}): Promise<Site> {
    const site = new Site(setup);
    try {
      await site.startController('controller', ...(setup.flags ?? []));
      await Promise.all((setup.systems ?? []).map((system) => site.addAgent(system)));
      return site;
    } catch (error) {
      await site.close();
      throw error;
    }
  }

  get controller() {
    return this.controllers[this.#current];
  }

  /** With an admin's rights. */
  get client() {
    return this.controller.client;
  }

  get url() {
    return this.controller.url;
  }

  /** Points `controller`, `client` and the commands at another of the controllers. */
  use(name: string) {
    this.#current = name;
    this.env.ESTAFET_DATA = this.path(name);
  }

  path(name: string) {
    return join(this.dir, name);
  }

  /** A script is made executable. */
  write(name: string, content = '') {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), content, { mode: content.startsWith('#!') ? 0o755 : 0o644 });
  }

  lines(name: string) {
    return existsSync(this.path(name)) ? readFileSync(this.path(name), 'utf8').split('\n').filter(Boolean) : [];
  }

  /** Its folder must be there already. */
  async appears(name: string) {
    const watcher = watch(dirname(this.path(name)));
    const signal = AbortSignal.timeout(PATIENCE_MS);
    try {
      while (!existsSync(this.path(name)))
        await once(watcher, 'change', { signal }).catch(() => assert.fail(`No ${name}.`));
    } finally {
      watcher.close();
    }
  }

  /** Runs Node with these arguments, in the site's folder. A `wrapper` is a command that becomes Node. */
  launch(args: string[], input = '', wrapper: string[] = []): Program {
    const [command, ...words] = [...wrapper, process.execPath, ...args];
    return this.spawn(command, words, input);
  }

  spawn(command: string, words: string[], input = ''): Program {
    const child = spawn(command, words, { cwd: this.dir, env: this.env });
    child.stdin.on('error', () => undefined).end(input);
    const program = new Program(child);
    this.#programs.add(program);
    void program.ended.then(() => this.#programs.delete(program));
    return program;
  }

  /** Runs `estafet` to its end. */
  async estafet(...args: string[]) {
    const program = this.launch([this.#commands.estafet, ...args]);
    return Object.assign(program, { code: await program.ended });
  }

  async must(...args: string[]) {
    const result = await this.estafet(...args);
    assert.equal(result.code, 0, `estafet ${args.join(' ')}\n${result.text.slice(-3000)}`);
    return result;
  }

  /** `name` is its data folder. Started again, it takes the ports that it had. */
  async startController(name = this.#current, ...flags: string[]): Promise<RunningController> {
    const before = this.controllers[name];
    const ports = [
      '--listen',
      before?.address ?? '127.0.0.1:0',
      '--http',
      before ? new URL(before.url).host : '127.0.0.1:0',
    ];
    const program = this.launch([this.#commands.estafet, 'controller', '--data', this.path(name), ...ports, ...flags]);
    return this.adoptController(program, name);
  }

  /** For one that was started otherwise. */
  async adoptController(program: Program, name = this.#current): Promise<RunningController> {
    const [line] = await program.prints(/^\{.*The controller has started.*\}$/m);
    const contact = readContact(contactFile(this.path(name)))!;
    const found = { address: JSON.parse(line).address, url: contact.url, client: new HttpClient(contact) };
    return (this.controllers[name] = Object.assign(program, found));
  }

  /** Resolves when it is connected. */
  async addAgent(system: string, ...flags: string[]) {
    const { token } = await this.client.call('addAgent', { system });
    const agent = this.startAgent(system, '--join', token, ...flags);
    await this.connected(system);
    return agent;
  }

  /** Its jobs work in the site's folder. */
  startAgent(system: string, ...flags: string[]) {
    const args = [this.#commands.agent, 'run', '--data', this.path(`agent-${system}`), '--workdir', this.dir, ...flags];
    return (this.agents[system] = this.launch(args));
  }

  /** Asks now and after each change that the controller announces, until the answer is truthy. */
  async until<Answer>(what: string, ask: () => Promise<Answer>): Promise<NonNullable<Answer>> {
    const changes = new EventEmitter();
    const stream = await this.client.subscribe(() => changes.emit('change'));
    const signal = AbortSignal.timeout(PATIENCE_MS);
    try {
      for (;;) {
        const changed = once(changes, 'change', { signal }).catch(() => undefined);
        const answer = await ask();
        if (answer) return answer;
        assert.ok(!signal.aborted, `Gave up waiting for ${what}.\n${this.controller.err.slice(-3000)}`);
        await changed;
      }
    } finally {
      stream.stop();
    }
  }

  async connected(...systems: string[]) {
    await this.until(`agents ${systems}`, async () => {
      const { agents } = await this.client.call('agents', {});
      return systems.every((system) => agents.some((agent) => agent.system === system && agent.connected));
    });
  }

  async reaches(table: string, workload: string, status: string) {
    await this.until(`${workload} to be ${status}`, async () => {
      return (await this.client.call('workload', { table, workload })).workload.status === status;
    });
  }

  /** The report of the table's newest cycle, once that is no longer active. */
  async outcome(table: string): Promise<Report> {
    const { cycle } = await this.client.call('wait', { table, waitMs: PATIENCE_MS });
    return this.client.call('report', { table, cycle });
  }

  /** Loads a table from its text. */
  load(name: string, text: string) {
    return this.client.call('loadTables', { sources: [{ file: `${name}.yaml`, text }] });
  }

  /** A one-time link to the web console, for a new user. */
  async link(name = `user${Math.random().toString(36).slice(2)}`, role: 'viewer' | 'operator' | 'admin' = 'admin') {
    return (await this.client.call('addUser', { name, role })).link!.url;
  }

  async close() {
    await Promise.all([...this.#programs].map((program) => program.stop()));
    rmSync(this.dir, { recursive: true, force: true, maxRetries: 5 });
  }
}
