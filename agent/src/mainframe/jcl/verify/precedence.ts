interface Node {
  number: number;
  /** A bit for each workload that is sure to come before it. */
  earlier: Uint32Array;
}

/** Workloads of which each is sure to follow the one before. */
export type Chain = string[];

/** Which workloads are sure to come before which, however indirectly. Names are spelt as they are defined. */
export class Precedence {
  readonly #nodes = new Map<string, Node>();

  add(workload: string, after: readonly string[]): void {
    const parents = after.flatMap((name) => this.#nodes.get(name) ?? []);
    const earlier = new Uint32Array(parents.reduce((words, { number }) => Math.max(words, (number >> 5) + 1), 0));
    const include = (word: number, bits: number): void => void (earlier[word] = (earlier[word] ?? 0) | bits);
    for (const parent of parents) {
      parent.earlier.forEach((bits, word) => include(word, bits));
      include(parent.number >> 5, 1 << (parent.number & 31));
    }
    this.#nodes.set(workload, { number: this.#nodes.size, earlier });
  }

  follows(workload: string, other: string): boolean {
    const number = this.#nodes.get(other)?.number;
    if (number === undefined) return false;
    return ((this.#nodes.get(workload)?.earlier[number >> 5] ?? 0) & (1 << (number & 31))) !== 0;
  }

  /** `workloads` are in the order in which they were added. */
  chainsOf(workloads: Iterable<string>): Chain[] {
    const chains: Chain[] = [];
    for (const workload of workloads) {
      const chain = chains.findLast((each) => this.follows(workload, each.at(-1) ?? ''));
      if (chain) chain.push(workload);
      else chains.push([workload]);
    }
    return chains;
  }

  /** Those of a chain that may come before or after the workload. */
  rivalsIn(chain: Chain, workload: string): string[] {
    const from = firstWhere(chain, (other) => other !== workload && !this.follows(workload, other));
    const to = firstWhere(chain, (other) => this.follows(other, workload));
    return chain.slice(from, to);
  }
}

/** By halving: what holds for one of the chain must hold for all behind it. */
function firstWhere(chain: Chain, holds: (workload: string) => boolean): number {
  let [low, high] = [0, chain.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(chain[middle] ?? '')) high = middle;
    else low = middle + 1;
  }
  return low;
}
