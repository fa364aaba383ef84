// One agent's events: each is passed to the host once, and acknowledged when the host has made it durable.
import type { Channel } from '@estafet/protocol/link/channel';
import type { NumberedEvent } from '@estafet/protocol/events';
import { Fault } from '@estafet/protocol/fault';
import { WIRE_LIMITS } from '@estafet/protocol/limits';
import type { Clock } from '@estafet/shared/clock';
import type { ArrivedEvent } from './host.ts';

interface IntakeOptions {
  channel: Channel;
  clock: Clock;
  /** The last event that the host has. */
  position: number;
  /** How many events the agent may have under way, as things stand. */
  window(): number;
  receive(events: ArrivedEvent[]): Promise<void>;
}

interface Amount {
  events: number;
  bytes: number;
}

export class Intake {
  /** Received on this connection. */
  count = 0;
  /** With the host, and not yet durable. */
  readonly underWay: Amount = { events: 0, bytes: 0 };
  readonly #options: IntakeOptions;
  #lastSeq: number;
  #ackWhenAsked: number | undefined;
  #gathered: ArrivedEvent[] = [];
  #gatheredBytes = 0;
  #untold: Amount = { events: 0, bytes: 0 };
  #callOffAcknowledgement: (() => void) | undefined;

  constructor(options: IntakeOptions) {
    this.#options = options;
    this.#lastSeq = options.position;
    Object.assign(options.channel.stamp, { ack: options.position, window: options.window() });
  }

  gather(events: NumberedEvent[], sentAt: number, bytes: number): void {
    for (const { seq, event } of events) {
      if (seq <= this.#lastSeq) continue;
      this.#lastSeq = seq;
      this.#gathered.push({ seq, event, ageMs: Math.max(0, sentAt - event.at) });
    }
    this.#gatheredBytes += bytes;
    const mostBytes = WIRE_LIMITS.windowBytes + WIRE_LIMITS.messageBytes.toController;
    if (
      this.underWay.events + this.#gathered.length > WIRE_LIMITS.greatestWindow ||
      this.underWay.bytes + this.#gatheredBytes > mostBytes
    ) {
      throw new Fault('invalid-request', 'More events came than the window allows.');
    }
  }

  /** Hands over all that has been gathered, so that frames which arrived together share a commit. */
  passOn(): void {
    const amount = { events: this.#gathered.length, bytes: this.#gatheredBytes };
    const [events, seq] = [this.#gathered, this.#lastSeq];
    this.#gatheredBytes = 0;
    if (events.length === 0) return;
    this.#gathered = [];
    this.count += amount.events;
    add(this.underWay, amount, 1);
    this.#options.receive(events).then(
      () => this.#acknowledge(seq, amount),
      (error: unknown) => this.#options.channel.fail(error),
    );
  }

  /** Whether events are with the host, and none has become durable since this was last asked. */
  isStuck(): boolean {
    const { ack } = this.#options.channel.stamp;
    const stuck = this.underWay.events > 0 && ack === this.#ackWhenAsked;
    this.#ackWhenAsked = ack;
    return stuck;
  }

  /** A frame has gone out, or the connection has: no acknowledgement is owed any more. */
  settle(): void {
    this.#callOffAcknowledgement?.();
    this.#callOffAcknowledgement = undefined;
    this.#untold = { events: 0, bytes: 0 };
  }

  /**
   * The acknowledgement goes on the stamp, and rides on the next frame. One of its own would cost a write and wake
   * the agent just as the next job is to start, so that is sent only after a delay, or when the window is filling.
   */
  #acknowledge(seq: number, amount: Amount): void {
    const { channel, clock } = this.#options;
    if (!channel.open) return;
    add(this.underWay, amount, -1);
    add(this.#untold, amount, 1);
    Object.assign(channel.stamp, { ack: seq, window: this.#options.window() });
    if (this.#untold.events >= WIRE_LIMITS.leastWindow / 2 || this.#untold.bytes >= WIRE_LIMITS.windowBytes / 2) {
      clock.soon(() => this.#tell());
    } else {
      this.#callOffAcknowledgement ??= clock.after(WIRE_LIMITS.acknowledgeDelayMs, () => this.#tell());
    }
  }

  #tell(): void {
    const { channel } = this.#options;
    const owed = this.#untold.events > 0;
    this.settle();
    // Behind a backlog it can wait for the next heartbeat.
    if (owed && !channel.congested) channel.guard(() => channel.send({ type: 'acknowledge' }));
  }
}

function add(total: Amount, { events, bytes }: Amount, sign: 1 | -1): void {
  total.events += sign * events;
  total.bytes += sign * bytes;
}
