// Two wires joined in memory, for tests and simulations.
import type { Clock } from '../../protocol/src/clock.ts';
import type { Wire, WireReceiver } from '../../protocol/src/link/wire.ts';

export class MemoryWire implements Wire {
  readonly address: string;
  fingerprint: string | undefined;
  backlogBytes = 0;
  /** What arrives for each write. Replace it to drop, repeat, split or damage what this end sends. */
  carry = (bytes: Uint8Array): Uint8Array[] => [bytes];
  private readonly clock: Clock;
  private peer: MemoryWire = this;
  private receiver: WireReceiver | undefined;
  private underWay: Uint8Array[] = [];
  private state: 'open' | 'ending' | 'closed' = 'open';
  private held = false;

  private constructor(clock: Clock, address: string) {
    this.clock = clock;
    this.address = address;
  }

  static pair(
    clock: Clock,
    agentAddress = 'agent:1',
    controllerAddress = 'controller:7777',
  ): Record<'agent' | 'controller', MemoryWire> {
    const [agent, controller] = [new MemoryWire(clock, controllerAddress), new MemoryWire(clock, agentAddress)];
    [agent.peer, controller.peer] = [controller, agent];
    return { agent, controller };
  }

  get closed(): boolean {
    return this.state === 'closed';
  }

  attach(receiver: WireReceiver): void {
    this.receiver = receiver;
    this.peer.deliverSoon();
  }

  write(bytes: Uint8Array): void {
    if (this.state !== 'open') return;
    this.backlogBytes += bytes.length;
    this.underWay.push(bytes);
    this.deliverSoon();
  }

  end(): void {
    if (this.state === 'open') this.state = 'ending';
    this.deliverSoon();
  }

  destroy(): void {
    this.underWay = [];
    this.close();
    this.deliverSoon();
  }

  /** Nothing from this end arrives until `release`, not even the news that it has closed. */
  hold(): void {
    this.held = true;
  }

  release(): void {
    this.held = false;
    this.deliverSoon();
  }

  private deliverSoon(): void {
    this.clock.soon(() => this.deliver());
  }

  private deliver(): void {
    const { peer } = this;
    if (this.held || !peer.receiver) return;
    const writes = this.underWay.splice(0);
    this.backlogBytes = 0;
    for (const bytes of writes.flatMap(this.carry)) if (!peer.closed) peer.receiver.data(bytes);
    if (this.state !== 'open') {
      this.close();
      peer.close();
    } else if (writes.length > 0) this.receiver?.drained();
  }

  private close(): void {
    if (this.closed) return;
    this.state = 'closed';
    this.clock.soon(() => this.receiver?.closed('The other end closed the connection.'));
  }
}
