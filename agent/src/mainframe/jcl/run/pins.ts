// A relative generation means one data set for a whole job, and for its restarts. So the order remembers each group as
// it was when it was first used, and counts from there.
import { join } from 'node:path';
import type { Catalogue } from '../../datasets/catalogue.ts';
import { relativeGeneration } from '../../datasets/generations.ts';
import { readStored, writeStored } from '../../datasets/stored.ts';
import type { NamedDataSet } from '../model.ts';

export class Pins {
  readonly #catalogue: Catalogue;
  readonly #path: string;
  readonly #groups: Map<string, string[]>;
  #isChanged = false;

  constructor(catalogue: Catalogue, orderFolder: string) {
    this.#catalogue = catalogue;
    this.#path = join(orderFolder, 'generations.json');
    this.#groups = new Map(readStored<{ groups: [string, string[]][] }>(this.#path)?.groups);
  }

  /** Undefined for a generation that its group does not reach, or of what is no group. */
  fullName({ name, generation }: NamedDataSet): string | undefined {
    if (generation === undefined) return name;
    const group = this.#catalogue.find(name);
    if (group?.kind !== 'group') return undefined;
    const generations = this.#groups.get(name) ?? group.generations;
    return relativeGeneration({ ...group, generations }, generation);
  }

  pin(name: string): void {
    const group = this.#groups.has(name) ? undefined : this.#catalogue.find(name);
    if (group?.kind !== 'group') return;
    this.#groups.set(name, group.generations);
    this.#isChanged = true;
  }

  forget(isStale: (group: string) => boolean): void {
    for (const name of [...this.#groups.keys()].filter(isStale)) this.#isChanged = this.#groups.delete(name);
  }

  save(): void {
    if (this.#isChanged) writeStored(this.#path, { groups: [...this.#groups] });
    this.#isChanged = false;
  }
}
