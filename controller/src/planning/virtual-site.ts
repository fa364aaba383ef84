// The real engine, with a clock that jumps from one event to the next and agents that run nothing.
import { ABILITIES } from '@estafet/protocol/abilities';
import { setImmediate as breathe } from 'node:timers/promises';
import type { AgentEvent } from '@estafet/protocol/events';
import type { JobOrder } from '@estafet/protocol/jobs';
import { Refusal } from '@estafet/shared/errors';
import { PLANNING_LIMITS } from '@estafet/shared/limits';
import { fold } from '@estafet/shared/names';
import type { Instant } from '@estafet/shared/time/types';
import TinyQueue from 'tinyqueue';
import type { Command } from '../engine/commands/carry-out.ts';
import type { Answer } from '../engine/commands/command.ts';
import { decide, nextDue } from '../engine/engine.ts';
import type { Input } from '../engine/input.ts';
import type { Delivery } from '../engine/state/site-records.ts';
import { emptyState } from '../engine/state/state.ts';
import { fillIn } from '../console-line/placeholders.ts';

interface QueuedEvent {
  at: Instant;
  serial: number;
  act: () => void;
}

/** A controller goes on answering while it simulates. */
const INPUTS_BETWEEN_BREATHS = 200;

export class VirtualSite {
  readonly state = emptyState();
  now: Instant;
  /** When a cycle last changed. */
  lastProgress: Instant;
  /** Console lines that were taken to succeed without being carried out. */
  readonly passedOver = new Set<string>();
  readonly #play: (order: JobOrder, now: Instant) => (AgentEvent & { at: Instant })[];
  readonly #queue = new TinyQueue<QueuedEvent>([], (a, b) => a.at - b.at || a.serial - b.serial);
  readonly #seqs = new Map<string, number>();
  #serial = 0;

  constructor(start: Instant, timezone: string, play: (order: JobOrder, now: Instant) => AgentEvent[]) {
    this.now = this.lastProgress = start;
    this.#play = play;
    this.#send({ type: 'led', site: 'simulation', timezone });
  }

  order(command: Command): Answer | undefined {
    return this.#send({ type: 'order', commands: [command], by: 'the simulation' });
  }

  connect(system: string, slots: number): void {
    const login = { system, slots, identity: 'virtual', acknowledgedSeq: 0, knownRuns: [], abilities: ABILITIES };
    this.#send({ type: 'login', login });
  }

  hear(system: string, event: AgentEvent): void {
    const seq = (this.#seqs.get(fold(system)) ?? 0) + 1;
    this.#seqs.set(fold(system), seq);
    this.#send({ type: 'events', system, events: [{ seq, event, ageMs: 0 }] });
  }

  at(at: Instant, act: () => void): void {
    this.#queue.push({ at, serial: this.#serial++, act });
  }

  /** Goes on until it is over, or until nothing more can happen. */
  async run(isOver: () => boolean): Promise<void> {
    for (let inputs = 1; !isOver(); inputs++) {
      const [happening, due = Infinity] = [this.#queue.peek(), nextDue(this.state)];
      const isTimer = due < (happening?.at ?? Infinity);
      if (!isTimer && !happening) return;
      // Rules on a time of day would keep the clock going for ever.
      if (isTimer && !happening && due > this.lastProgress + PLANNING_LIMITS.quietMs) return;
      if (inputs > PLANNING_LIMITS.inputs) {
        throw new Refusal(
          'failed',
          `The simulation was given up after ${PLANNING_LIMITS.inputs} events. Does the table start itself again and again?`,
        );
      }
      this.now = Math.max(this.now, isTimer ? due : (happening?.at ?? 0));
      if (isTimer) this.#send({ type: 'tick' });
      else this.#queue.pop()?.act();
      if (inputs % INPUTS_BETWEEN_BREATHS === 0) await breathe();
    }
  }

  #send(input: Input): Answer | undefined {
    const { facts, directives, answer } = decide(this.state, input, this.now);
    if (facts.some((fact) => 'cycle' in fact)) this.lastProgress = this.now;
    for (const { system, directive } of directives) {
      if (directive.type !== 'execute') continue;
      for (const event of this.#play(directive.order, this.now)) this.at(event.at, () => this.hear(system, event));
    }
    for (const fact of facts)
      if (fact.type === 'delivery-queued') this.at(this.now, () => this.#deliver(fact.delivery));
    return answer;
  }

  /** Of console lines, only those that triggers can wait for have their effect. */
  #deliver(delivery: Delivery): void {
    if (delivery.kind === 'command') {
      const { line, occurrence, defaults } = delivery;
      const [, text] = /^wto\s+(.+)$/is.exec(occurrence ? fillIn(line, occurrence) : line) ?? [];
      const [, name] = /^condition\s+set\s+(\S+)$/i.exec(line) ?? [];
      if (text !== undefined) this.order({ verb: 'wto', text: text.replace(/^(["'])(.*)\1$/s, '$2') });
      else if (name !== undefined) this.order({ verb: 'setCondition', name, date: defaults?.date });
      else this.passedOver.add(line);
    }
    this.#send({ type: 'delivered', id: delivery.id });
  }
}
