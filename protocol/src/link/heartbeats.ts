// What heartbeats tell: whether the peer is there, how far away it is, and how far its clock is off.
import type { Clock } from '../clock.ts';
import type { Heartbeat } from '../messages.ts';

export class Heartbeats {
  roundTripMs: number | null = null;
  /** How far the peer's clock is ahead of ours. */
  skewMs: number | null = null;
  readonly #clock: Clock;
  #pings = 0;
  #pingedAt = 0;
  #probes: { ping: number; settle: (alive: boolean) => void }[] = [];
  #owed: Heartbeat | undefined;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** The next heartbeat asks for an echo. */
  ping(): void {
    this.#owed = { ...this.#owed, ping: ++this.#pings, roundTripMs: this.roundTripMs ?? undefined };
  }

  /** True once the peer echoes a ping sent from now on, which bytes already under way cannot do; false at `stop`. */
  probe(): Promise<boolean> {
    this.ping();
    return new Promise((settle) => this.#probes.push({ ping: this.#pings, settle }));
  }

  stop(): void {
    for (const probe of this.#probes.splice(0)) probe.settle(false);
  }

  /** A heartbeat is owed, though it may say nothing. */
  beat(): void {
    this.#owed ??= {};
  }

  hear({ ping, echo, roundTripMs }: Heartbeat, sentAt: number): void {
    if (ping !== undefined) this.#owed = { ...this.#owed, echo: ping };
    while (this.#probes[0] && this.#probes[0].ping <= (echo ?? 0)) this.#probes.shift()?.settle(true);
    if (echo === this.#pings) this.roundTripMs = this.#clock.monotonic() - this.#pingedAt;
    else if (roundTripMs !== undefined && Number.isFinite(roundTripMs)) this.roundTripMs = roundTripMs;
    this.skewMs = Math.round(sentAt + (this.roundTripMs ?? 0) / 2 - this.#clock.now());
  }

  /** However many have fallen due, it is one heartbeat: a peer that does not read makes nothing pile up. */
  take(): Heartbeat | undefined {
    const owed = this.#owed;
    if (owed?.ping !== undefined) this.#pingedAt = this.#clock.monotonic();
    this.#owed = undefined;
    return owed;
  }
}
