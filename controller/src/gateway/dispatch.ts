// What one agent is still to be sent. It is kept as wishes, not as bytes, so that an agent that reads slowly costs
// one entry for each directive and table however often they are asked for.
import { createHash } from 'node:crypto';
import type { Channel } from '@estafet/protocol/link/channel';
import { Fault } from '@estafet/protocol/fault';
import { WIRE_LIMITS } from '@estafet/protocol/limits';
import { type Message, TABLE_NAMES, type TableMessage, type TableName } from '@estafet/protocol/messages';
import type { Directive, GatewayHost } from './host.ts';

type Tables = ReturnType<GatewayHost['tables']>;

const DIRECTIVES_PER_WRITE = 256;

export class Dispatch {
  readonly #channel: Channel;
  readonly #readTables: () => Tables;
  readonly #directives = new Map<string, Directive>();
  readonly #acquired = new Set<TableName>();
  #tablesMayDiffer = true;
  /** Of the tables as the agent has them. */
  readonly #digests = new Map<TableName, string>();
  /** Unanswered when last looked at. */
  #standing = new Set<string>();

  constructor(channel: Channel, readTables: () => Tables) {
    this.#channel = channel;
    this.#readTables = readTables;
  }

  add(directive: Directive): void {
    this.#directives.set(keyOf(directive), directive);
  }

  /** Adds those that were unanswered last time too. The others may only just have been sent. */
  remind(unanswered: Directive[]): void {
    for (const directive of unanswered) if (this.#standing.has(keyOf(directive))) this.add(directive);
    this.#standing = new Set(unanswered.map(keyOf));
  }

  acquire(table: TableName): void {
    this.#acquired.add(table);
  }

  refreshTables(): void {
    this.#tablesMayDiffer = true;
  }

  /**
   * For a store that has lost its past. An agent of release 1.0.0 reports its files again only if their listeners leave
   * its table and come back. Later ones do so by themselves, and ignore a table that they have not asked for yet.
   */
  askForFilesAgain(): void {
    const { listeners } = this.#readTables();
    const others = listeners.filter(({ kind }) => kind !== 'file');
    if (others.length < listeners.length)
      this.#channel.send({ type: 'listeners', request: 'replace', listeners: others });
  }

  /** Tables go first, so that the agent is listening before a job that it should hear can start. Returns whether a directive went. */
  send(): boolean {
    const [channel, directives] = [this.#channel, this.#directives];
    if (channel.congested) {
      if (directives.size <= WIRE_LIMITS.waitingDirectives) return false;
      throw new Fault('busy', `The agent has left more than ${WIRE_LIMITS.waitingDirectives} orders unread.`);
    }
    if (this.#tablesMayDiffer || this.#acquired.size > 0) this.#sendTables();
    const any = directives.size > 0;
    while (directives.size > 0 && !channel.congested) {
      for (const message of messagesFor(this.#takeBatch())) channel.send(message);
      channel.flush();
    }
    return any;
  }

  #takeBatch(): Directive[] {
    const batch: Directive[] = [];
    for (const [key, directive] of this.#directives) {
      this.#directives.delete(key);
      if (batch.push(directive) === DIRECTIVES_PER_WRITE) break;
    }
    return batch;
  }

  #sendTables(): void {
    const tables = this.#readTables();
    for (const table of TABLE_NAMES) {
      const asked = this.#acquired.delete(table);
      const encoded = this.#channel.encode(tableMessage(table, tables, asked ? 'save' : 'replace'));
      const digest = createHash('sha256').update(encoded.body).digest('base64');
      if (asked || digest !== this.#digests.get(table)) this.#channel.send(encoded);
      this.#digests.set(table, digest);
    }
    // A large table congests the channel only once it is written.
    this.#channel.flush();
    this.#tablesMayDiffer = false;
  }
}

function tableMessage(table: TableName, { listeners, awaitedEnds }: Tables, request: 'save' | 'replace'): TableMessage {
  if (request === 'save' && (table === 'ems' ? listeners : awaitedEnds).length === 0)
    return { type: 'no-table', table };
  return table === 'ems'
    ? { type: 'listeners', request, listeners }
    : { type: 'awaited-ends', request, ends: awaitedEnds };
}

export function keyOf(directive: Directive): string {
  if (directive.type === 'execute') return `execute ${directive.order.runId}`;
  return directive.type === 'cancel' ? `cancel ${directive.runId}` : `reply ${directive.questionId}`;
}

/** Neighbours of one kind share a message, and the order is kept. */
function messagesFor(directives: Directive[]): Message[] {
  const messages: Message[] = [];
  for (const directive of directives) {
    const last = messages.at(-1);
    if (directive.type === 'execute') {
      const { order } = directive;
      const fits = last?.type === 'execute' && (last.orders[0]?.kind === 'command') === (order.kind === 'command');
      if (fits) last.orders.push(order);
      else messages.push({ type: 'execute', orders: [order] });
    } else if (directive.type === 'cancel') {
      if (last?.type === 'cancel') last.runIds.push(directive.runId);
      else messages.push({ type: 'cancel', runIds: [directive.runId] });
    } else if (last?.type === 'reply') last.replies.push(directive);
    else messages.push({ type: 'reply', replies: [directive] });
  }
  return messages;
}
