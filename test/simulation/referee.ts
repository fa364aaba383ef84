// Holds what really happens on the hosts against what the store has been told. Its state is made from the committed
// entries alone, so it is what a controller that started at this moment would know.
import { unanswered } from '../../controller/src/engine/directives.ts';
import { apply } from '../../controller/src/engine/state/apply.ts';
import { cycleOf, findWork, runIdOf } from '../../controller/src/engine/state/lookup.ts';
import { emptyState } from '../../controller/src/engine/state/state.ts';
import { decodeDocument, decodeFacts } from '../../controller/src/service/formats.ts';
import type { Leader } from '../../controller/src/service/leader.ts';
import type { AgentMachine } from './agent-machine.ts';
import { admissionFault, countingFault, differenceBetween, forgottenWork, unexplainedWait } from './state-checks.ts';
import { keyOf, type Step } from './steps.ts';
import type { World } from './world.ts';

export const PROMISES = {
  durable: '1, what was acknowledged survives',
  once: '2, a run starts at most once',
  events: '3, jobs go on, and their events count once',
  fenced: '4, a replaced controller can do nothing',
  planned: '5, a planned start makes one cycle or one miss',
  resources: '6, resources are neither exceeded nor leaked',
  cancelled: '7, what has ended has no process',
  explained: '8, what waits can say what for',
  live: 'liveness',
};

/** How long a healthy agent may take to go on to a job's next step. */
const NEXT_STEP_MS = 1500;

interface OrderedRun {
  system: string;
  identity: string;
  orderedAtMs: number;
  steps: Map<number, Step>;
  reported: Set<number>;
  isOver?: boolean;
  /** An operator has given it up, and may start another beside it. */
  isGivenUp?: boolean;
  isCancelled?: boolean;
}

export class Referee {
  readonly state = emptyState();
  position = 0;
  readonly #world: World;
  #epoch = 0;
  #tags = 0;
  readonly #runs = new Map<string, OrderedRun>();
  /** The last event that the store has of each spool. */
  readonly #received = new Map<string, number>();
  readonly #commands = new Set<string>();
  readonly #messages = new Set<string>();
  readonly #lastTags = new Map<string, number>();
  readonly #spooled: { machine: AgentMachine; identity?: string; text: string }[] = [];
  readonly #answers = new Map<string, string>();
  /** What became of each planned start. */
  readonly #starts = new Set<string>();
  readonly #startIds = new Set<string>();

  constructor(world: World) {
    this.#world = world;
  }

  /** Every message that follows from a tagged one may be posted only once. */
  tagged(word: string) {
    return `${word} #${++this.#tags}`;
  }

  /** An operator has declared its result and not asked to stop it, so it may run on for ever. */
  isAbandoned(runId: string) {
    const { isGivenUp, isCancelled } = this.#runs.get(runId) ?? {};
    return isGivenUp && !isCancelled;
  }

  termBegan(epoch: number) {
    this.#expect(epoch > this.#epoch, 'fenced', `Epoch ${epoch} came after ${this.#epoch}.`);
    this.#epoch = epoch;
    this.#world.timeline.count('terms');
  }

  agentFollows(machine: AgentMachine, epoch: number) {
    this.#expect(epoch >= machine.epoch, 'fenced', `${machine.name} follows epoch ${epoch} after ${machine.epoch}.`);
    machine.epoch = epoch;
  }

  committed(epoch: number, { position, facts }, changes) {
    const { timeline } = this.#world;
    this.#expect(epoch === this.#epoch, 'fenced', `Epoch ${epoch} has committed in epoch ${this.#epoch}.`);
    if (position <= this.position) return timeline.count('commits repeated');
    this.position = position;
    timeline.note('store', `entry ${position} ${facts}`);
    for (const fact of decodeFacts(facts, position)) {
      timeline.count(fact.type);
      this.#judge(fact);
      apply(this.state, fact);
    }
    for (const { collection, value } of changes) {
      const { outcome, reason } = collection === 'audit' && value !== null ? decodeDocument(value, 'An entry') : {};
      if (outcome !== 'done' || reason === null) continue;
      this.#expect(!this.#commands.has(reason), 'once', `The operator's ${reason} was carried out twice.`);
      this.#commands.add(reason);
    }
    this.#report('resources', countingFault(this.state));
    this.#checkCancelsStand();
  }

  commandAnswered(key: string, operation: string) {
    this.#world.timeline.count(operation);
    this.#expect(this.#commands.has(key), 'durable', `The operator's ${key} was answered before it was stored.`);
  }

  messageSpooled(machine: AgentMachine, text: string) {
    this.#spooled.push({ machine, identity: machine.identity, text });
  }

