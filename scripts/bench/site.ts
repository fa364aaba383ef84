// A controller and its agents, from the built commands and with their defaults, on free loopback ports.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { connect, type HttpClient } from '../../controller/src/contract/http-client.ts';
import { type Env, type Program, type Trial, until } from './trial.ts';

export const ESTAFET = fileURLToPath(new URL('../../dist/estafet.js', import.meta.url));
export const AGENT = fileURLToPath(new URL('../../dist/estafet-agent.cjs', import.meta.url));

const FREE_PORT = '127.0.0.1:0';

interface Setup {
  name?: string;
  flags?: string[];
  env?: Env;
}

interface Running {
  controller: Program;
  client: HttpClient;
  address: string;
}

export class Site {
  readonly #trial: Trial;
  readonly #args: string[];
  #running: Running;

  private constructor(
    trial: Trial,
    readonly data: string,
    args: string[],
    running: Running,
  ) {
    this.#trial = trial;
    this.#args = args;
    this.#running = running;
  }

  static async start(trial: Trial, { name = 'controller', flags = [], env }: Setup = {}): Promise<Site> {
    const data = trial.path(name);
    const args = [ESTAFET, 'controller', '--data', data, ...flags];
    return new Site(
      trial,
      data,
      args,
      await serve(trial, data, [...args, '--listen', FREE_PORT, '--http', FREE_PORT], env),
    );
  }

  get controller(): Program {
    return this.#running.controller;
  }

  get client(): HttpClient {
    return this.#running.client;
  }

  /** kill -9, unless that would lose its profile. */
  kill(): Promise<void> {
    return this.controller.stop(this.#trial.options.profile ? 'SIGTERM' : 'SIGKILL');
  }

  folderOf(system: string): string {
    return `${this.data}-${system}`;
  }

  /** After the controller has ended. It takes the ports that it had. */
  async startAgain(): Promise<void> {
    const ports = ['--listen', this.#running.address, '--http', new URL(this.client.contact.url).host];
    this.#running = await serve(this.#trial, this.data, [...this.#args, ...ports]);
  }

  /** Resolves when it is connected. Its jobs work in the trial's folder. */
  async addAgent(system: string, env?: Env): Promise<Program> {
    const { token } = await this.client.call('addAgent', { system });
    const flags = ['--data', this.folderOf(system), '--workdir', this.#trial.folder, '--join', token];
    const agent = await node(this.#trial, [AGENT, 'run', ...flags], env);
    await until(`agent ${system}`, async () => {
      if (!agent.isRunning) await agent.succeeds();
      const { agents } = await this.client.call('agents', {});
      return agents.some((view) => view.system === system && view.connected);
    });
    return agent;
  }

  estafet(...args: string[]): Promise<Program> {
    return this.#trial.run(process.execPath, [ESTAFET, ...args, '--data', this.data]);
  }

  /** Since this controller started. */
  async counted(counter: string, labels = ''): Promise<number> {
    const { url, token } = this.client.contact;
    const metrics = await (await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${token}` } })).text();
    if (!metrics.includes(`TYPE ${counter} `)) throw new Error(`The metrics have no ${counter}.`);
    const sample = metrics.split('\n').find((line) => line.startsWith(`${counter}${labels} `));
    return Number(sample?.split(' ').at(-1) ?? 0);
  }

  async load(name: string, table: object): Promise<void> {
    writeFileSync(this.#trial.path(`${name}.json`), JSON.stringify(table));
    await this.estafet('table', 'load', `${name}.json`, '--yes');
  }

  /** One cycle from start to end, and the table is ready for the next. */
  async runCycle(table: string): Promise<void> {
    await this.client.call('start', { table });
    await this.completes(table);
    await this.client.call('refresh', { table });
  }

  async completes(table: string): Promise<void> {
    const { status } = await until(`the end of ${table}`, async () => {
      const cycle = await this.client.call('wait', { table, waitMs: 60_000 });
      return cycle.status === 'active' ? undefined : cycle;
    });
    if (status !== 'complete') throw new Error(`The cycle of ${table} ended ${status}.`);
  }
}

async function serve(trial: Trial, data: string, args: string[], env?: Env): Promise<Running> {
  const controller = await node(trial, args, env);
  const { address } = JSON.parse(await controller.prints(/^\{.*The controller has started.*\}$/m)) as Running;
  const client = connect({ data });
  await until('the controller to lead', async () => (await client.call('status', {})).role === 'leader');
  return { controller, client, address };
}

function node(trial: Trial, args: string[], env?: Env): Promise<Program> {
  const { profile } = trial.options;
  return trial.launch(
    process.execPath,
    [...(profile ? ['--cpu-prof', `--cpu-prof-dir=${profile}`] : []), ...args],
    env,
  );
}
