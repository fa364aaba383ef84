// Finds the workloads that can never start because they wait for one another. A circle of triggers is not enough for
// that: one member of an `any` group may lie outside it. So this plays the cycle out, starting whatever can start, and
// looks for circles only among what is left. Nothing here recurses, as a chain may be 100,000 long.
import { countdown, type Quorum } from '../quorum.ts';

/** Each loop costs a walk, so this bounds the time. */
const MOST_LOOPS = 100;

/** A workload, and which of its groups holds it back. */
export interface Link {
  node: number;
  group: number;
}

/** Workloads are numbered from 0. */
export class WaitGraph {
  /** Per workload. Its groups have consecutive numbers. */
  readonly #firstGroup: number[] = [];
  readonly #unmet: number[] = [];
  readonly #lastEdge: number[] = [];
  /** Per group. */
  readonly #owner: number[] = [];
  readonly #position: number[] = [];
  readonly #firstSource: number[] = [];
  readonly #quorums = new Map<number, { sources: number[]; meet: (member: number) => boolean }>();
  /** Per trigger: the edges that leave one workload form a linked list. */
  readonly #edgeGroup: number[] = [];
  readonly #edgeMember: number[] = [];
  readonly #earlierEdge: number[] = [];

  /** Makes room for more workloads, and gives the number of the first. */
  grow(count: number): number {
    for (let n = 0; n < count; n++) {
      this.#firstGroup.push(-1);
      this.#unmet.push(0);
      this.#lastEdge.push(-1);
    }
    return this.#unmet.length - count;
  }

  /** `sources` has, for each trigger, the workload that must start first, if any. Add a workload's groups in a row. */
  addGroup({ node, group }: Link, sources: (number | undefined)[], quorum?: Quorum): void {
    const meet = quorum && countdown(quorum);
    if (sources.some((source, member) => source === undefined && (meet?.(member) ?? true))) return;
    const id = this.#owner.push(node) - 1;
    if (meet) this.#quorums.set(id, { sources: sources.filter((source) => source !== undefined), meet });
    this.#position.push(group);
    this.#firstSource.push(sources[0] ?? node);
    if (this.#unmet[node] === 0) this.#firstGroup[node] = id;
    this.#unmet[node] = read(this.#unmet, node) + 1;
    for (const [member, source] of sources.entries()) {
      if (source === undefined) continue;
      this.#edgeMember.push(member);
      this.#earlierEdge.push(read(this.#lastEdge, source));
      this.#lastEdge[source] = this.#edgeGroup.push(id) - 1;
    }
  }

  /** In each loop, every workload waits for the next, and the last for the first. Uses the graph up. */
  findLoops(): Link[][] {
    const isMet = new Uint8Array(this.#owner.length);
    const free = this.#unmet.flatMap((count, node) => (count === 0 ? [node] : []));
    this.#start(free, isMet);
    const loops: Link[][] = [];
    for (let node = 0; node < this.#unmet.length; node++) {
      while (read(this.#unmet, node) > 0 && loops.length < MOST_LOOPS) {
        const loop = this.#walk(node, isMet);
        loops.push(loop);
        // Take it as mended, so that what only waits behind it is not blamed, and a loop behind it is still found.
        const mended = loop.map((link) => link.node);
        for (const member of mended) this.#unmet[member] = 0;
        this.#start(mended, isMet);
      }
    }
    return loops;
  }

  #start(ready: number[], isMet: Uint8Array): void {
    for (let node = ready.pop(); node !== undefined; node = ready.pop()) {
      for (let edge = read(this.#lastEdge, node); edge >= 0; edge = read(this.#earlierEdge, edge)) {
        const group = read(this.#edgeGroup, edge);
        if (isMet[group] === 1 || this.#quorums.get(group)?.meet(read(this.#edgeMember, edge)) === false) continue;
        isMet[group] = 1;
        const owner = read(this.#owner, group);
        this.#unmet[owner] = read(this.#unmet, owner) - 1;
        if (this.#unmet[owner] === 0) ready.push(owner);
      }
    }
  }

  /** An unmet group has a source that is held back too, so following those must come round. */
  #walk(from: number, isMet: Uint8Array): Link[] {
    const trail: Link[] = [];
    const seenAt = new Map<number, number>();
    let node = from;
    while (!seenAt.has(node)) {
      const group = isMet.indexOf(0, read(this.#firstGroup, node));
      seenAt.set(node, trail.push({ node, group: read(this.#position, group) }) - 1);
      const heldBack = this.#quorums.get(group)?.sources.find((source) => read(this.#unmet, source) > 0);
      node = heldBack ?? read(this.#firstSource, group);
    }
    return trail.slice(seenAt.get(node));
  }
}

function read(numbers: number[], index: number): number {
  return numbers[index] ?? -1;
}