  stepAnswered({ id }: Step, text: string) {
    this.#expect(this.#answers.get(keyOf(id)) === text, 'durable', `${keyOf(id)} got a reply that is not stored.`);
  }

  stepBegan(step: Step) {
    const { id, machine } = step;
    const run = this.#runs.get(id.runId);
    this.#world.timeline.note(machine.name, `step ${keyOf(id)} begins`);
    this.#world.timeline.count('steps begun');
    if (!run) return this.#report('durable', `${keyOf(id)} began, and the store has no order for it.`);
    this.#expect(!run.steps.has(id.number), 'once', `${keyOf(id)} began a second time.`);
    this.#expect(run.identity === machine.identity, 'once', `${keyOf(id)} began on a spool that it was not given to.`);
    this.#expect(!run.isOver || run.isGivenUp, 'cancelled', `${keyOf(id)} began after the end of its run.`);
    const isInTurn = [...run.steps].every(([number, { ending }]) => number < id.number && ending);
    this.#expect(isInTurn, 'events', `${keyOf(id)} began out of turn.`);
    run.steps.set(id.number, step);
  }

  /** Called after each of its commits. Its memory is compared with the store now and then, as that is slow. */
  leaderRests(leader: Leader, now: number, isThorough = this.#world.dice.percent(5)) {
    this.#report('explained', unexplainedWait(leader.state, now, isThorough));
    if (!isThorough || leader.epoch !== this.#epoch || leader.journal.pending.length > 0) return;
    this.#report('durable', differenceBetween(leader.state, this.state));
    this.#report('live', forgottenWork(leader.state, now));
  }

  afterStep() {
    for (const { name, agent } of this.#world.agents) {
      const { identity, acknowledgedSeq = 0 } = agent?.outbox ?? {};
      if (acknowledgedSeq <= (this.#received.get(identity) ?? 0)) continue;
      this.#report('durable', `Event ${acknowledgedSeq} of ${name} was acknowledged before it was stored.`);
    }
  }

  /** Whether or not a controller is there, a run is never long without a process. */
  checkJobsGoOn() {
    const { elapsedMs } = this.#world.timeline;
    for (const { agent, wellSinceMs } of this.#world.agents) {
      for (const { runId } of agent?.activeOrders ?? []) {
        const last = [...(this.#runs.get(runId)?.steps.values() ?? [])].at(-1);
        const isIdle = last?.ending && elapsedMs > Math.max(last.endedAtMs, wellSinceMs) + NEXT_STEP_MS;
        this.#expect(!isIdle, 'events', `${runId} has not gone on after its step.`);
      }
    }
  }

  /** When all has come to rest. */
  checkTheEnd() {
    for (const { machine, identity, text } of this.#spooled) {
      const isKept = this.#messages.has(text) || machine.identity !== identity;
      this.#expect(isKept, 'durable', `The message "${text}" of ${machine.name} was lost.`);
    }
    for (const { name, plannedStarts } of this.#world.tables) {
      for (const at of plannedStarts) {
        this.#expect(this.#starts.has(`${name} ${at}`), 'planned', `The start of ${name} at ${at} made nothing.`);
      }
    }
  }

  /** A cancel is not forgotten while there is a process for it to stop. */
  #checkCancelsStand() {
    for (const [runId, { isCancelled, system, steps }] of this.#runs) {
      if (!isCancelled || [...steps.values()].every(({ ending, isOrphan }) => ending || isOrphan)) continue;
      const stands = unanswered(this.state, system).some((each) => each.type === 'cancel' && each.runId === runId);
      this.#expect(stands, 'cancelled', `${runId} runs on, and its cancel has been forgotten.`);
    }
  }

  /** The state is as it was before the fact. */
  #judge(fact) {
    const { state } = this;
    const work = fact.workload && fact.cycle && findWork(cycleOf(state, fact.cycle), fact.workload);
    switch (fact.type) {
      case 'agent-connected':
        return this.#received.set(fact.identity, fact.seq);
      case 'events-received':
        return this.#received.set(state.systems.get(fact.system)!.record.identity!, fact.seq);
      case 'run-ordered':
        return this.#runOrdered(work, fact.run);
      case 'errand-ordered':
        return this.#ordered(fact.runId, state.errands.get(fact.runId)!.system, fact.identity);
      case 'run-cancelling':
        return (this.#runs.get(runIdOf(state, work))!.isCancelled = true);
      case 'step-ended':
        return this.#stepReported(runIdOf(state, work), fact.result);
      case 'run-ended':
        return this.#runEnded(runIdOf(state, work), fact);
      case 'errand-ended':
        this.#runs.get(fact.runId)?.reported.add(1);
        return this.#runEnded(fact.runId, fact);
      case 'question-answered':
        return this.#answers.set(state.questions.get(fact.number)!.id, fact.text);
      case 'message-posted':
        return this.#messagePosted(fact.message);
      case 'cycle-opened':
        return this.#planned(fact.head.table, fact.head);
      case 'start-queued':
        return this.#planned(fact.table, fact.start);
      case 'start-missed':
        return fact.queued === undefined && this.#planned(fact.table, fact.miss);
    }
  }

  #runOrdered(work, run) {
    const { runs, next } = work.record;
    const runId = runIdOf(this.state, work, runs.length + 1);
    const isAskedFor = runs.length === 0 || (next && (next.by !== 'recover' || work.record.tries));
    this.#expect(isAskedFor, 'once', `Nobody asked for ${runId}.`);
    this.#report('resources', admissionFault(this.state, work, run));
    if (run.system !== null) this.#ordered(runId, run.system, run.identity);
  }

  #ordered(runId: string, system: string, identity: string) {
    this.#expect(!this.#runs.has(runId), 'once', `${runId} was ordered twice.`);
    const orderedAtMs = this.#world.timeline.elapsedMs;
    this.#runs.set(runId, { system, identity, orderedAtMs, steps: new Map(), reported: new Set() });
  }

  #stepReported(runId: string, { number, cc, abend }) {
    const { steps, reported } = this.#runs.get(runId)!;
    this.#expect(number > Math.max(0, ...reported), 'events', `Step ${number} of ${runId} was counted out of turn.`);
    reported.add(number);
    const step = steps.get(number);
    if (step && !step.ending) return this.#report('cancelled', `Step ${number} of ${runId} is said to have ended.`);
    const { status, abend: stoppedWith } = step?.ending ?? {};
    const truth = step ? (stoppedWith ?? (status === 139 ? 'S0C4' : status)) : null;
    const isStoppedUnbegun = !step && (abend === 'S222' || abend === 'S322');
    const text = `Step ${number} of ${runId} ended with ${truth}, and is stored with ${abend ?? cc}.`;
    this.#expect(isStoppedUnbegun || (abend ?? cc) === truth, 'events', text);
  }

  #runEnded(runId: string, { outcome, reason }) {
    const run = this.#runs.get(runId);
    if (!run) return;
    run.isOver = true;
    if (outcome) {
      for (const [number, { ending }] of run.steps) {
        this.#expect(ending, 'cancelled', `${runId} has ended, and its step ${number} runs on.`);
        this.#expect(run.reported.has(number), 'events', `${runId} has ended without its step ${number}.`);
      }
      if (outcome.abend === 'S222') this.#world.timeline.count('runs cancelled');
      return;
    }
    this.#world.timeline.count('runs unknown');
    const machine = this.#world.agents.find(({ name }) => name === run.system)!;
    run.isGivenUp = reason.startsWith('ops gave');
    const isUnknowable = run.isGivenUp || machine.identity !== run.identity || machine.rebootedAtMs >= run.orderedAtMs;
    this.#expect(isUnknowable, 'durable', `The outcome of ${runId} was lost, though its host kept its data: ${reason}`);
  }

