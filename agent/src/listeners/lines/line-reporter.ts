import type { MessageSeen } from '@estafet/protocol/events';
import type { Spool } from '../../spool/spool.ts';
import type { MatchedLine } from './scan.ts';

const MOST_AT_ONCE = 256;
const FULL_PAUSE_MS = 25;
const LONGEST_FULL_PAUSE_MS = 1000;

/**
 * Puts lines into the spool no faster than the controller takes them. Events leave in order, so a flood of lines would
 * otherwise stand before the next step's end. Their file is the queue.
 */
export class LineReporter {
  readonly #spool: Spool;
  readonly #mostUnderWay: number;
  #underWay: { lastSeq: number; count: number }[] = [];
  #pauseMs = FULL_PAUSE_MS;

  constructor(spool: Spool, mostUnderWay: number) {
    this.#spool = spool;
    this.#mostUnderWay = mostUnderWay;
  }

  /** How many lines may be sent now. */
  get room(): number {
    const { acknowledgedSeq, isStalled } = this.#spool;
    this.#underWay = this.#underWay.filter(({ lastSeq }) => lastSeq > acknowledgedSeq);
    const taken = this.#underWay.reduce((sum, { count }) => sum + count, 0);
    return isStalled ? 0 : Math.min(MOST_AT_ONCE, this.#mostUnderWay - taken);
  }

  /** How long to wait for room. It grows while none comes, as when the controller is away. */
  pauseMs(): number {
    return (this.#pauseMs = Math.min(LONGEST_FULL_PAUSE_MS, this.#pauseMs * 1.1));
  }

  send(lines: readonly MatchedLine[], origin: Pick<MessageSeen, 'at' | 'source' | 'job' | 'runId'>): void {
    let lastSeq = 0;
    for (const line of lines) lastSeq = this.#spool.append({ type: 'message', ...origin, ...line });
    if (lines.length > 0) this.#underWay.push({ lastSeq, count: lines.length });
    this.#pauseMs = FULL_PAUSE_MS;
  }
}
