// Which address to try next, and when. A round tries every address without a pause; the pause between rounds doubles.
// While a standby answers, a takeover is likely to be under way, and for some seconds the pause stays short.

const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 2000;
const TAKEOVER_PAUSE_MS = 400;
const TAKEOVER_ROUNDS = 20;
const FIRST_TIMEOUT_MS = 3000;
const LONGEST_TIMEOUT_MS = 10_000;

export class Redial {
  readonly #random: () => number;
  #turn = 0;
  #failuresThisRound = 0;
  #rounds = 0;
  #hasMetStandby = false;

  constructor(random: () => number) {
    this.#random = random;
  }

  /** Short at first, so that a dead host does not hold up a takeover. Longer later, for a controller besieged by all its agents. */
  get timeoutMs(): number {
    return Math.min(LONGEST_TIMEOUT_MS, FIRST_TIMEOUT_MS * Math.max(1, this.#rounds));
  }

  pick(addresses: string[]): string {
    return addresses[this.#turn % addresses.length] ?? '';
  }

  metStandby(): void {
    this.#hasMetStandby = true;
  }

  /** Moves on to the next address, and returns how long to wait first. `heldMs` is how long the last one served. */
  pauseAfter(heldMs: number, addressCount: number): number {
    this.#turn++;
    // A link that fails as soon as it is made counts as a failure, or it would be made again at full speed for ever.
    if (heldMs > LONGEST_PAUSE_MS) this.reset();
    else if (++this.#failuresThisRound < addressCount) return 0;
    this.#failuresThisRound = 0;
    const longestMs = this.#hasMetStandby && this.#rounds < TAKEOVER_ROUNDS ? TAKEOVER_PAUSE_MS : LONGEST_PAUSE_MS;
    this.#hasMetStandby = false;
    const pauseMs = Math.min(longestMs, FIRST_PAUSE_MS * 2 ** this.#rounds++);
    return (pauseMs * (1 + this.#random())) / 2;
  }

  reset(): void {
    this.#rounds = this.#failuresThisRound = 0;
  }
}