  #messagePosted({ text, system }) {
    const tag = /#(\d+)$/.exec(text)?.[1];
    if (tag === undefined) return;
    this.#expect(!this.#messages.has(text), 'events', `The message "${text}" was counted twice.`);
    this.#messages.add(text);
    if (system === undefined) return;
    this.#expect(Number(tag) > (this.#lastTags.get(system) ?? 0), 'events', `The message "${text}" came out of turn.`);
    this.#lastTags.set(system, Number(tag));
  }

  /** A start that has waited keeps its id. A miss has neither id nor origin. */
  #planned(table: string, { id, origin, plannedAt }) {
    if (this.#startIds.has(id) || (origin && origin.kind !== 'schedule')) return;
    if (id) this.#startIds.add(id);
    else if (!this.#world.tables.find(({ name }) => name === table)!.plannedStarts.includes(plannedAt)) return;
    const start = `${table} ${plannedAt}`;
    this.#expect(!this.#starts.has(start), 'planned', `The start of ${start} was made twice.`);
    this.#starts.add(start);
  }

  #expect(holds: unknown, promise: keyof typeof PROMISES, text: string) {
    if (!holds) this.#report(promise, text);
  }

  #report(promise: keyof typeof PROMISES, fault: string | undefined) {
    if (fault !== undefined) this.#world.timeline.fail(PROMISES[promise], fault);
  }
}
