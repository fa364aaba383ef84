// Connections that have not logged in. They are limited in number, in time, and to one small frame.
import { parseAddress } from '@estafet/protocol/address';
import { Channel } from '@estafet/protocol/link/channel';
import { afterWaiting } from '@estafet/protocol/clock';
import { Fault } from '@estafet/protocol/fault';
import { WIRE_LIMITS } from '@estafet/protocol/limits';
import type { Login } from '@estafet/protocol/messages';
import type { Wire } from '@estafet/protocol/link/wire';
import type { Clock } from '@estafet/shared/clock';
import { FairPool } from './fair-pool.ts';
import type { Rejections } from './rejections.ts';

/** A login that has yet to be accepted or rejected. */
export interface LoginAttempt extends Login {
  channel: Channel;
  /** As the agent spelled it. */
  system: string;
  os: string;
}

const HUNG_UP = "If it is an agent, it may be pinned to another controller's key: its own log says so.";

export class PendingLogins {
  readonly #clock: Clock;
  readonly #rejections: Rejections;
  readonly #consider: (attempt: LoginAttempt) => void;
  /** Each with the way to call off its time limit. */
  readonly #waiting = new Map<Channel, () => void>();
  readonly #pool: FairPool<Channel>;

  constructor(clock: Clock, rejections: Rejections, most: number, consider: (attempt: LoginAttempt) => void) {
    this.#pool = new FairPool(most);
    this.#clock = clock;
    this.#rejections = rejections;
    this.#consider = consider;
  }

  enter(wire: Wire): void {
    let applied = false;
    const channel: Channel = new Channel({
      wire,
      clock: this.#clock,
      side: 'controller',
      owner: {
        receive: (message, { system, os }) => {
          // That is how a doctor asks whether anyone is there. The answer tells it the time.
          if (!applied && message.type === 'logout') {
            this.leave(channel);
            return channel.close('It did not want to log in.', { type: 'logout', cause: 'Goodbye.' });
          }
          if (applied || message.type !== 'login')
            throw new Fault('invalid-request', 'Log in, and wait for the answer.');
          applied = true;
          this.#consider({ ...message.login, channel, system, os });
        },
        closed: (cause, fault) => {
          if (!this.leave(channel) || (applied && !fault)) return;
          this.#rejections.record(null, wire.address, fault ?? new Fault('other', `${cause} ${HUNG_UP}`));
        },
      },
    });
    const late = (): void => channel.fail(new Fault('busy', `No login came within ${WIRE_LIMITS.loginMs / 1000} s.`));
    this.#waiting.set(channel, afterWaiting(this.#clock, WIRE_LIMITS.loginMs, late));
    const displaced = this.#pool.add(channel, parseAddress(wire.address)?.host ?? '');
    if (displaced) this.#displace(displaced);
  }

  /** Returns whether it was here. */
  leave(channel: Channel): boolean {
    this.#waiting.get(channel)?.();
    this.#pool.delete(channel);
    return this.#waiting.delete(channel);
  }

  empty(): void {
    for (const channel of this.#waiting.keys()) this.#putOut(channel);
  }

  #displace(channel: Channel): void {
    this.#putOut(channel);
    const cause = `More than ${this.#pool.most} connections were waiting to log in.`;
    this.#rejections.record(null, channel.wire.address, new Fault('busy', cause));
  }

  #putOut(channel: Channel): void {
    this.leave(channel);
    channel.cut('It had not logged in.');
  }
}
