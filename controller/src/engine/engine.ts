// The engine: `decide` turns one input into facts, and `apply` folds a fact into the state. There is no I/O, timer,
// clock or randomness in it, so the service, the tests and `simulate` all run this same code.
import type { Instant } from '@estafet/shared/time/types';
import { advance } from './advance.ts';
import { type AddressedDirective, directiveFor } from './directives.ts';
import { carryOut, needsRehearsal } from './commands/carry-out.ts';
import type { Answer } from './commands/command.ts';
import { Effects } from './commands/effects.ts';
import { hearOfHindrance, logIn, logOut, receive } from './flow/agents.ts';
import type { Input, Order } from './input.ts';
import { MESSAGE, post } from './messages.ts';
import { delivered } from './outside/deliveries.ts';
import { judgeByArchive } from './outside/other-cycles.ts';
import { commandLine } from './spelling.ts';
import { apply } from './state/apply.ts';
import type { CycleRecord } from './state/cycle-records.ts';
import type { Fact, Facts } from './state/facts.ts';
import { cycleOf } from './state/lookup.ts';
import { copyOf } from './state/snapshot.ts';
import type { State } from './state/state.ts';
import { reconsider, recordOf } from './state/tracking.ts';
import { purge } from './time/retention.ts';

export interface Decision {
  /** To look at. They may share objects with the state, which later facts change. */
  facts: Fact[];
  /** Each fact as JSON, as it was when it was applied. */
  journal: string[];
  /** To be sent once the facts are durable. */
  directives: AddressedDirective[];
  /** Cycles that have left memory, to be archived in the same commit. */
  retired: CycleRecord[];
  answer?: Answer;
}

/** Applies the facts as it goes. After a `Refusal` nothing has changed; after any other error the state is unsound. */
export function decide(state: State, input: Input, now: Instant): Decision {
  const decision: Decision = { facts: [], journal: [], directives: [], retired: [] };
  if (input.type !== 'order') {
    state.timers.ring(now);
    enact(state, react(state, input, now), decision);
    enact(state, advance(state, now), decision);
    return decision;
  }
  if (needsRehearsal(input)) tryOut(state, input, now);
  decision.answer = obey(state, input, now, decision);
  return decision;
}

/** What an order would answer, found on a copy of the state. */
export function tryOut(state: State, order: Order, now: Instant): Answer {
  const copy = copyOf(state);
  enact(copy, advance(copy, now));
  return obey(copy, structuredCopy(order), now);
}

/** When the engine next wants a `tick`. */
export function nextDue(state: State): Instant | undefined {
  return state.timers.next;
}

/** Archives become part of the state that takes them in, so a rehearsal needs its own. */
function structuredCopy(order: Order): Order {
  const archives = order.archives?.map(({ record, table }) => ({ record: structuredClone(record), table }));
  return { ...order, archives };
}

function obey(state: State, order: Order, now: Instant, decision?: Decision): Answer {
  const effects = new Effects(state);
  const answer = enact(state, carryOut(state, order, now), decision, effects);
  enact(state, advance(state, now), decision, effects);
  return { ...answer, effects: effects.list() };
}

function enact<Result>(state: State, facts: Facts<Result>, decision?: Decision, effects?: Effects): Result {
  for (let step = facts.next(); ; step = facts.next()) {
    if (step.done) return step.value;
    const fact = step.value;
    effects?.note(fact);
    decision?.facts.push(fact);
    decision?.journal.push(textOf(fact));
    if (fact.type === 'cycle-retired') decision?.retired.push(recordOf(cycleOf(state, fact.cycle)));
    apply(state, fact);
    const addressed = decision && directiveFor(state, fact);
    if (addressed) decision.directives.push(addressed);
  }
}

function textOf(fact: Fact): string {
  if (fact.type !== 'table-loaded' || !fact.prepared) return JSON.stringify(fact);
  const { definition, prepared, ...rest } = fact;
  return `${JSON.stringify(rest).slice(0, -1)},"definition":${prepared.text}}`;
}

function* react(state: State, input: Exclude<Input, { type: 'order' }>, now: Instant): Facts {
  switch (input.type) {
    case 'led':
      return yield* lead(state, input, now);
    case 'tick':
      return;
    case 'login':
      return yield* logIn(state, input.login, now);
    case 'logout':
      return yield* logOut(state, input.system, now);
    case 'hindrance':
      return yield* hearOfHindrance(state, input.system, input.cause, now);
    case 'events':
      return yield* receive(state, input.system, input.events, now);
    case 'delivered':
      return yield* delivered(state, input.id, input.error, now);
    case 'archive':
      if (state.wanted.delete(input.id) && input.archive && !state.cycles.has(input.id)) {
        yield* judgeByArchive(state, input.archive.record, now);
      }
      return;
    case 'purge':
      return yield* purge(state, input.before, now);
  }
}

/** Start-up and takeover are the same: no agent is connected, and everything is looked at again. */
function* lead(state: State, input: Input & { type: 'led' }, now: Instant): Facts {
  const { site, timezone, restored, hasLostWrites } = input;
  const { agenda } = state;
  if (state.site.id === '' || state.site.timezone !== timezone) {
    yield { type: 'site-named', id: state.site.id || site, timezone };
  }
  if (restored !== undefined || hasLostWrites) {
    for (const { record } of state.systems.values()) {
      if (record.secretHash !== undefined) yield { type: 'agent-unheard', system: record.name };
    }
  }
  if (restored !== undefined) {
    const off = `the store was restored from a backup of ${restored}`;
    yield { type: 'submission-switched', off };
    const text = `Nothing starts, because ${off}. Let the agents connect, look at what is waiting, then: ${commandLine('submission', 'on')}`;
    yield* post(state, MESSAGE.restored, text, {}, now);
  }
  for (const system of state.systems.values()) {
    const { name, connected, since, lost } = system.record;
    // The time for which no controller listened is not the agent's absence.
    if (connected || (since !== undefined && !lost)) yield { type: 'agent-disconnected', system: name, at: now };
    agenda.systems.add(system);
  }
  for (const cycle of state.cycles.values()) {
    reconsider(state, cycle);
    agenda.outsides.add(cycle);
    agenda.deadlines.add(cycle);
  }
  for (const table of state.tables.values()) agenda.tables.add(table);
  for (const resource of state.resources.values()) agenda.resources.add(resource);
  for (const listener of state.files.keys()) agenda.fileListeners.add(listener);
}
