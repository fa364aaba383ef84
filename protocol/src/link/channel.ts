// One connection, the same at either end: messages in and out, heartbeats, and exactly one ending.
import type { Clock } from '../clock.ts';
import { type Encoded, encodeMessage } from '../codec/encode.ts';
import { Fault } from '../fault.ts';
import { Inbound, type IncomingFrame } from './inbound.ts';
import { REQUEST } from '../keys.ts';
import { WIRE_LIMITS } from '../limits.ts';
import type { Header, Message, Stamp } from '../messages.ts';
import { isStreamMessage, type StreamSource } from '../streams.ts';
import { Outbound } from './outbound.ts';
import { Heartbeats } from './heartbeats.ts';
import { Streams } from './streams.ts';
import type { Wire } from './wire.ts';

/** Whatever one of these throws ends this connection, and nothing else. */
export interface ChannelOwner {
  receive(message: Message, header: Header, bytes: number): void;
  /** Everything that has arrived has been received, or a backlog has gone: the moment to send what is due. */
  proceed?(): void;
  /** Once a heartbeat. */
  beat?(): void;
  /** Called once, as soon as the connection is of no more use. `fault` is set if this end found one. */
  closed(cause: string, fault?: Fault): void;
}

export interface ChannelOptions {
  wire: Wire;
  clock: Clock;
  side: 'agent' | 'controller';
  owner: ChannelOwner;
}

export interface Traffic {
  framesIn: number;
  framesOut: number;
  bytesIn: number;
  bytesOut: number;
  /** Waiting to be sent. */
  backlogBytes: number;
  roundTripMs: number | null;
  /** How far the other end's clock is ahead of this one's. */
  skewMs: number | null;
}

export class Channel {
  owner: ChannelOwner;
  readonly wire: Wire;
  readonly stamp: Stamp = { agentId: 0, system: '', os: process.platform, epoch: 0, ack: 0, window: 0 };
  /** Resolves when the wire has closed, which may be a little after the owner was told. */
  readonly gone: Promise<void>;
  readonly #clock: Clock;
  readonly #side: ChannelOptions['side'];
  readonly #heartbeats: Heartbeats;
  readonly #inbound: Inbound;
  readonly #outbound: Outbound;
  #state: 'new' | 'admitted' | 'closed' = 'new';
  /** Exists once the owner has allowed them. */
  #streams: Streams | undefined;
  #silentBeats = 0;
  #owedReceipts = 0;
  #callOffTimer = (): void => undefined;

