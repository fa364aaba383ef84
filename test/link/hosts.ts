// The controller and the agent around the two ends of a link, as small as their contracts allow.
import { EventEmitter, once } from 'node:events';
import { pino } from 'pino';
import type { ControllerPeer, LinkHost, Outbox } from '../../agent/src/link/host.ts';
import type { AgentLogin, ArrivedEvent, Directive, GatewayHost } from '../../controller/src/gateway/host.ts';
import { hashSecret } from '../../controller/src/gateway/identity.ts';
import type { AgentEvent, AwaitedEnd, Listener, NumberedEvent } from '../../protocol/src/events.ts';
import type { JobOrder } from '../../protocol/src/jobs.ts';

const changes = new EventEmitter().setMaxListeners(0);
const changed = () => void changes.emit('change');

/** For tests on real time: looks again whenever a host has been called or a line logged. */
export async function until(holds: () => unknown) {
  while (!holds()) await once(changes, 'change');
}

export function recordingLog() {
  const lines: string[] = [];
  const write = (line: string) => (lines.push(JSON.parse(line).msg), changed());
  return { log: pino({}, { write }), lines, matching: (pattern: RegExp) => lines.filter((line) => pattern.test(line)) };
}

export class ControllerHost implements GatewayHost {
  site = 'site';
  epoch = 1;
  announced = { addresses: [] as string[], fingerprints: [] as string[] };
  readonly systems = new Map<string, { system: string; secretHash: string }>();
  readonly positions = new Map<string, number>();
  readonly logins: AgentLogin[] = [];
  readonly history: string[] = [];
  readonly batches: ArrivedEvent[][] = [];
  table = { listeners: [] as Listener[], awaitedEnds: [] as AwaitedEnd[] };
  standing: Directive[] = [];
  /** Every commit waits for this. */
  disk = Promise.resolve();

  add(system: string, secret = 'secret') {
    this.systems.set(system.toLowerCase(), { system, secretHash: hashSecret(secret) });
  }

  /** Nothing is committed until the function that it returns is called. */
  fillDisk() {
    let free!: () => void;
    this.disk = new Promise((resolve) => (free = resolve));
    return free;
  }

  get seqs() {
    return this.batches.flat().map(({ seq }) => seq);
  }

  addresses = () => this.announced.addresses;
  fingerprints = () => this.announced.fingerprints;
  credential = (system: string) => this.systems.get(system.toLowerCase());
  position = (system: string, identity: string) => this.positions.get(`${system} ${identity}`);
  tables = () => this.table;
  unanswered = () => this.standing;
  sourceOf!: GatewayHost['sourceOf'];
  progressed = () => {};

  connected(login: AgentLogin) {
    this.logins.push(login);
    this.history.push(`+${login.system}`);
    this.positions.set(
      `${login.system} ${login.identity}`,
      Math.max(this.position(login.system, login.identity) ?? 0, login.acknowledgedSeq),
    );
    changed();
    return this.disk;
  }

  disconnected(system: string) {
    this.history.push(`-${system}`);
    changed();
  }

  receive(system: string, events: ArrivedEvent[]) {
    const { identity } = this.logins.findLast((login) => login.system === system)!;
    this.positions.set(`${system} ${identity}`, events.at(-1)!.seq);
    this.batches.push(events);
    changed();
    return this.disk;
  }
}

class MemoryOutbox implements Outbox {
  identity = 'spool';
  acknowledgedSeq = 0;
  readonly events: NumberedEvent[] = [];
  private listener = () => {};

  get lastSeq() {
    return this.events.at(-1)?.seq ?? 0;
  }

  append(events: AgentEvent[]) {
    for (const event of events) this.events.push({ seq: this.lastSeq + 1, event });
    this.listener();
  }

  read = (seq: number, limit: number) => this.events.slice(seq, seq + limit);
  acknowledge = (seq: number) => ((this.acknowledgedSeq = seq), changed());
  renewIdentity = () => void (this.identity += ' renewed');
  onAppend = (listener: () => void) => void (this.listener = listener);
}

export class AgentHost implements LinkHost {
  readonly outbox = new MemoryOutbox();
  readonly slots = 32;
  readonly history: string[] = [];
  readonly orders: JobOrder[] = [];
  runs = { open: [] as string[], ended: [] as string[] };
  listeners: Listener[] = [];
  awaitedEnds: AwaitedEnd[] = [];
  answer: (ask: unknown) => Promise<unknown> = () => new Promise(() => {});

  /** Appends events, all in one write. */
  report(count = 1, text = 'x') {
    this.outbox.append(Array.from({ length: count }, () => ({ type: 'command', at: 0, keys: [], text })));
  }

  knownRuns = (all: boolean) => (all ? [...this.runs.ended, ...this.runs.open] : this.runs.open);
  logins = 0;
  controller!: ControllerPeer;
  loggedIn = (controller: ControllerPeer) => void (this.logins++, (this.controller = controller));
  serve!: LinkHost['serve'];
  execute = (order: JobOrder) => (this.orders.push(order), this.note(`execute ${order.runId}`));
  cancel = (runId: string) => this.note(`cancel ${runId}`);
  answerQuestion = (questionId: string, text: string) => this.note(`answer ${questionId} ${text}`);
  setListeners = (listeners: Listener[]) => ((this.listeners = listeners), this.note('ems'));
  setAwaitedEnds = (ends: AwaitedEnd[]) => ((this.awaitedEnds = ends), this.note('scd'));
  query = ((_kind, ask) => this.answer(ask)) as LinkHost['query'];

  private note(line: string) {
    this.history.push(line);
    changed();
  }
}
