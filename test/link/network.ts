// Real gateways and links, joined by wires in memory under a clock that the test moves.
import { Link, type LinkOptions } from '../../agent/src/link/link.ts';
import type { Membership } from '../../agent/src/link/membership.ts';
import { Gateway, type GatewayOptions } from '../../controller/src/gateway/gateway.ts';
import type { Directive } from '../../controller/src/gateway/host.ts';
import { Channel } from '../../protocol/src/link/channel.ts';
import type { JobOrder } from '../../protocol/src/jobs.ts';
import { MemoryWire } from './memory-wire.ts';
import type { Login, Message } from '../../protocol/src/messages.ts';
import { FakeClock } from '../../protocol/test/support/fake-clock.ts';
import { orderOf } from '../../protocol/test/support/samples.ts';
import { AgentHost, ControllerHost, recordingLog } from './hosts.ts';

export const execute = (runId: string, changes?: Partial<JobOrder>): Directive => ({
  type: 'execute',
  order: orderOf(runId, changes),
});
export const upTo = (last: number) => Array.from({ length: last }, (_, index) => index + 1);

type Wires = ReturnType<typeof MemoryWire.pair>;

export class Network {
  readonly clock = new FakeClock();
  readonly gateways = new Map<string, Gateway>();
  /** Addresses at which a dial neither succeeds nor fails. */
  readonly blackHoles = new Set<string>();
  onWires: (wires: Wires) => void = () => {};

  /** A leader that knows the system Core. */
  controller(address = 'one:7777', options: Partial<GatewayOptions> = {}) {
    const logged = recordingLog();
    const host = new ControllerHost();
    const gateway = new Gateway({ clock: this.clock, log: logged.log, ...options });
    host.add('Core');
    gateway.lead(host);
    this.gateways.set(address, gateway);
    return { gateway, host, logged };
  }

  /** It has begun to dial, and is connected once the clock has settled. */
  agent(given: Partial<Membership> = {}, options: Partial<LinkOptions> = {}) {
    const logged = recordingLog();
    const host = (options.host as AgentHost) ?? new AgentHost();
    const seen = {
      saved: [] as Membership[],
      final: [] as string[],
      dials: [] as { address: string; atMs: number }[],
      wires: [] as Wires[],
    };
    const link = new Link({
      ...{ host, clock: this.clock, random: () => 0.5, log: logged.log },
      membership: { addresses: ['one:7777'], fingerprint: 'pin', system: 'core', secret: 'secret', ...given },
      save: (membership) => void seen.saved.push(membership),
      onRejected: (refusal) => seen.final.push(refusal.message),
      dial: async (address) => {
        seen.dials.push({ address, atMs: this.clock.monotonic() });
        if (this.blackHoles.has(address)) await new Promise(() => {});
        seen.wires.push(this.connect(address));
        return seen.wires.at(-1)!.agent;
      },
      ...options,
    });
    link.start();
    return { link, host, logged, ...seen };
  }

  connect(address = 'one:7777') {
    const gateway = this.gateways.get(address);
    if (!gateway) throw new Error('Nothing listens there.');
    const wires = MemoryWire.pair(this.clock, 'agent:1', address);
    this.onWires(wires);
    gateway.accept(wires.controller);
    return wires;
  }

  /** An agent that says just what the test tells it to. */
  puppet() {
    const heard: Message[] = [];
    const channel: Channel = new Channel({
      ...{ wire: this.connect().agent, clock: this.clock, side: 'agent' },
      owner: {
        receive: (message, { agentId, system, epoch }) => {
          heard.push(message);
          if (message.type === 'accept') Object.assign(channel.stamp, { agentId, system, epoch });
        },
        closed: () => {},
      },
    });
    const say = (message: Message) => (channel.guard(() => channel.send(message)), this.clock.settle());
    const logIn = async (changes: Partial<Login> = {}, system = 'core') => {
      const login = {
        secret: 'secret',
        protocolVersion: 1,
        agentVersion: '1',
        slots: 1,
        identity: 'puppet',
        acknowledgedSeq: 0,
      };
      channel.stamp.system = system;
      await say({ type: 'login', login: { ...login, ...changes } });
      await say({ type: 'runs', runIds: [], more: false });
    };
    return { channel, heard, say, logIn };
  }
}

/** One controller with one agent connected, and the records of the login cleared away. */
export async function connectedPair(options: Partial<LinkOptions> = {}) {
  const network = new Network();
  const controller = network.controller();
  const agent = network.agent({}, options);
  await network.clock.settle();
  agent.host.history.length = 0;
  return { network, clock: network.clock, controller, gateway: controller.gateway, agent };
}

/** Cuts the cable: neither end hears of it. */
export function partition({ agent, controller }: Wires) {
  agent.hold();
  controller.hold();
}