  constructor({ wire, clock, side, owner }: ChannelOptions) {
    this.wire = wire;
    this.#clock = clock;
    this.#side = side;
    this.owner = owner;
    this.#heartbeats = new Heartbeats(clock);
    this.#inbound = new Inbound(side === 'agent' ? 'toAgent' : 'toController');
    this.#outbound = new Outbound(wire, clock, side === 'agent' ? 'toController' : 'toAgent');
    // The agent knows from its pin whom it is talking to.
    if (side === 'agent') this.#inbound.trust();
    this.gone = new Promise((resolve) => {
      wire.attach({
        data: (bytes) => this.guard(() => this.#read(bytes)),
        drained: () => this.guard(() => this.owner.proceed?.()),
        closed: (cause) => {
          this.#finish(cause);
          this.#callOffTimer();
          resolve();
        },
      });
    });
  }

  get open(): boolean {
    return this.#state !== 'closed';
  }

  /** While this holds, the owner keeps what it has to say. */
  get congested(): boolean {
    return this.wire.backlogBytes >= WIRE_LIMITS.backlogBytes;
  }

  get bulkBacklogBytes(): number {
    return this.#outbound.bulkBytes;
  }

  /** After the login: large messages are allowed, every frame must bear the stamp's identity, and heartbeats start. */
  admit(heartbeatMs: number): void {
    this.#state = 'admitted';
    this.#inbound.trust();
    if (this.#side === 'controller') this.#heartbeats.ping();
    this.#beatAfter(heartbeatMs);
  }

  /** From now on either end may open streams. `serve` gives the bytes of those that the peer opens. */
  allowStreams(serve: StreamSource): Streams {
    return (this.#streams = new Streams(this, this.#clock, serve));
  }

  /** Resolves with true when the peer shows that it is alive, and with false if the connection ends first. */
  probe(): Promise<boolean> {
    const verdict = this.#heartbeats.probe();
    this.flush();
    return verdict;
  }

  encode(message: Message): Encoded {
    return encodeMessage(message, this.stamp.system);
  }

  /** Queues a message for the next flush, and returns its size. */
  send(message: Message | Encoded): number {
    const encoded = 'type' in message ? this.encode(message) : message;
    if (this.open) this.#outbound.add(encoded);
    if (encoded.request === REQUEST.information) this.#streams?.giveWay();
    return encoded.body.length;
  }

  flush(): void {
    if (!this.open) return;
    if (!this.congested) {
      const heartbeat = this.#heartbeats.take();
      if (heartbeat) this.send({ type: 'heartbeat', heartbeat });
      for (; this.#owedReceipts > 0; this.#owedReceipts--) this.send({ type: 'receipt' });
      // Last, so that all else is ahead of them.
      for (const message of this.#streams?.takeDue(this.wire.backlogBytes) ?? []) this.send(message);
    }
    this.#outbound.flush(this.stamp);
  }

  /** Acts for this connection if it is open, and then flushes. If the act throws, the connection ends with that error. */
  guard(act: () => void): void {
    if (!this.open) return;
    try {
      act();
      this.flush();
    } catch (error) {
      this.fail(error);
    }
  }

  fail(error: unknown): void {
    const fault = Fault.from(error, this.#side === 'agent' ? 'executor-error' : 'scheduler-error');
    this.close(fault.message, { type: 'error', code: fault.code, cause: fault.message }, fault);
  }

  /** Ends the connection, leaving a moment for the last words to arrive. */
  close(cause: string, lastWords?: Message, fault?: Fault): void {
    if (!this.open) return;
    if (lastWords) this.send(lastWords);
    this.#outbound.flush(this.stamp);
    this.wire.end();
    this.#callOffTimer();
    this.#callOffTimer = this.#clock.after(WIRE_LIMITS.lingerMs, () => this.wire.destroy());
    this.#finish(cause, fault);
  }

  /** Ends the connection without a word. */
  cut(cause: string): void {
    this.#callOffTimer();
    this.wire.destroy();
    this.#finish(cause);
  }

  traffic(): Traffic {
    return {
      framesIn: this.#inbound.frames,
      framesOut: this.#outbound.frames,
      bytesIn: this.#inbound.bytes,
      bytesOut: this.#outbound.bytes,
      backlogBytes: this.wire.backlogBytes + this.#outbound.bulkBytes,
      roundTripMs: this.#heartbeats.roundTripMs,
      skewMs: this.#heartbeats.skewMs,
    };
  }

  #finish(cause: string, fault?: Fault): void {
    if (!this.open) return;
    this.#state = 'closed';
    this.#heartbeats.stop();
    this.#streams?.abandon();
    this.owner.closed(cause, fault);
  }

  #read(chunk: Uint8Array): void {
    this.#silentBeats = 0;
    for (const arrival of this.#inbound.read(chunk)) {
      if (this.#state === 'admitted') this.#attend(arrival);
      const { message, header, bytes } = arrival;
      if (message && this.#streams && isStreamMessage(message)) this.#streams.receive(message);
      else if (message) this.owner.receive(message, header, bytes);
      if (!this.open) return;
    }
    this.owner.proceed?.();
  }

  #attend({ header, bulk, message }: IncomingFrame): void {
    const { agentId, system, epoch } = this.stamp;
    if (header.agentId !== agentId || header.system !== system) {
      throw new Fault('invalid-agent-id', `A frame does not bear the name and id under which ${system} logged in.`);
    }
    if (header.epoch !== epoch) {
      throw new Fault('stale-epoch', `A frame of epoch ${header.epoch} came on a connection of epoch ${epoch}.`);
    }
    if (bulk && ++this.#owedReceipts > WIRE_LIMITS.bulkFrames && this.congested) {
      throw new Fault('invalid-request', 'Queries or answers keep coming without waiting for their receipts.');
    }
    if (message?.type === 'heartbeat') this.#heartbeats.hear(message.heartbeat, header.sentAt);
    if (message?.type === 'execute') this.#streams?.giveWay();
    if (message?.type === 'receipt') this.#outbound.takeReceipt();
  }

  /** Silence is counted in beats, not read off a clock: a stall of this process costs its peers one beat, not their links. */
  #beatAfter(heartbeatMs: number): void {
    const framesOut = this.#outbound.frames;
    this.#callOffTimer = this.#clock.after(heartbeatMs, () => {
      if (++this.#silentBeats > WIRE_LIMITS.silentHeartbeats) {
        const seconds = (WIRE_LIMITS.silentHeartbeats * heartbeatMs) / 1000;
        return this.cut(`Nothing came from the other end for more than ${seconds} s.`);
      }
      // The controller asks and the agent echoes. An agent speaks unasked only when no ping has got through.
      if (this.#side === 'controller') this.#heartbeats.ping();
      else if (this.#outbound.frames === framesOut) this.#heartbeats.beat();
      this.#beatAfter(heartbeatMs);
      this.guard(() => this.owner.beat?.());
    });
  }
}
