// Fills in `{{ NAME }}`. It works on parsed values and in one pass, so a value never becomes YAML or another placeholder.
import type { Document } from '@estafet/shared/documents/document';
import { quoted } from '@estafet/shared/documents/faults';
import type { Path } from '@estafet/shared/documents/outline';
import type { Value } from '@estafet/shared/documents/tree';
import { DOCUMENT_LIMITS } from '@estafet/shared/limits';
import { didYouMean } from '@estafet/shared/names';
import { escapeTemplates, isTemplateBase } from '@estafet/shared/time/templates';
import type { Variable } from '../definition.ts';
import { leavesFolder, misfitOf, type Use, useAt } from './places.ts';

export type Scope = Pick<ReadonlyMap<string, Variable>, 'get' | 'keys'>;

export const PLACEHOLDER = /\{\{ *([A-Za-z_]\w*) *\}\}/g;
/** Mappings whose keys are names of resources. No other key is filled in. */
const NAMED_BY_KEY = ['needs', 'resources'];
/** What any value adds to a table's size, beside its characters. */
const VALUE_SIZE = 16;

export class Filler {
  /** Something could not be filled in, and the document has an error that says why. */
  hasFailed = false;
  readonly #document: Document;
  readonly #reported = new Set<string>();
  #charactersLeft: number = DOCUMENT_LIMITS.expansionCharacters;

  constructor(document: Document) {
    this.#document = document;
  }

  get isExhausted(): boolean {
    return this.#charactersLeft < 0;
  }

  /** A copy of the value that was written at `path`. One that `isRepeat` counts against the limit in full. */
  fill(value: Value, path: Path, scope: Scope, isRepeat = false): Value {
    if (isRepeat) this.spend(VALUE_SIZE + (typeof value === 'string' ? value.length : 0), path);
    if (this.isExhausted) return value;
    if (typeof value === 'string') return this.#fillText(value, path, scope);
    if (Array.isArray(value)) return value.map((entry, index) => this.fill(entry, [...path, index], scope, isRepeat));
    const hasNames = NAMED_BY_KEY.includes(String(path.at(-1)));
    const filled = new Map<string, Value>();
    for (const [written, inner] of Object.entries(value)) {
      const at = [...path, written];
      const key = hasNames ? this.#fillText(written, at, scope) : written;
      if (filled.has(key))
        this.fail(at, 'duplicate-key', `Once it is filled in, the key ${quoted(key)} is given twice.`);
      filled.set(key, this.fill(inner, at, scope, isRepeat));
    }
    return Object.fromEntries(filled);
  }

  spend(characters: number, path: Path): void {
    if (this.isExhausted || (this.#charactersLeft -= characters) >= 0) return;
    const cause = `Written out, "each" and the variables would add more than ${DOCUMENT_LIMITS.expansionCharacters / 2 ** 20} MiB to this table, which is the limit.`;
    this.fail(path, 'too-large', `${cause}\nMove long text to a script or a member, or divide the table.`);
  }

  fail(path: Path, code: string, message: string): void {
    this.hasFailed = true;
    if (this.#isFirst(path, code)) this.#document.error(path, code, message);
  }

  #fillText(text: string, path: Path, scope: Scope): string {
    if (!text.includes('{{')) return text;
    const use = useAt(path);
    const filled = text.replace(PLACEHOLDER, (written, name: string) => {
      const variable = scope.get(name);
      if (variable === undefined && use !== 'shell') this.#warnOfUnknown(name, path, scope);
      const value = variable && this.#valueAt(variable, path, use);
      this.spend(value?.length ?? 0, path);
      return value === undefined || this.isExhausted ? written : value;
    });
    if (leavesFolder(text.replace(PLACEHOLDER, 'x'), filled, use)) {
      const fix = 'A value cannot lead out of the folder. Write that part of the path in the table, or set "dir".';
      this.fail(path, 'unsafe-value', `Filled in, this path is ${quoted(filled)}.\n${fix}`);
    }
    return filled;
  }

  #valueAt({ name, value, settable }: Variable, path: Path, use: Use): string | undefined {
    if (use === 'shell') {
      this.#warn(path, 'template-in-run', name, `{{ ${name} }} is not filled in inside shell text.\nWrite "$${name}".`);
      return undefined;
    }
    const misfit = typeof value === 'string' ? misfitOf(value, use) : undefined;
    if (typeof value !== 'string' || misfit !== undefined) {
      const cause =
        typeof value === 'string'
          ? `is ${quoted(value)}. That ${misfit}`
          : value === undefined
            ? 'has no value until a start gives one'
            : 'is a secret, which only an agent can read';
      const fix = `A step can read it as "$${name}".`;
      this.fail(path, 'unsafe-value', `${name} ${cause}, so it cannot be filled in here.\n${fix}`);
      return undefined;
    }
    if (settable) {
      const cause = `{{ ${name} }} is filled in at load, so a value that is given at a start does not change it.`;
      this.#warn(path, 'settable-at-load', name, `${cause}\nLet the step read "$${name}", or remove "settable".`);
    }
    return use === 'env' ? escapeTemplates(value) : value;
  }

  #warnOfUnknown(name: string, path: Path, scope: Scope): void {
    if (isTemplateBase(name) || !this.#isFirst(path, name)) return;
    const cause = `{{ ${name} }} is left as it is, since no such variable is declared.${didYouMean(name, scope.keys())}`;
    this.#document.warning(path, 'unknown-variable', `${cause}\nDeclare it under "variables" or "each".`);
  }

  #warn(path: Path, code: string, name: string, message: string): void {
    if (this.#isFirst(path, name)) this.#document.warning(path, code, message);
  }

  /** A family meets the same place once for each of its workloads. */
  #isFirst(path: Path, subject: string): boolean {
    const { size } = this.#reported;
    return this.#reported.add(`${path.join()} ${subject}`).size > size;
  }
}
