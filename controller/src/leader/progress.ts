// How far this controller has seen the journal reach, kept apart from the store: a store cannot know what it has lost.
import { closeSync, constants, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '@estafet/shared/errors';
import type { Logger } from '@estafet/shared/logging';
import type { SiteRecord } from '../engine/state/site-records.ts';

export interface Progress {
  site: string;
  /** As in `SiteRecord`. */
  history: number;
  position: number;
}

export interface ProgressRecord {
  readonly furthest: Progress;
  note(progress: Progress): void;
}

const NO_PROGRESS: Progress = { site: '', history: 0, position: 0 };
const FORMAT = 1;
/** Every version of the line is padded to this, so that one write replaces it whole. */
const LINE_BYTES = 128;
const LINE = new RegExp(`^${FORMAT} (\\S+) (\\d+) (\\d+) *\n$`);

export function progressOf({ id, history = 0 }: SiteRecord, position: number): Progress {
  return { site: id, history, position };
}

/** An empty store is behind any site's. Another site's is not: the folder has been put to a new use. */
export function isBehind(found: Progress, furthest: Progress): boolean {
  if (found.site !== furthest.site) return found.site === '';
  return (found.history - furthest.history || found.position - furthest.position) < 0;
}

export class ProgressInMemory implements ProgressRecord {
  furthest = NO_PROGRESS;

  note(progress: Progress): void {
    this.furthest = progress;
  }
}

/** It is written after each commit and never synced. So it outlasts a killed process, and is never ahead of the store. */
export class ProgressFile implements ProgressRecord {
  furthest = NO_PROGRESS;
  readonly #log: Logger;
  #descriptor: number | undefined;

  constructor(dataFolder: string, log: Logger) {
    this.#log = log;
    this.#attempt(() => {
      this.#descriptor = openSync(join(dataFolder, 'progress'), constants.O_RDWR | constants.O_CREAT, 0o600);
      const [, site, history, position] = LINE.exec(readFileSync(this.#descriptor, 'latin1')) ?? [];
      if (site !== undefined) this.furthest = { site, history: Number(history), position: Number(position) };
    });
  }

  note(progress: Progress): void {
    if (isDeepStrictEqual(progress, this.furthest)) return;
    const { site, history, position } = (this.furthest = progress);
    const descriptor = this.#descriptor;
    const line = `${`${FORMAT} ${site} ${history} ${position}`.padEnd(LINE_BYTES - 1)}\n`;
    if (descriptor !== undefined) this.#attempt(() => writeSync(descriptor, line, 0));
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  /** On a full disk the controller is still needed, to say so. */
  #attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.#log.warn(`Until the next start, only agents can show that the store has lost commits. ${messageOf(error)}`);
      this.close();
    }
  }
}
