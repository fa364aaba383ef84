// What the files and data sets will be when a step is reached: those on disk, under a history of what the steps so far
// would do to them. A step sees only what is sure to come before it. Nothing is ever written.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Catalogue } from '../../datasets/catalogue.ts';
import type { Entry } from '../../datasets/entry.ts';
import { findMember } from '../../datasets/members.ts';
import { matchesGeneric } from '../../datasets/names.ts';
import type { Branch } from '../model.ts';
import type { Chain, Precedence } from './precedence.ts';

export interface StepRef {
  workload: string;
  step: string;
  branches: readonly Branch[];
  /** It does not run when every step ends with cc 0. */
  isDoubtful: boolean;
}

export interface ExpectedDataSet {
  /** Absent where the JCL that makes it does not tell. */
  kind?: Entry['kind'];
  /** Of a group, as in its catalogue entry. */
  generations?: string[];
  limit?: number;
  /** Of an alternate index or a path: what it goes with. */
  base?: string;
}

export interface State {
  /** Absent if it is not there. */
  thing?: ExpectedDataSet;
  /** Absent if it is as on disk. */
  by?: StepRef;
}

interface Change extends State {
  by: StepRef;
  serial: number;
}

export class CatalogueForecast {
  readonly catalogue: Catalogue;
  readonly #precedence: Precedence;
  /** By path, so that a shell step's outputs and a DD meet. Temporaries have keys that are no paths. */
  readonly #history = new Map<string, Change[]>();
  readonly #chains = new Map<string, Chain[]>();
  #serial = 0;

  constructor(catalogue: Catalogue, precedence: Precedence) {
    this.catalogue = catalogue;
    this.#precedence = precedence;
  }

  record(key: string, thing: ExpectedDataSet | undefined, by: StepRef): void {
    const changes = this.#history.get(key) ?? [];
    changes.push({ thing, by, serial: this.#serial++ });
    this.#history.set(key, changes);
  }

  dataSet(name: string, viewer: StepRef): State {
    const state: State = this.latest(this.catalogue.pathOf(name), viewer) ?? { thing: this.catalogue.find(name) };
    const base = state.thing?.base && this.latest(this.catalogue.pathOf(state.thing.base), viewer);
    const own = this.latest(this.catalogue.pathOf(name), viewer);
    return base && base.serial > (own?.serial ?? -1) ? { by: base.by } : state;
  }

  member(name: string, member: string, viewer: StepRef): State {
    const folder = this.catalogue.pathOf(name);
    const [library, own] = [this.latest(folder, viewer), this.latest(join(folder, member), viewer)];
    if (own && own.serial > (library?.serial ?? -1)) return own;
    if (library) return { by: library.by };
    return findMember(folder, member) === undefined ? {} : { thing: {} };
  }

  file(path: string, viewer: StepRef): State {
    return this.latest(path, viewer) ?? (existsSync(path) ? { thing: {} } : {});
  }

  latest(key: string, viewer: StepRef): Change | undefined {
    return this.#history.get(key)?.findLast(({ by }) => {
      if (by.workload !== viewer.workload) return this.#precedence.follows(viewer.workload, by.workload);
      return !by.branches.some((branch) => viewer.branches.some((other) => areRivals(branch, other)));
    });
  }

  /** The data sets on disk or to come whose names fit a generic one. */
  matching(pattern: string): string[] {
    const prefix = join(this.catalogue.folder, '/');
    const coming = [...this.#history.keys()]
      .filter((key) => key.startsWith(prefix))
      .map((key) => key.slice(prefix.length));
    const stored = this.catalogue.list((name) => matchesGeneric(pattern, name)).map(({ name }) => name);
    return [
      ...new Set([...stored, ...coming.filter((name) => /^[^/a-z]+$/.test(name) && matchesGeneric(pattern, name))]),
    ];
  }

  /** Every workload that changes it, whenever that may be. To be asked once all jobs are known. */
  changers(key: string): Chain[] {
    const chains =
      this.#chains.get(key) ?? this.#precedence.chainsOf(new Set(this.#history.get(key)?.map(({ by }) => by.workload)));
    this.#chains.set(key, chains);
    return chains;
  }
}

/** The two clauses of one IF. */
function areRivals(a: Branch, b: Branch): boolean {
  return (
    a.clause !== b.clause && a.before === b.before && a.place.file === b.place.file && a.place.line === b.place.line
  );
}
