// Holds one leader's memory against its journal, after every step in which it has decided or refused something. The
// replica is given each fact as it is recorded, so the two must agree even while a commit is under way.
import { apply } from '../../controller/src/engine/state/apply.ts';
import { copyOf } from '../../controller/src/engine/state/snapshot.ts';
import type { State } from '../../controller/src/engine/state/state.ts';
import type { Decision } from '../../controller/src/engine/engine.ts';
import { decodeFacts, encodeList } from '../../controller/src/documents/formats.ts';
import type { Leader } from '../../controller/src/leader/leader.ts';
import { PROMISES } from './promises.ts';
import { differenceBetween } from './state-checks.ts';
import type { Timeline } from './timeline.ts';

export class LeaderWatch {
  readonly #timeline: Timeline;
  readonly #leader: Leader;
  readonly #replica: State;
  readonly #taken: WeakSet<Decision>;
  /** Each command is given under a name of its own. These are the names that have reached the journal. */
  readonly #actors = new Set<string>();

  constructor(timeline: Timeline, leader: Leader) {
    this.#timeline = timeline;
    this.#leader = leader;
    this.#replica = copyOf(leader.state);
    this.#taken = new WeakSet(leader.journal.pending.flatMap(({ decisions }) => decisions));
  }

  afterStep() {
    if (this.#takeDecisions()) this.#compare();
  }

  /** For a command that was refused, or only tried, or that only reads. */
  expectNoChangeBy(actor: string) {
    this.#takeDecisions();
    this.#compare();
    if (this.#actors.has(actor))
      this.#timeline.fail(PROMISES.whole, `The command of ${actor} was not carried out, and is in the journal.`);
  }

  #takeDecisions() {
    let hasTaken = false;
    for (const { decisions, position } of this.#leader.journal.pending) {
      for (const decision of decisions) {
        if (this.#taken.has(decision)) continue;
        this.#taken.add(decision);
        const text = encodeList(decision.journal);
        for (const fact of decodeFacts(text, position)) apply(this.#replica, fact);
        for (const actor of text.match(/\bops\d+/g) ?? []) this.#actors.add(actor);
        hasTaken = true;
      }
    }
    return hasTaken;
  }

  #compare() {
    if (this.#leader.signal.aborted) return;
    const difference = differenceBetween(this.#leader.state, this.#replica);
    if (difference) this.#timeline.fail(PROMISES.whole, difference);
  }
}
