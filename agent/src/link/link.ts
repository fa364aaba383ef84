// The agent's link to its controllers: it keeps one connection up, or keeps trying. It does no I/O of its own.
import type { Traffic } from '@estafet/protocol/link/channel';
import { afterWaiting } from '@estafet/protocol/clock';
import { Fault } from '@estafet/protocol/fault';
import type { ErrorName } from '@estafet/protocol/keys';
import type { TableName } from '@estafet/protocol/messages';
import type { Wire } from '@estafet/protocol/link/wire';
import type { Clock } from '@estafet/shared/clock';
import { messageOf, Refusal } from '@estafet/shared/errors';
import type { Logger } from '@estafet/shared/logging';
import manifest from '../../package.json' with { type: 'json' };
import { ControllerSession, type Disconnect } from './controller-session.ts';
import type { Dial } from './dial.ts';
import type { LinkHost } from './host.ts';
import { addressesOf, type Membership, MembershipKeeper, pinsOf } from './membership.ts';
import { Redial } from './redial.ts';

export interface LinkOptions {
  host: LinkHost;
  membership: Membership;
  dial: Dial;
  clock: Clock;
  /** From 0 up to 1. */
  random: () => number;
  log: Logger;
  /** Makes the membership durable. No order of a new epoch is obeyed until this has succeeded. */
  save: (membership: Membership) => void | Promise<void>;
  /** The login was rejected for a cause that waiting will not mend. The link keeps trying until it is stopped. */
  onRejected?: (refusal: Refusal) => void;
  /** The controller has told the agent to stop. The link has stopped dialling. */
  onShutdown?: () => void;
}

export interface AgentLinkStatus {
  /** `disconnected` is by request: the link is not trying. */
  state: 'connected' | 'connecting' | 'disconnected';
  system: string;
  addresses: string[];
  connection: (Traffic & { address: string; since: number; agentId: number; epoch: number; eventsOut: number }) | null;
  unacknowledgedEvents: number;
  /** Why it is not connected, for each address that has been tried. */
  failures: { address: string; cause: string }[];
}

const FINAL: readonly (ErrorName | undefined)[] = ['credentials', 'unknown-system', 'duplicate'];

export class Link {
  readonly #options: LinkOptions;
  readonly #keeper: MembershipKeeper;
  readonly #redial: Redial;
  /** Until the first connection. An old copy numbers its new events as others that the controller has had. */
  #lastSeqAtStart: number | undefined;
  #wanted = false;
  #session: ControllerSession | undefined;
  #connection: { address: string; since: number; sinceMonotonic: number } | undefined;
  /** Calls off the pause or the dial that is under way. */
  #callOff = (): void => undefined;
  readonly #failures = new Map<string, Disconnect>();
  #acquiring: { table: TableName; resolve: () => void; reject: (refusal: Refusal) => void }[] = [];

  constructor(options: LinkOptions) {
    this.#options = options;
    this.#keeper = new MembershipKeeper(options.membership, options.save);
    this.#redial = new Redial(options.random);
    this.#lastSeqAtStart = options.host.outbox.lastSeq;
  }

