// A site for one cycle: a controller in this process, and a folder that is thrown away unless the user named it.
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { invalid, type Refusal } from '@estafet/shared/errors';
import { makeFolder } from '@estafet/shared/folders';
import { createLogger } from '@estafet/shared/logging';
import { isOver, nextWaitMs, type Patience } from '../../verbs/definitions/outcome.ts';
import type { Client } from '../../contract/client.ts';
import { type Controller, openController } from '../../main/controller.ts';
import { LocalAgents } from './local-agents.ts';
import { AGENTS_FOLDER } from './folder.ts';

export class TemporarySite {
  readonly client: Client;
  readonly controller: Controller;
  readonly #localAgents: LocalAgents;
  readonly #scratch: string | undefined;

  private constructor(controller: Controller, localAgents: LocalAgents, scratch: string | undefined) {
    this.client = controller.client;
    this.controller = controller;
    this.#localAgents = localAgents;
    this.#scratch = scratch;
  }

  static async open(
    data: string | undefined,
    workdir: string,
    onLoss: (cause: Refusal) => void,
  ): Promise<TemporarySite> {
    const dataFolder = data === undefined ? mkdtempSync(join(tmpdir(), 'estafet-')) : resolve(data);
    const scratch = data === undefined ? dataFolder : undefined;
    try {
      claim(dataFolder);
      const log = createLogger('controller', process.env.ESTAFET_LOG_LEVEL ?? 'error');
      const controller = await openController({ dataFolder, log, isUnscheduled: true });
      return new TemporarySite(controller, new LocalAgents(join(dataFolder, AGENTS_FOLDER), workdir, onLoss), scratch);
    } catch (error) {
      discard(scratch);
      throw error;
    }
  }

  async startAgents(systems: string[]): Promise<void> {
    const added = await Promise.all(systems.map((system) => this.client.call('addAgent', { system, replace: true })));
    for (const { system, token } of added) this.#localAgents.start(system, token);
  }

  /** Asks again whenever anything has changed. False if patience ran out first. */
  async until(holds: () => Promise<boolean>, patience: Patience): Promise<boolean> {
    for (;;) {
      let wake = (): void => {};
      const changed = new Promise<void>((resolve) => (wake = resolve));
      const unsubscribe = this.controller.subscribe(() => wake());
      const timer = setTimeout(wake, nextWaitMs(patience));
      patience.signal?.addEventListener('abort', wake);
      try {
        if (await holds()) return true;
        if (isOver(patience)) return false;
        await changed;
      } finally {
        unsubscribe();
        clearTimeout(timer);
        patience.signal?.removeEventListener('abort', wake);
      }
    }
  }

  async close(): Promise<void> {
    try {
      // Or the end of one job, as its agent stops, could start another elsewhere.
      await this.client.call('switchSubmission', { on: false, reason: 'The run is over' });
    } finally {
      await this.#localAgents.stop();
      await this.controller.close();
      discard(this.#scratch);
    }
  }
}

/** `run` replaces tokens and closes cycles, which must never happen to a real controller's folder. */
function claim(folder: string): void {
  if (existsSync(folder) && readdirSync(folder).length > 0 && !existsSync(join(folder, AGENTS_FOLDER))) {
    throw invalid(`${folder} holds files that "estafet run" did not make. Give --data a new or empty folder.`);
  }
  makeFolder(join(folder, AGENTS_FOLDER), 0o700);
}

function discard(scratch: string | undefined): void {
  if (scratch !== undefined) rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
}
