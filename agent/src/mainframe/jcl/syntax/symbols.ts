// JCL symbols. A procedure's own come from the calling EXEC and then from its PROC statement; any other name is looked
// for in its callers, in the job's SET statements, and last among the system's.
import { JCL_LIMITS } from '@estafet/shared/limits';
import { Field } from './field.ts';

interface Binding {
  value: string;
  isExported: boolean;
  isUsed: boolean;
}

/** A doubled ampersand is matched so that it is passed over. */
const NAME = /&&|&([A-Z@#$][A-Z\d@#$]*)/gi;
const SUBSTRING = /^\((-?\d{1,3}):(\d{1,3})\)\.?/;

export class SymbolTable {
  readonly #bindings = new Map<string, Binding>();
  readonly #system: ReadonlyMap<string, string>;
  readonly #exported: Set<string>;
  readonly #caller?: SymbolTable;

  constructor(system: ReadonlyMap<string, string>, caller?: SymbolTable) {
    this.#system = system;
    this.#caller = caller;
    this.#exported = caller ? caller.#exported : new Set();
  }

  forProcedure(): SymbolTable {
    return new SymbolTable(this.#system, this);
  }

  /** On EXEC and PROC, where the first value given is the one that counts. */
  declare(name: string, value: string): void {
    if (!this.#bindings.has(name)) this.#bind(name, value);
  }

  /** SET changes a procedure's own symbol for that call alone, and any other for the rest of the job. */
  set(name: string, value: string): void {
    if (this.#bindings.has(name) || !this.#caller) this.#bind(name, value);
    else this.#caller.set(name, value);
  }

  /** It takes effect for values that are given from here on. `*` stands for every name. */
  export(name: string): void {
    this.#exported.add(name);
  }

  isUnused(name: string): boolean {
    const binding = this.#bindings.get(name);
    return binding !== undefined && !binding.isUsed && !binding.isExported;
  }

  isDefined(name: string): boolean {
    return this.#bindingOf(name) !== undefined || this.#system.has(name);
  }

  names(): string[] {
    return [...this.#bindings.keys(), ...(this.#caller?.names() ?? this.#system.keys())];
  }

  /** Undefined if the result would be past the limit. */
  substitute(field: Field): Field | undefined {
    return this.#replace(field, (name) => {
      // A value may name a symbol that was given its own only later. One more pass settles that, and cannot loop.
      const value = this.#valueOf(name);
      if (!value?.includes('&')) return value;
      return this.#replace(Field.at(value, field.place), (inner) => (inner === name ? undefined : this.#valueOf(inner)))
        ?.text;
    });
  }

  /** In-stream data sees only the symbols that were exported, and the system's if it asks for them. */
  substituteInData(line: Field, seesSystem: boolean): Field | undefined {
    return this.#replace(line, (name, written) => {
      if (written !== name) return undefined;
      const binding = this.#bindingOf(name);
      if (binding?.isExported) return binding.value;
      return seesSystem || name === 'SYSUID' || this.#isExported(name) ? this.#system.get(name) : undefined;
    });
  }

  #replace(field: Field, lookUp: (name: string, written: string) => string | undefined): Field | undefined {
    const parts: Field[] = [];
    let [copied, length] = [0, field.text.length];
    for (const { 1: written, index } of field.text.matchAll(NAME)) {
      const name = written?.toUpperCase();
      let value = name === undefined || written === undefined ? undefined : lookUp(name, written);
      if (name === undefined || value === undefined) continue;
      const after = field.text.slice(index + 1 + name.length, index + name.length + 16);
      const cut = SUBSTRING.exec(after);
      if (cut) value = substring(value, Number(cut[1]), Number(cut[2]));
      const end = index + 1 + name.length + (cut ? cut[0].length : Number(after.startsWith('.')));
      parts.push(field.slice(copied, index), Field.at(value, field.placeAt(index)));
      length += value.length - (end - index);
      if (length > JCL_LIMITS.statementCharacters) return undefined;
      copied = end;
    }
    return parts.length === 0 ? field : Field.join([...parts, field.slice(copied)], field.place);
  }

  #bind(name: string, value: string): void {
    this.#bindings.set(name, {
      value,
      isExported: this.#isExported(name),
      isUsed: this.#bindings.get(name)?.isUsed ?? false,
    });
  }

  #isExported(name: string): boolean {
    return this.#exported.has(name) || this.#exported.has('*');
  }

  #valueOf(name: string): string | undefined {
    const binding = this.#bindingOf(name);
    if (binding) binding.isUsed = true;
    return binding?.value ?? this.#system.get(name);
  }

  #bindingOf(name: string): Binding | undefined {
    return this.#bindings.get(name) ?? (this.#caller && this.#caller.#bindingOf(name));
  }
}

/** A negative start counts from the end. */
function substring(value: string, start: number, length: number): string {
  const from = start < 0 ? Math.max(0, value.length + start) : Math.max(0, start - 1);
  return value.slice(from, from + length);
}

/** The symbols that are still in a text, as they were written. */
export function symbolsIn(text: string): { name: string; offset: number }[] {
  return [...text.matchAll(NAME)].flatMap(({ 1: name, index }) => (name === undefined ? [] : { name, offset: index }));
}
