import { fold } from '@estafet/shared/names';
import { type LineMatcher, messageMatcher } from '@estafet/shared/text/matching';
import type { ListenerOf } from '../common/services.ts';

export type MessageListener = ListenerOf<'message'> & { matches: LineMatcher };

const NEWLINE = '\n';
const MOST_BEGINNINGS = 64;
const LONGEST_BEGINNING = 16;

/** Refuses a pattern that cannot be read. */
export function compileMessageListener(listener: ListenerOf<'message'>): MessageListener {
  return { ...listener, matches: messageMatcher(listener) };
}

/** Matches lines against some message listeners. */
export class LineFilter {
  readonly #listeners: readonly MessageListener[];
  /** Finds a newline before a line that may match. Any line may match a pattern. */
  readonly #candidate: RegExp | undefined;

  constructor(listeners: readonly MessageListener[]) {
    this.#listeners = listeners;
    const hasPattern = listeners.some(({ pattern }) => pattern !== undefined);
    this.#candidate = hasPattern ? undefined : candidatePattern(listeners.map(({ text = '' }) => text.trimEnd()));
  }

  keysOf(line: string): string[] {
    const keys: string[] = [];
    for (const { key, matches } of this.#listeners) if (matches(line) !== undefined) keys.push(key);
    return keys;
  }

  /** In bytes read as Latin-1, the start of the first line worth decoding whose newline before it is at `from` or later. */
  nextCandidate(bytes: string, from: number): number | undefined {
    if (this.#candidate) this.#candidate.lastIndex = from;
    const newline = this.#candidate ? (this.#candidate.exec(bytes)?.index ?? -1) : bytes.indexOf(NEWLINE, from);
    return newline < 0 ? undefined : newline + 1;
  }
}

/** Passes over gigabytes at the speed of the regular expression engine, by the ASCII with which the texts begin. */
function candidatePattern(texts: string[]): RegExp {
  const beginningOf = (text: string, length: number): string => {
    const ascii = /^[ -~]*/.exec(text.slice(0, length))?.[0] ?? '';
    return Buffer.from(ascii.toLowerCase()).toString('hex').replace(/../g, '\\x$&') || (text === '' ? '' : '[^ -~\\n]');
  };
  for (let length = LONGEST_BEGINNING; ; length--) {
    const beginnings = new Set(texts.map((text) => beginningOf(text, length)));
    if (beginnings.size <= MOST_BEGINNINGS || length === 1)
      return new RegExp(`\\n(?:${[...beginnings].join('|')})`, 'gi');
  }
}

/** The listeners for the lines of jobs: their output, and what they give to `wto` and `ask`. */
export class JobLineFilters {
  readonly #general: LineFilter | undefined;
  readonly #byJob = new Map<string, LineFilter>();

  constructor(listeners: readonly MessageListener[]) {
    const general = listeners.filter(({ job }) => job === undefined);
    this.#general = general.length > 0 ? new LineFilter(general) : undefined;
    const byJob = new Map<string, MessageListener[]>();
    for (const listener of listeners) {
      if (listener.job === undefined) continue;
      const job = fold(listener.job);
      byJob.set(job, [...(byJob.get(job) ?? general), listener]);
    }
    for (const [job, own] of byJob) this.#byJob.set(job, new LineFilter(own));
  }

  /** None, if nothing listens to this job. */
  of(job: string | undefined): LineFilter | undefined {
    return (job === undefined || this.#byJob.size === 0 ? undefined : this.#byJob.get(fold(job))) ?? this.#general;
  }
}
