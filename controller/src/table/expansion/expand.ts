// Writes a table out in full before it is read: its variables filled in, and one workload for each value of an `each`.
// A table that has neither is left alone, so whatever braces it holds keep their meaning.
import type { Document } from '@estafet/shared/documents/document';
import type { Path } from '@estafet/shared/documents/outline';
import { isMapping, type Mapping, type Value } from '@estafet/shared/documents/tree';
import { DOCUMENT_LIMITS } from '@estafet/shared/limits';
import { listNames } from '@estafet/shared/names';
import type { GivenValues, Variable } from '../definition.ts';
import { each as eachSchema, type Row } from '../schema/variables.ts';
import { Filler, PLACEHOLDER, type Scope } from './filler.ts';
import { resolveVariables } from './resolve.ts';

export interface Repetition {
  family: string;
  row: Row;
}

export interface Expansion {
  /** Absent if the table declares none. */
  variables?: Variable[];
  /** By their numbers among the workloads. */
  repetitions: Map<number, Repetition>;
}

interface Made {
  entry: Value;
  /** The number of the entry that was written. */
  from: number;
  repetition?: Repetition;
}

function isFamily(entry: Value): entry is Mapping {
  return isMapping(entry) && 'each' in entry;
}

/** Rewrites the document. Undefined if it cannot be written out, which its findings then explain. Workloads that are added to a cycle come with the `known` variables of its table. */
export function expand(document: Document, given: GivenValues, known?: Variable[]): Expansion | undefined {
  const { variables: declared, ...root } = document.root ?? {};
  const written = Array.isArray(root.workloads) ? root.workloads : [];
  if ((declared ?? known) === undefined && !written.some(isFamily)) return { repetitions: new Map() };
  const variables = known ?? resolveVariables(document, given);
  if (variables === undefined) return undefined;

  const expander = new Expander(document, variables);
  const head = expander.fill(written.length === 0 ? root : { ...root, workloads: [] }, []) as Mapping;
  const made = written.flatMap((entry, from): Made[] =>
    isFamily(entry) ? expander.repeat(entry, from) : [{ entry: expander.fill(entry, ['workloads', from]), from }],
  );
  if (expander.hasFailed) return undefined;

  const origins = made.map(({ from }) => from);
  const writtenAt = (path: Path): Path => {
    const [key, number, ...rest] = path;
    return key === 'workloads' && typeof number === 'number' ? [key, origins[number] ?? number, ...rest] : path;
  };
  document.rewrite(written.length === 0 ? head : { ...head, workloads: made.map(({ entry }) => entry) }, writtenAt);
  const repetitions = new Map(
    made.flatMap(({ repetition }, number) => (repetition ? [[number, repetition] as const] : [])),
  );
  return { variables: declared === undefined ? undefined : variables, repetitions };
}

class Expander {
  readonly #document: Document;
  readonly #filler: Filler;
  readonly #variables: Map<string, Variable>;
  readonly #families = new Map<string, number>();
  #repeated = 0;

  constructor(document: Document, variables: Variable[]) {
    this.#document = document;
    this.#filler = new Filler(document);
    this.#variables = new Map(variables.map((variable) => [variable.name, variable]));
  }

  get hasFailed(): boolean {
    return this.#filler.hasFailed;
  }

  fill(value: Value, path: Path): Value {
    return this.#variables.size === 0 ? value : this.#filler.fill(value, path, this.#variables);
  }

  repeat({ each = '', ...entry }: Mapping, from: number): Made[] {
    const path = ['workloads', from];
    const rows = this.#rowsOf(each, [...path, 'each']);
    const [first] = rows;
    if (first === undefined) return [];
    const family = this.#familyName(typeof entry.name === 'string' ? entry.name : '*', first);
    return rows.flatMap((row) => {
      this.#filler.spend(Object.entries(row).flat().join().length, path);
      if (this.#filler.isExhausted) return [];
      return { entry: this.#filler.fill(entry, path, this.#scopeWith(row), true), from, repetition: { family, row } };
    });
  }

  /** None if they are at fault. */
  #rowsOf(each: Value, path: Path): Row[] {
    const most = DOCUMENT_LIMITS.repeatedWorkloads;
    if (this.#repeated > most) return [];
    const rows = this.#document.read(eachSchema, path, this.fill(each, path));
    if (rows === undefined || !this.#document.isSound(path)) {
      this.#filler.hasFailed = true;
      return [];
    }
    const refuse = (code: string, message: string): Row[] => {
      this.#filler.fail(path, code, message);
      return [];
    };
    const names = Object.keys(rows[0] ?? {});
    if (names.length === 0) return refuse('empty', '"each" names no variable.\nWrite it as { STORE: [S01, S02] }.');
    const taken = names.filter((name) => this.#variables.has(name));
    if (taken.length > 0)
      return refuse('duplicate-name', `The table's "variables" have ${listNames(taken)} too.\nGive each its own name.`);
    if ((this.#repeated += rows.length) <= most) return rows;
    return refuse('too-large', `In one table "each" makes ${most} workloads at most.\nDivide the table into several.`);
  }

  #scopeWith(row: Row): Scope {
    return {
      get: (name) => (Object.hasOwn(row, name) ? { name, value: row[name] } : this.#variables.get(name)),
      keys: () => new Set([...Object.keys(row), ...this.#variables.keys()]).keys(),
    };
  }

  /** `LOAD_{{ STORE }}` is `LOAD_*`. A second family that looks the same is `LOAD_* (2)`. */
  #familyName(written: string, row: Row): string {
    const pattern = written.replace(PLACEHOLDER, (_, name: string) => {
      const value = Object.hasOwn(row, name) ? undefined : this.#variables.get(name)?.value;
      return typeof value === 'string' ? value : '*';
    });
    const count = (this.#families.get(pattern) ?? 0) + 1;
    this.#families.set(pattern, count);
    return count === 1 ? pattern : `${pattern} (${count})`;
  }
}
