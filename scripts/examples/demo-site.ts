// The bank example as services on free ports, in a temporary folder, with a night that has gone wrong.
import { type ChildProcess, execFile, spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, copyFileSync, openSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { connect } from '../../controller/src/contract/http-client.ts';
import { AGENT, BANK, copyBank, ENVIRONMENT, ESTAFET } from './bank.ts';

const SYSTEMS = ['core', 'ledger', 'print'];
const ANY_PORT = '127.0.0.1:0';
const NIGHT_MS = 60_000;

export class DemoSite {
  readonly #scratch = copyBank();
  readonly #services = new Map<ChildProcess, Promise<unknown>>();
  #closing?: Promise<void>;
  readonly bank = this.#scratch.bank;
  readonly dataFolder = join(this.#scratch.folder, 'controller');

  /** Starts the controller and the agents, and loads the table. Gives the link that signs in. */
  async open(): Promise<string> {
    const flags = ['--data', this.dataFolder, '--listen', ANY_PORT, '--http', ANY_PORT];
    const link = await this.#linkFrom(this.#serve('controller', [ESTAFET, 'controller', ...flags]));
    const client = connect({ data: this.dataFolder });
    for (const system of SYSTEMS) {
      const { token } = await client.call('addAgent', { system });
      const folders = ['--data', join(this.#scratch.folder, system), '--workdir', this.bank];
      this.#serve(system, [AGENT, 'run', ...folders, '--ephemeral'], { ESTAFET_JOIN: token });
    }
    const load = [ESTAFET, 'table', 'load', 'bank.yaml', '--data', this.dataFolder];
    await promisify(execFile)(process.execPath, load, { cwd: this.bank, env: ENVIRONMENT });
    return link;
  }

  /** Treasury's rates come too late for POST.interest. They are there when this resolves, so a rerun succeeds. */
  async runBadNight(): Promise<void> {
    const client = connect({ data: this.dataFolder });
    const rates = join(this.bank, 'rates.csv');
    rmSync(rates);
    await client.call('start', { table: 'bank' });
    const { status } = await client.call('wait', { table: 'bank', waitMs: NIGHT_MS });
    if (status !== 'stuck') throw new Error(`The cycle should be stuck by now, and is ${status}.`);
    copyFileSync(join(BANK, 'rates.csv'), rates);
  }

  /** Resolves when any of the services has stopped. */
  async lost(): Promise<void> {
    await Promise.race(this.#services.values());
  }

  close(): Promise<void> {
    for (const service of this.#services.keys()) service.kill();
    return (this.#closing ??= Promise.all(this.#services.values()).then(() => this.#scratch.remove()));
  }

  #serve(name: string, words: string[], variables: Record<string, string> = {}): ChildProcess {
    if (this.#closing) throw new Error('The demo has been stopped.');
    const log = openSync(this.#logOf(name), 'a');
    // An agent ends when its channel closes, so even a kill of this process leaves none behind.
    const stdio: SpawnOptions['stdio'] = name === 'controller' ? ['ignore', 'pipe', log] : ['ignore', log, log, 'ipc'];
    const service = spawn(process.execPath, words, { cwd: this.bank, env: { ...ENVIRONMENT, ...variables }, stdio });
    closeSync(log);
    this.#services.set(service, once(service, 'exit'));
    return service;
  }

  async #linkFrom({ stdout }: ChildProcess): Promise<string> {
    for await (const line of stdout ? createInterface(stdout) : []) if (line.startsWith('http')) return line;
    throw new Error(`The controller did not start.\n${readFileSync(this.#logOf('controller'), 'utf8')}`);
  }

  #logOf(name: string): string {
    return join(this.#scratch.folder, `${name}.log`);
  }
}
