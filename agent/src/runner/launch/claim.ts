// A step's claim file says who began it and how it ended. Three parties append a line each, and order decides:
//
//   claim SUPERVISOR START STARTED_AT TIMEOUT SHELL    the step's shell, which goes on only if this is the first line
//   exit SUPERVISOR STATUS                             its supervisor
//   stop ABEND MOMENT                                  the agent, before it sends any signal
//
// Nothing is synced: the files are trusted only until the next boot. The later lines fit in the block that the first
// one took, so a full disk cannot lose a status.
import { appendFileSync, readFileSync } from 'node:fs';
import { errnoOf } from '@estafet/shared/errors';
import type { Timing } from './launcher.ts';
import type { Session } from './session.ts';

export interface Stop {
  abend: string;
  /** By the process table's clock. */
  moment: number;
}

export interface Holder {
  session: Session;
  shellPid: number;
  timing: Timing;
}

/** Of `status` and `stop` it has the one that came first. */
export interface Claim {
  holder?: Holder;
  status?: number;
  stop?: Stop;
}

/** The shell adds its own pid. */
export function claimLine({ pid, start }: Session, { startedAt, timeoutMs }: Timing): string {
  return `claim ${pid} ${start} ${startedAt} ${timeoutMs ?? '-'}`;
}

export function writeStop(path: string, { abend, moment }: Stop): void {
  appendFileSync(path, `stop ${abend} ${moment}\n`);
}

export function readClaim(path: string): Claim {
  let text: string;
  try {
    text = readFileSync(path, 'utf8');
  } catch (error) {
    if (errnoOf(error) === 'ENOENT') return {};
    throw error;
  }
  let holder: Holder | undefined;
  for (const line of text.split('\n').slice(0, -1)) {
    const [word, ...fields] = line.split(' ');
    const [first = NaN, second = NaN, startedAt = NaN, timeoutMs = NaN, shellPid = NaN] = fields.map(Number);
    if (word === 'stop') return { holder, stop: { abend: fields[0] ?? '', moment: second } };
    if (word === 'exit' && first === holder?.session.pid) return { holder, status: second };
    // Signalling group 0 or 1 would reach the agent itself, or everything.
    if (word !== 'claim' || holder || !(first > 1)) continue;
    const timing = Number.isNaN(timeoutMs) ? { startedAt } : { startedAt, timeoutMs };
    holder = { session: { pid: first, start: second }, shellPid, timing };
  }
  return { holder };
}
