// The agents of one `estafet run`: real processes, which end with it and take their jobs with them.
import { type ChildProcess, spawn } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Refusal } from '@estafet/shared/errors';
import { fold } from '@estafet/shared/names';
import { decoding } from '@estafet/shared/text/decode';

/** An agent needs two seconds for a job that ignores TERM. One that takes this long is not coming back. */
const STOP_MS = 15_000;
const LAST_WORDS_CHARACTERS = 2000;

export class LocalAgents {
  readonly #folder: string;
  readonly #workdir: string;
  readonly #onLoss: (cause: Refusal) => void;
  readonly #agents = new Map<ChildProcess, Promise<void>>();
  #isStopping = false;

  constructor(folder: string, workdir: string, onLoss: (cause: Refusal) => void) {
    this.#folder = folder;
    this.#workdir = workdir;
    this.#onLoss = onLoss;
  }

  start(system: string, token: string): void {
    const program = join(dirname(realpathSync(process.argv[1] ?? '')), 'estafet-agent.cjs');
    const flags = ['--data', join(this.#folder, fold(system)), '--workdir', this.#workdir, '--ephemeral'];
    if (decoding.encoding !== undefined) flags.push('--encoding', decoding.encoding);
    // Detached, so that Ctrl-C reaches this process alone. The channel ends the agent if this process is killed.
    const child = spawn(process.execPath, [program, 'run', ...flags], {
      env: { ESTAFET_LOG_LEVEL: 'error', ...process.env, ESTAFET_JOIN: token },
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      detached: true,
    });
    let lastWords = '';
    child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      lastWords = (lastWords + text).slice(-LAST_WORDS_CHARACTERS);
      if (process.env.ESTAFET_LOG_LEVEL !== undefined || text.includes('  warning: ')) process.stderr.write(text);
    });
    const ended = new Promise<string>((resolve) => {
      child.on('error', (error) => resolve(error.message));
      // A turn later, by when what it last wrote has been read.
      child.on('exit', (code, signal) =>
        setImmediate(() => resolve(lastWords.trim() || (signal ?? `exit status ${code}`))),
      );
    }).then((cause) => {
      child.stderr?.destroy();
      if (!this.#isStopping) this.#onLoss(new Refusal('failed', `The agent for ${system} has stopped: ${cause}`));
    });
    this.#agents.set(child, ended);
  }

  async stop(): Promise<void> {
    this.#isStopping = true;
    const signalAll = (signal: NodeJS.Signals): void => this.#agents.forEach((_ended, child) => child.kill(signal));
    signalAll('SIGTERM');
    const timer = setTimeout(signalAll, STOP_MS, 'SIGKILL');
    await Promise.all(this.#agents.values());
    clearTimeout(timer);
  }
}
