// The earliest start that slots and resources allow. It counts the jobs that run, and the ready ones that stand ahead
// in the queue and lack nothing else. Whatever else comes can only make the wait longer.
import type { Instant } from '@estafet/shared/time/types';
import TinyQueue from 'tinyqueue';
import { freeSlots, takesWork } from '../flow/capacity.ts';
import { compareTickets, ticketsIn } from '../flow/lanes.ts';
import type { Closures } from '../state/closures.ts';
import { runMs } from '../state/durations.ts';
import { ensure, tableOf } from '../state/lookup.ts';
import type { Lane, State, Ticket, Work } from '../state/state.ts';
import { UNUSED, type Use, withClaim } from '../state/use.ts';
import { givesUp } from '../state/waits.ts';
import type { Claim, Claims, Holder, Supply } from './claims.ts';

export interface Turn {
  at: Instant;
  supply: Supply;
}

/** One supply as time goes on, and its holders leave. */
class Room {
  readonly #claim: Claim;
  readonly #holders: TinyQueue<Holder>;
  #use: Use;
  #at = -Infinity;

  constructor(claim: Claim) {
    const { holders } = claim.supply;
    this.#claim = claim;
    this.#holders = new TinyQueue([...holders], (a, b) => a.until - b.until);
    this.#use = holders.reduce((use, { amount }) => withClaim(use, amount), UNUSED);
  }

  /** When the claim next fits. */
  nextTurn(): Instant {
    for (let holder; !this.#fits() && (holder = this.#holders.pop());) {
      this.#use = withClaim(this.#use, holder.amount, -1);
      this.#at = Math.max(this.#at, holder.until);
    }
    return this.#at;
  }

  take(until: Instant): void {
    const { amount } = this.#claim;
    this.#holders.push({ until, amount });
    this.#use = withClaim(this.#use, amount);
  }

  #fits(): boolean {
    const { supply, amount } = this.#claim;
    const { claims, units, exclusive } = this.#use;
    if (amount === 'exclusive') return claims === 0;
    return exclusive === 0 && (amount === 'shared' || units + amount <= supply.units);
  }
}

/** It holds while the state does not change. */
export class Queues {
  /** How many waiting workloads it has gone through. */
  cost = 0;
  readonly #state: State;
  readonly #now: Instant;
  readonly #claims: Claims;
  readonly #closures: Closures;
  readonly #firstTurns = new Map<Claim, Instant>();
  readonly #played = new Set<Lane | Claim>();
  readonly #turns = new Map<Work, Turn>();

  constructor(state: State, now: Instant, claims: Claims, closures: Closures) {
    this.#state = state;
    this.#now = now;
    this.#claims = claims;
    this.#closures = closures;
  }

  /** Undefined if nothing is known to be in its way. */
  turnOf(work: Work): Turn | undefined {
    const claims = this.#claims.of(work);
    // What it kept after a failure is its own.
    if (work.ticket?.lane.keeper) return undefined;
    if (work.ticket && !this.#played.has(work.ticket.lane)) Array.from(this.playQueuesOf(work));
    let turn = this.#turns.get(work);
    for (const claim of claims) {
      const at = ensure(this.#firstTurns, claim, () => new Room(claim).nextTurn());
      if (at > (turn?.at ?? this.#now)) turn = { at, supply: claim.supply };
    }
    return turn;
  }

  /** Gives a turn to all that queue with it. It yields after each, where its caller may pause. */
  *playQueuesOf(work: Work): Generator<void> {
    const lane = work.ticket?.lane;
    if (!lane || lane.keeper || this.#played.has(lane)) return;
    this.#played.add(lane);
    const claims = this.#claims.of(work);
    yield* this.#play(ticketsIn([lane]), claims, () => !lane.hindrance.isDeferred);
    for (const claim of claims) {
      const lanes = this.#played.has(claim) ? [] : [...claim.supply.lanes];
      this.#played.add(claim);
      if (lanes.length < 2) continue;
      // One that has been overtaken goes ahead of other lanes, out of order.
      const tickets = ticketsIn(lanes).filter(
        ({ work, overtaken }) => overtaken === 0 && this.#claims.of(work).includes(claim),
      );
      const isSure = new Set(lanes.filter((each) => lacksOnly(each, claim)));
      yield* this.#play(tickets, [claim], (each) => isSure.has(each));
    }
  }

  /** All the tickets make these claims. Those of lanes that are not sure get a turn, but keep nobody waiting. */
  *#play(tickets: Ticket[], claims: readonly Claim[], isSure: (lane: Lane) => boolean): Generator<void> {
    const rooms = claims.map((claim) => ({ room: new Room(claim), supply: claim.supply }));
    this.cost += tickets.length;
    for (const { work, lane } of tickets.sort(compareTickets)) {
      let at = this.#now;
      for (const { room, supply } of rooms) {
        at = Math.max(at, room.nextTurn());
        if (at > (this.#turns.get(work)?.at ?? this.#now)) this.#turns.set(work, { at, supply });
      }
      const ms = runMs(tableOf(this.#state, work.cycle.head.table), work);
      // One that waits out a window, or whose own window closes, lets the others by.
      const stepsAside = givesUp(work) || this.#closures.firstClearStart(work, at).at > at;
      if (isSure(lane) && !stepsAside) for (const { room } of rooms) room.take(at + ms);
      yield;
    }
  }
}

/** Its workloads will take the supply as soon as it is free. */
function lacksOnly({ needs, systems, abilities, tickets, hindrance }: Lane, { supply }: Claim): boolean {
  if (hindrance.isDeferred || hindrance.barred.length > 0) return false;
  if (supply.kind === 'slot') return needs.length === 0 && abilities.length === 0;
  const hasRoom = systems.length === 0 || systems.some((each) => takesWork(each) && freeSlots(each) >= tickets.length);
  return needs.length === 1 && hasRoom;
}
