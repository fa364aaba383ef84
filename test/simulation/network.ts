// Connections between agents and controllers. What is written arrives late and in order, or is dropped or repeated.
import type { Wire, WireReceiver } from '../../protocol/src/link/wire.ts';
import type { Dice } from './dice.ts';
import type { Process, Timeline } from './timeline.ts';

const CLOSING = 'closing';

export class Network {
  /** The chance that a write is dropped, and that it is repeated. */
  lossPercent = 0;
  readonly timeline: Timeline;
  readonly dice: Dice;
  readonly ends = new Set<End>();
  readonly #listening = new Map<string, { process: Process; accept(wire: Wire): void }>();
  readonly #cutUntilMs = new Map<string, number>();

  constructor(timeline: Timeline, dice: Dice) {
    this.timeline = timeline;
    this.dice = dice;
  }

  listen(address: string, process: Process, accept: (wire: Wire) => void) {
    this.#listening.set(address, { process, accept });
  }

  dial(from: Process, address: string) {
    return new Promise<Wire>((resolve, reject) => {
      from.after(this.dice.delayMs(), () => {
        const { process: to, accept } = this.#listening.get(address)!;
        if (this.blockedMs(from, to) > 0 || this.blockedMs(to, from) > 0) return;
        if (to.isDead) return reject(new Error('The connection was refused.'));
        const [near, far] = [new End(this, from, address), new End(this, to, `${from.name}:1`)];
        [near.peer, far.peer] = [far, near];
        to.soon(() => accept(far));
        resolve(near);
      });
    });
  }

  /** One way only. Neither end is told. */
  cut(from: string, to: string, forMs: number) {
    this.#cutUntilMs.set(`${from} ${to}`, this.timeline.elapsedMs + forMs);
  }

  blockedMs(from: Process, to: Process) {
    return Math.max(0, (this.#cutUntilMs.get(`${from.name} ${to.name}`) ?? 0) - this.timeline.elapsedMs);
  }
}

class End implements Wire {
  readonly address: string;
  readonly backlogBytes = 0;
  readonly process: Process;
  peer!: End;
  readonly #network: Network;
  /** On its way to this end. */
  #incoming: (Uint8Array | typeof CLOSING)[] = [];
  #receiver: WireReceiver | undefined;
  #isClosed = false;

  constructor(network: Network, process: Process, address: string) {
    this.#network = network;
    this.process = process;
    this.address = address;
    network.ends.add(this);
    process.onDeath.add((isSilent) => (isSilent ? network.ends.delete(this) : this.#abort()));
  }

  attach(receiver: WireReceiver) {
    this.#receiver = receiver;
    this.process.soon(() => this.#deliver());
  }

  write(bytes: Uint8Array) {
    if (this.#isClosed || this.process.isDead) return;
    const { dice, lossPercent, timeline } = this.#network;
    if (dice.percent(lossPercent)) return timeline.count('writes dropped');
    if (dice.percent(lossPercent)) {
      timeline.count('writes repeated');
      this.#send(bytes);
    }
    const split = dice.percent(5) ? dice.below(bytes.length) : 0;
    if (split > 0) this.#send(bytes.subarray(0, split));
    this.#send(bytes.subarray(split));
  }

  end() {
    if (this.#isClosed || this.process.isDead) return;
    this.#send(CLOSING);
    this.#close();
  }

  destroy() {
    if (!this.process.isDead) this.#abort();
  }

  /** Any beginning of what it has written may still arrive. */
  #abort() {
    if (this.#isClosed) return;
    const underWay = this.peer.#incoming;
    underWay.length = this.#network.dice.below(underWay.length + 1);
    this.#send(CLOSING);
    this.#close();
  }

  #close() {
    this.#isClosed = true;
    this.#network.ends.delete(this);
    this.process.soon(() => this.#deliver());
  }

  #send(item: Uint8Array | typeof CLOSING) {
    const { peer } = this;
    peer.#incoming.push(item);
    peer.process.after(this.#network.dice.delayMs(), () => peer.#deliver());
  }

  #deliver() {
    const receiver = this.#receiver;
    if (!receiver) return;
    if (this.#isClosed) {
      this.#receiver = undefined;
      return receiver.closed('The connection was closed.');
    }
    const blockedMs = this.#network.blockedMs(this.peer.process, this.process);
    if (blockedMs > 0) return void this.process.after(blockedMs, () => this.#deliver());
    const item = this.#incoming.shift();
    if (item === CLOSING) this.#close();
    else if (item) receiver.data(item);
  }
}