  start(): void {
    // At once and not on a timer: this is the path from a step's end to the next job's start.
    this.#options.host.outbox.onAppend(() => {
      const session = this.#session;
      session?.channel.guard(() => session.events?.send());
    });
    this.connect();
  }

  /** Logs out, and resolves when the connection has gone. */
  stop(): Promise<void> {
    return this.#hangUp('The agent is stopping.');
  }

  /** Dials now, unless there is a connection. */
  connect(): void {
    this.#wanted = true;
    if (this.#session) return;
    this.#callOff();
    this.#redial.reset();
    this.#dial();
  }

  /** Logs out, and stays away until `connect`. */
  disconnect(): Promise<void> {
    return this.#hangUp('The agent was told to disconnect.');
  }

  /** Cuts the connection without a word, as for one that hangs. The link then dials again. */
  drop(): void {
    this.#session?.channel.cut('The agent was told to drop the connection.');
  }

  /** Asks for a table afresh, and resolves when the host has been given it. */
  acquire(table: TableName): Promise<void> {
    return new Promise((resolve, reject) => {
      const channel = this.#connection && this.#session?.channel;
      if (!channel) throw new Refusal('unreachable', 'The agent is not connected to a controller.');
      this.#acquiring.push({ table, resolve, reject });
      channel.guard(() => channel.send({ type: 'acquire', table }));
    });
  }

  status(): AgentLinkStatus {
    const connection = this.#connection;
    const session = this.#session;
    const { lastSeq, acknowledgedSeq } = this.#options.host.outbox;
    return {
      state: connection ? 'connected' : this.#wanted ? 'connecting' : 'disconnected',
      system: this.#keeper.current.system,
      addresses: addressesOf(this.#keeper.current),
      connection:
        connection && session
          ? {
              ...{ address: connection.address, since: connection.since },
              ...{ agentId: session.channel.stamp.agentId, epoch: session.channel.stamp.epoch },
              ...session.channel.traffic(),
              eventsOut: session.events?.count ?? 0,
            }
          : null,
      unacknowledgedEvents: lastSeq - acknowledgedSeq,
      failures: [...this.#failures].map(([address, { cause }]) => ({ address, cause })),
    };
  }

  async #hangUp(cause: string): Promise<void> {
    const session = this.#session;
    this.#wanted = false;
    this.#callOff();
    session?.logOut(cause);
    await session?.channel.gone;
  }

  #dial(): void {
    const { clock, dial } = this.#options;
    const address = this.#redial.pick(addressesOf(this.#keeper.current));
    const attempt = new AbortController();
    const failed = (cause: string, code?: ErrorName): void => {
      if (attempt.signal.aborted) return;
      this.#callOff();
      this.#ended(address, { kind: 'closed', cause, code });
    };
    const callOffTimer = afterWaiting(clock, this.#redial.timeoutMs, () => failed('It did not answer in time.'));
    this.#callOff = () => {
      callOffTimer();
      attempt.abort();
    };
    dial(address, pinsOf(this.#keeper.current), attempt.signal).then(
      (wire) => {
        if (attempt.signal.aborted) return wire.destroy();
        callOffTimer();
        this.#converse(address, wire);
      },
      (error: unknown) => failed(messageOf(error), error instanceof Fault ? error.code : undefined),
    );
  }

  #converse(address: string, wire: Wire): void {
    const { host, clock, log } = this.#options;
    const context = {
      ...{ host, clock, log, keeper: this.#keeper, agentVersion: manifest.version },
      lastOffered: () => this.#lastSeqAtStart ?? host.outbox.lastSeq,
      ready: () => this.#connected(address),
      tableArrived: (table: TableName) => this.#tableArrived(table),
      ended: (ending: Disconnect) => this.#ended(address, ending),
    };
    const session = (this.#session = new ControllerSession(context, wire));
    session.channel.guard(() => session.logIn());
  }

  #connected(address: string): void {
    const { clock, log } = this.#options;
    this.#connection = { address, since: clock.now(), sinceMonotonic: clock.monotonic() };
    this.#lastSeqAtStart = undefined;
    this.#failures.clear();
    log.info({ address }, `Connected to the controller at ${address} as ${this.#keeper.current.system}.`);
  }

  #tableArrived(table: TableName): void {
    for (const wish of this.#acquiring) if (wish.table === table) wish.resolve();
    this.#acquiring = this.#acquiring.filter((wish) => wish.table !== table);
  }

  #ended(address: string, ending: Disconnect): void {
    const { clock, log, onShutdown } = this.#options;
    const connection = this.#connection;
    this.#session = this.#connection = undefined;
    for (const wish of this.#acquiring.splice(0))
      wish.reject(new Refusal('unreachable', `The link was lost. ${ending.cause}`));

    if (ending.kind === 'shutdown') this.#wanted = false;
    if (!this.#wanted) {
      if (connection) log.info({ address }, `Disconnected from the controller at ${address}. ${ending.cause}`);
      return ending.kind === 'shutdown' ? onShutdown?.() : undefined;
    }
    if (ending.code === 'not-leader') this.#redial.metStandby();
    const heldMs = connection ? clock.monotonic() - connection.sinceMonotonic : 0;
    const pauseMs = this.#redial.pauseAfter(heldMs, addressesOf(this.#keeper.current).length);
    this.#callOff = clock.after(pauseMs, () => this.#dial());
    this.#report(address, ending, connection !== undefined);
  }

  /** Says why once, and not at every redial. */
  #report(address: string, ending: Disconnect, wasConnected: boolean): void {
    const { log, onRejected } = this.#options;
    const { kind, code, cause } = ending;
    const before = this.#failures.get(address);
    this.#failures.set(address, ending);
    if (before?.kind === kind && before.code === code && (kind === 'rejected' || before.cause === cause)) return;

    if (kind === 'rejected') {
      const sentence = `The controller at ${address} rejected this agent. ${cause}`;
      const isFinal = FINAL.includes(code);
      log[isFinal ? 'error' : code === 'not-leader' ? 'info' : 'warn']({ address, code }, sentence);
      if (isFinal) onRejected?.(new Refusal('forbidden', sentence));
    } else {
      const event = wasConnected ? 'Lost the link to' : 'Cannot connect to';
      log.warn({ address, code }, `${event} the controller at ${address}. ${cause} The agent keeps trying.`);
    }
  }
}
