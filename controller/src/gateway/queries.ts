// The queries that one agent has yet to answer.
import type { Channel } from '@estafet/protocol/link/channel';
import { afterWaiting } from '@estafet/protocol/clock';
import { Fault } from '@estafet/protocol/fault';
import { WIRE_LIMITS } from '@estafet/protocol/limits';
import type { Answer, Failure, Query } from '@estafet/protocol/messages';
import type { Clock } from '@estafet/shared/clock';
import { Refusal } from '@estafet/shared/errors';
import { quoted } from './rejections.ts';

interface Pending {
  kind: Query['kind'];
  resolve(answer: Answer['answer']): void;
  reject(refusal: Refusal): void;
  callOff(): void;
}

export class PendingQueries {
  readonly #channel: Channel;
  readonly #clock: Clock;
  readonly #pending = new Map<number, Pending>();
  #lastId = 0;

  constructor(channel: Channel, clock: Clock) {
    this.#channel = channel;
    this.#clock = clock;
  }

  ask(query: Query): Promise<Answer['answer']> {
    const [channel, pending] = [this.#channel, this.#pending];
    const { system } = channel.stamp;
    return new Promise((resolve, reject) => {
      if (pending.size >= WIRE_LIMITS.queries || channel.bulkBacklogBytes > WIRE_LIMITS.messageBytes.toController) {
        throw new Refusal('conflict', `The agent of ${system} is busy with other requests. Try again in a moment.`);
      }
      const id = ++this.#lastId;
      const callOff = afterWaiting(this.#clock, WIRE_LIMITS.queryMs, () => {
        const cause = `The agent of ${system} did not answer within ${WIRE_LIMITS.queryMs / 1000} s.`;
        this.#take(id)?.reject(new Refusal('timeout', cause));
      });
      pending.set(id, { kind: query.kind, resolve, reject, callOff });
      channel.guard(() => channel.send({ type: 'query', id, query }));
    });
  }

  /** An answer that comes after its time is passed over. */
  answered(id: number, { kind, answer }: Answer): void {
    const asked = this.#pending.get(id)?.kind;
    if (asked && asked !== kind)
      throw new Fault('invalid-information', `A query for ${asked} was answered with ${kind}.`);
    this.#take(id)?.resolve(answer);
  }

  failed(id: number, { kind, cause }: Failure): void {
    this.#take(id)?.reject(new Refusal(kind, quoted(cause, 4096)));
  }

  abandon(): void {
    const cause = `The link to ${this.#channel.stamp.system} was lost before its agent answered.`;
    for (const id of this.#pending.keys()) this.#take(id)?.reject(new Refusal('conflict', cause));
  }

  #take(id: number): Pending | undefined {
    const pending = this.#pending.get(id);
    pending?.callOff();
    this.#pending.delete(id);
    return pending;
  }
}
