// The files of a host's jobs. They outlive its agent, and each call takes a while, so that faults strike amid a fetch.
import { dirname } from 'node:path';
import type { Volume } from '../../agent/src/fetch/volume.ts';
import type { AgentMachine } from './agent-machine.ts';
import { type Process, START } from './timeline.ts';
import type { World } from './world.ts';

interface Node {
  /** Absent for a folder. */
  bytes?: Buffer;
  stamp: string;
  modifiedAt: number;
  /** An agent has looked at it. */
  isSeen?: boolean;
}

const fault = (code: string) => Object.assign(new Error(code), { code });

export class JobFiles {
  readonly nodes = new Map<string, Node>();
  readonly #world: World;
  readonly #machine: AgentMachine;
  #changes = 0;

  constructor(world: World, machine: AgentMachine) {
    this.#world = world;
    this.#machine = machine;
  }

  put(path: string, bytes?: Buffer) {
    if (path !== '/' && !this.nodes.has(dirname(path))) this.put(dirname(path));
    const { name, skewMs } = this.#machine;
    const modifiedAt = START + this.#world.timeline.elapsedMs + skewMs;
    this.nodes.set(path, { bytes, stamp: `${name} ${++this.#changes}`, modifiedAt });
  }

  /** With the path itself. */
  below(path: string) {
    return [...this.nodes].filter(([other]) => other === path || other.startsWith(`${path}/`));
  }

  /** A call that the process does not live to see is never made. */
  volumeFor(process: Process): Volume {
    const { dice, timeline, referee } = this.#world;
    const { nodes } = this;
    const machine = this.#machine;
    // The storm's own faults seldom fall in the moment that a file is under way.
    const strike = () => {
      const { isCalm, agents, controllers } = this.#world;
      if (isCalm || !dice.percent(12)) return;
      const { process: victim } = dice.pick([machine, machine, ...agents, ...controllers]);
      timeline.after(dice.below(20), () => victim.isDead || victim.kill());
    };
    const calls = {
      look(path) {
        const { bytes, stamp, modifiedAt } = nodes.get(path) ?? {};
        if (stamp) nodes.get(path)!.isSeen = true;
        const kind = bytes ? 'file' : 'folder';
        return stamp && { kind, size: bytes?.length ?? 0, mode: 0o644, modifiedAt, version: stamp, stamp };
      },
      list: (folder) =>
        [...nodes.keys()].filter((path) => dirname(path) === folder).map((path) => path.slice(folder.length + 1)),
      read(path, offset, length) {
        if (/\/part\.\d+$/.test(path)) timeline.count('fetches resumed');
        else strike();
        if (!nodes.has(path)) throw fault('ENOENT');
        return nodes.get(path)!.bytes!.subarray(offset, offset + length);
      },
      append: (path, chunks) => {
        const added = Buffer.concat(chunks);
        const isCutShort = machine.isFull || machine.doom?.writesLeft === 1 || (!this.#world.isCalm && dice.percent(5));
        const kept = isCutShort ? added.subarray(0, added.length >> 1) : added;
        if (isCutShort && kept.length > 0 && dice.percent(30)) kept[0] ^= 1;
        this.put(path, Buffer.concat([nodes.get(path)?.bytes ?? Buffer.alloc(0), kept]));
        machine.beforeWrite();
        strike();
        if (isCutShort) throw fault('ENOSPC');
      },
      rename: (from, to) => {
        for (const [path, node] of this.below(from)) {
          nodes.delete(path);
          nodes.set(to + path.slice(from.length), node);
        }
        if (!to.includes('/.')) referee.fetches.landed(machine, this.below(to));
        machine.beforeWrite();
      },
      remove: (path) => this.below(path).forEach(([each]) => nodes.delete(each)),
      makeFolder: (folder) => void (nodes.has(folder) || this.put(folder)),
      sync() {},
      realPath: (path) => path,
      freeBytes: () => (machine.isFull ? 0 : Infinity),
    };
    const later =
      (call) =>
      async (...values) => {
        await new Promise<void>((resolve) => process.after(dice.below(call === calls.append ? 400 : 10), resolve));
        return call(...values);
      };
    return Object.fromEntries(Object.entries(calls).map(([name, call]) => [name, later(call)])) as Volume;
  }
}
