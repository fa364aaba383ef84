// Files on a host, and what its agent reports of them. The product's FileWatch reads a real disk, so this stands in for
// it: it makes the same reports, and keeps the same notes in the spool.
import type { Agent } from '../../agent/src/agent.ts';
import { FILE_PREFIX, prefixOf } from '../../agent/src/listeners/files/file-watch.ts';
import type { Process, Timeline } from './timeline.ts';

/** Where the folder is. */
export const FILES_SYSTEM = 'core';
/** Each is taken to match every file. */
export const GLOBS = ['/drop/*.csv', '/drop/*.csv', '/drop/pay*', '/drop/*{{ date | DD }}*'];
const STALLED_POLL_MS = 500;

export class Folder {
  readonly files = new Map<string, { version: string; writtenAtMs: number }>();
  /** How many versions each path has had. */
  readonly versions = new Map<string, number>();
  readonly #timeline: Timeline;
  #notice: (() => void) | undefined;

  constructor(timeline: Timeline) {
    this.#timeline = timeline;
  }

  /** Without a number, it is a file that has never been there. */
  write(number = 10 + this.versions.size) {
    const path = pathOf(number);
    const version = (this.versions.get(path) ?? 0) + 1;
    this.versions.set(path, version);
    this.files.set(path, { version: String(version), writtenAtMs: this.#timeline.elapsedMs });
    this.#changed(`${path} is written`);
  }

  remove(number: number) {
    if (this.files.delete(pathOf(number))) this.#changed(`${pathOf(number)} is removed`);
  }

  /** Until that process dies. */
  watch(agent: Agent, process: Process) {
    let callOff: (() => void) | undefined;
    const lookIn = (delayMs: number) => {
      callOff?.();
      if (delayMs < Infinity) callOff = process.after(delayMs, () => lookIn(this.#look(agent, process)));
    };
    this.#notice = () => lookIn(0);
    agent.tables.onChange(this.#notice);
    agent.logins.on('login', () => this.#reportAgain(agent, process));
    lookIn(0);
  }

  #changed(text: string) {
    this.#timeline.note('file', text);
    this.#notice?.();
  }

  #reportAgain({ outbox, tables }: Agent, process: Process) {
    for (const { key } of tables.get('listeners')) {
      for (const path of this.versions.keys()) {
        const version = outbox.get<{ rested: string }>(prefixOf(key) + path)?.rested;
        if (version !== undefined) outbox.append({ type: 'file', at: process.now(), key, path, version });
      }
    }
  }

  /** Returns how soon to look again. */
  #look({ outbox, tables }: Agent, process: Process) {
    if (outbox.isStalled) return STALLED_POLL_MS;
    const listeners = tables.get('listeners').filter((listener) => listener.kind === 'file');
    for (const note of outbox.keys(FILE_PREFIX)) {
      if (!listeners.some(({ key }) => note.startsWith(prefixOf(key)))) outbox.remove(note);
    }
    let againMs = Infinity;
    for (const { key, on, settleMs } of listeners) {
      for (const path of this.versions.keys()) {
        const [note, file] = [prefixOf(key) + path, this.files.get(path)];
        const told = outbox.get<{ rested: string }>(note)?.rested;
        if (told === file?.version) continue;
        const leftMs = file && on === 'release' ? file.writtenAtMs + settleMs - this.#timeline.elapsedMs : 0;
        const version = file && leftMs <= 0 ? file.version : null;
        if (leftMs > 0) againMs = Math.min(againMs, leftMs);
        if (version === null && told === undefined) continue;
        outbox.append({ type: 'file', at: process.now(), key, path, version });
        if (version === null) outbox.remove(note);
        else outbox.put(note, { rested: version });
      }
    }
    return againMs;
  }
}

const pathOf = (number: number) => `/drop/pay${number}.csv`;
