// Sends the outbox's events in order, never further ahead of the acknowledgements than the window allows. So when
// the controller cannot commit, events wait in the spool, and the connection stays free for heartbeats.
import type { Channel } from '@estafet/protocol/link/channel';
import type { NumberedEvent } from '@estafet/protocol/events';
import { Fault } from '@estafet/protocol/fault';
import { WIRE_LIMITS } from '@estafet/protocol/limits';
import type { Clock } from '@estafet/shared/clock';
import type { Outbox } from './host.ts';

const EVENTS_PER_READ = 512;
/** A message is closed at about this many characters, which keeps it well within its limit. */
const MESSAGE_WEIGHT = 128 * 1024;

export class EventWindow {
  /** Sent on this connection. */
  count = 0;
  readonly #channel: Channel;
  readonly #outbox: Outbox;
  readonly #clock: Clock;
  #sentSeq: number;
  #ack: number;
  #window = 0;
  /** The messages under way, the oldest first. */
  readonly #underWay: { lastSeq: number; bytes: number }[] = [];
  #underWayBytes = 0;
  #callOffHold: (() => void) | undefined;

  constructor(channel: Channel, outbox: Outbox, clock: Clock, position: number) {
    this.#channel = channel;
    this.#outbox = outbox;
    this.#clock = clock;
    this.#sentSeq = this.#ack = Math.max(position, outbox.acknowledgedSeq);
    if (position > outbox.lastSeq) throw neverSent(position);
  }

  hear(ack: number, window: number): void {
    if (ack > this.#sentSeq) throw neverSent(ack);
    this.#ack = Math.max(this.#ack, ack);
    this.#window = Math.min(window, WIRE_LIMITS.greatestWindow);
    while (this.#underWay[0] && this.#underWay[0].lastSeq <= ack)
      this.#underWayBytes -= this.#underWay.shift()?.bytes ?? 0;
  }

  /** Lets the outbox drop what the controller has. */
  release(): void {
    if (this.#ack > this.#outbox.acknowledgedSeq) this.#outbox.acknowledge(this.#ack);
  }

  send(mayHold = true): void {
    while (this.#sentSeq < this.#outbox.lastSeq && this.#hasRoom()) {
      const events = this.#outbox.read(
        this.#sentSeq,
        Math.min(EVENTS_PER_READ, this.#ack + this.#window - this.#sentSeq),
      );
      if (events.length === 0) return;
      if (mayHold && this.#areOnlyStarts(events)) return this.#hold();
      this.#callOffHold?.();
      this.#callOffHold = undefined;
      for (const group of groupsOf(events)) if (this.#underWayBytes < WIRE_LIMITS.windowBytes) this.#sendGroup(group);
    }
  }

  #areOnlyStarts(events: NumberedEvent[]): boolean {
    return events.at(-1)?.seq === this.#outbox.lastSeq && events.every(({ event }) => event.type === 'job-started');
  }

  /**
   * A start waits a moment for another event to go with. Sent alone, the start of a short job would have the
   * controller in the middle of a commit just as the job's end arrives.
   */
  #hold(): void {
    this.#callOffHold ??= this.#clock.after(WIRE_LIMITS.startDelayMs, () => {
      this.#callOffHold = undefined;
      this.#channel.guard(() => this.send(false));
    });
  }

  #hasRoom(): boolean {
    return this.#sentSeq < this.#ack + this.#window && this.#underWayBytes < WIRE_LIMITS.windowBytes;
  }

  #sendGroup(events: NumberedEvent[]): void {
    const bytes = this.#channel.send({ type: 'events', events });
    this.#sentSeq = events.at(-1)?.seq ?? this.#sentSeq;
    this.count += events.length;
    this.#underWay.push({ lastSeq: this.#sentSeq, bytes });
    this.#underWayBytes += bytes;
  }
}

function neverSent(seq: number): Fault {
  return new Fault('invalid-information', `Event ${seq} was acknowledged, but never sent.`);
}

/** Neighbours of one type share a message. */
function* groupsOf(events: NumberedEvent[]): Generator<NumberedEvent[]> {
  let [group, weight]: [NumberedEvent[], number] = [[], 0];
  for (const next of events) {
    const last = group.at(-1);
    if (last && (last.event.type !== next.event.type || last.seq + 1 !== next.seq || weight >= MESSAGE_WEIGHT)) {
      yield group;
      [group, weight] = [[], 0];
    }
    group.push(next);
    weight += weightOf(next);
  }
  yield group;
}

/** Roughly the size of the parts that can be long. */
function weightOf({ event }: NumberedEvent): number {
  const text = 'text' in event ? event.text : 'reason' in event ? event.reason : undefined;
  const entries = 'keys' in event ? event.keys : 'steps' in event ? event.steps : undefined;
  return (text?.length ?? 0) + 128 * (1 + (entries?.length ?? 0));
}
