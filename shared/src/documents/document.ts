// A YAML or JSON file being read: its values, where each was written, and everything that has been found wrong with it.
// Reading goes on past a mistake. The faulty part is set aside, so that later checks still see the sound ones.
import type * as z from 'zod';
import type { Finding, Severity } from '../findings.ts';
import { DOCUMENT_LIMITS } from '../limits.ts';
import { printable } from '../text/printable.ts';
import { type Fault, Unreadable } from './faults.ts';
import { type Mistake, mistakesOf, setAside, valueAt } from './issues.ts';
import { parseJson } from './json.ts';
import { NODE, Outline, type Path, type Place } from './outline.ts';
import { Places } from './places.ts';
import { otherKindOf } from './syntax.ts';
import { isMapping, type Mapping, type TreeBuilder } from './tree.ts';
import { parseYaml } from './yaml.ts';

const MESSAGE_CHARACTERS = 1000;

/** A mistake under an anchor is listed once but met at every alias, so the list alone does not bound the work. */
const MOST_REPEATS = 10 * DOCUMENT_LIMITS.findings;

export class Document {
  readonly file: string;
  readonly text: string;
  /** Absent if the text is no document with keys; a finding then says why. */
  root: Mapping | undefined;
  readonly outline: Outline;
  readonly #places: Places;
  readonly #findings = new Map<string, Finding>();
  readonly #adopted: Finding[] = [];
  readonly #counts: Record<Severity, number> = { error: 0, warning: 0, info: 0 };
  #repeatedErrors = 0;
  /** The paths of the values that a schema refused, and of all that hold them. */
  readonly #unsound = new Set<string>();
  #writtenAt = (path: Path): Path => path;
  /** For each place and kind of finding, the copy of that place in which it was first found. */
  readonly #firstCopies = new Map<string, string>();

  /** `wanted` is what the file should be, such as "a table". With a `listKey`, a bare list is read as the value of that key. */
  constructor(file: string, text: string, wanted: string, listKey?: string) {
    this.file = file;
    this.text = text.replace(/^\ufeff/, '');
    this.#places = new Places(this.text);
    const tree = this.#parse(wanted, listKey !== undefined);
    this.outline = tree?.outline ?? new Outline('');
    if (isMapping(tree?.root)) this.root = tree.root;
    else if (tree?.root && listKey !== undefined) this.root = { [listKey]: tree.root };
  }

  /** In the order of the file. */
  get findings(): Finding[] {
    const own = [...this.#findings.values()].sort((a, b) => a.line - b.line || a.column - b.column);
    const findings = [...own, ...this.#adopted];
    const last = findings.at(-1);
    if (last === undefined || !(this.isFull || this.#counts.warning >= DOCUMENT_LIMITS.findings)) return findings;
    const message = 'There are too many to list them all.\nMend these, then check again.';
    return [...findings, { ...last, severity: 'info', code: 'too-many-findings', message }];
  }

  get hasErrors(): boolean {
    return this.#counts.error > 0;
  }

  /** No further error would be listed, so there is no point in looking for one. */
  get isFull(): boolean {
    return this.#counts.error >= DOCUMENT_LIMITS.findings || this.#repeatedErrors >= MOST_REPEATS;
  }

  /** From now on paths lead through `root`, and `writtenAt` tells where the text has each of its values. */
  rewrite(root: Mapping, writtenAt: (path: Path) => Path): void {
    this.root = root;
    this.#writtenAt = writtenAt;
  }

  error(path: Path, code: string, message: string): void {
    this.#addAt('error', { path, part: 'value', code, message });
  }

  warning(path: Path, code: string, message: string): void {
    this.#addAt('warning', { path, part: 'value', code, message });
  }

  info(path: Path, code: string, message: string): void {
    this.#addAt('info', { path, part: 'value', code, message });
  }

  /** Takes on a finding in a file that this one names. */
  adopt(finding: Finding): void {
    this.#counts[finding.severity]++;
    this.#adopted.push(finding);
  }

  placeOf(path: Path): Place {
    return this.#places.at(this.outline.offsetOf(this.#writtenAt(path), 'value'));
  }

  /** The value at `path` as JSON would have it: a number, `true`, `false` or `null` without quotes is not text. */
  jsonAt(path: Path): unknown {
    const value = valueAt(this.root, path);
    if (Array.isArray(value)) return value.map((_, index) => this.jsonAt([...path, index]));
    if (isMapping(value)) {
      const keys = new Set([...this.outline.keysOf(path).filter((key) => key !== '<<'), ...Object.keys(value)]);
      return Object.fromEntries([...keys].map((key) => [key, this.jsonAt([...path, key])]));
    }
    if (typeof value !== 'string') return null;
    const isLiteral = /^(true|false|null)$/.test(value) || (/^-?\d/.test(value) && String(Number(value)) === value);
    return isLiteral && this.outline.spanOf(path).kind === NODE.bare ? JSON.parse(value) : value;
  }

  /** Whether the schema took this value whole. A check on one that it did not would only report echoes. */
  isSound(path: Path): boolean {
    return this.#unsound.size === 0 || !this.#unsound.has(JSON.stringify(path));
  }

  /** Reports all that the schema refuses in the value at `path`, and gives what is left, if that still is a value. */
  read<T>(schema: z.ZodType<T>, path: Path = [], original = valueAt(this.root, path)): T | undefined {
    let result = schema.safeParse(original);
    if (result.success) return result.data;
    // A copy, and one that shares nothing: an alias puts one value in several places.
    const value: unknown = JSON.parse(JSON.stringify(original));
    while (!result.success) {
      const mistakes = result.error.issues.flatMap((issue) => mistakesOf(issue, value, path));
      this.#report(mistakes);
      const faulty = mistakes.map((mistake) => mistake.path.slice(path.length));
      if (this.isFull || !setAside(value, faulty)) return undefined;
      result = schema.safeParse(value);
    }
    return result.data;
  }

  #report(mistakes: Mistake[]): void {
    // What was set aside in an earlier round now looks missing.
    const isFresh = ({ path, code }: Mistake): boolean =>
      this.isSound(code === 'missing-key' ? path.slice(0, -1) : path);
    const fresh = mistakes.filter(isFresh).slice(0, 2 * DOCUMENT_LIMITS.findings);
    const misspelt = fresh.filter(({ code }) => code === 'unknown-key');
    for (const { path, part, code, message } of fresh) {
      for (let length = 0; length <= path.length; length++) this.#unsound.add(JSON.stringify(path.slice(0, length)));
      if (code === 'missing-key' && misspelt.some((other) => isMeantAs(other, path))) continue;
      this.#addAt('error', { path, part, code, message });
    }
  }

  /** Where one entry of a list was made into many, a mistake that they share is listed for the first alone. */
  #addAt(severity: Severity, { path, part, code, message }: Mistake): void {
    const written = this.#writtenAt(path);
    const offset = this.outline.offsetOf(written, part);
    if (written !== path) {
      const [key, copy] = [`${written.join()} ${code}`, path.join()];
      if ((this.#firstCopies.get(key) ?? copy) !== copy) return;
      this.#firstCopies.set(key, copy);
    }
    this.#add(severity, { offset, code, message });
  }

  #add(severity: Severity, { offset, code, message }: Fault): void {
    const key = `${offset} ${message}`;
    if (severity === 'error' && this.#findings.has(key)) this.#repeatedErrors++;
    if (this.#counts[severity] >= DOCUMENT_LIMITS.findings || this.#findings.has(key)) return;
    this.#counts[severity]++;
    const shown = printable(shortened(message));
    this.#findings.set(key, { file: this.file, ...this.#places.at(offset), severity, code, message: shown });
  }

  #parse(wanted: string, mayBeList: boolean): TreeBuilder | undefined {
    let fault: Fault;
    try {
      refuseIfTooLarge(this.text);
      const tree = parseJson(this.text) ?? parseYaml(this.text);
      if (isMapping(tree.root) || (mayBeList && Array.isArray(tree.root))) {
        for (const found of tree.faults) this.#add('error', found);
        return tree;
      }
      const found = Array.isArray(tree.root) ? 'holds a list' : tree.root ? 'holds plain text' : 'is empty';
      const message = `This file ${found}, but ${wanted} is made of "key: value" lines.`;
      fault = { offset: 0, code: 'wrong-kind', message };
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      fault = error;
    }
    const { offset, code, message } = otherKindOf(this.text, wanted) ?? fault;
    // Only the text up to the fault is indexed, as the rest may be what is too large.
    const place = new Places(this.text.slice(0, offset)).at(offset);
    this.#counts.error++;
    this.#findings.set(code, { file: this.file, ...place, severity: 'error', code, message: printable(message) });
    return undefined;
  }
}

function refuseIfTooLarge(text: string): void {
  if (text.length <= DOCUMENT_LIMITS.fileBytes) return;
  const message = `This file is larger than ${DOCUMENT_LIMITS.fileBytes / 2 ** 20} MiB, which is the limit.`;
  throw new Unreadable(0, 'too-large', `${message}\nDivide it into several.`);
}

/** Whether an unknown key is a slip for the key at this path, which is then not worth calling missing too. */
function isMeantAs(unknown: Mistake, path: Path): boolean {
  const isSibling = unknown.path.length === path.length && path.slice(0, -1).every((p, n) => p === unknown.path[n]);
  return isSibling && unknown.message.includes(`Did you mean "${path.at(-1)}"?`);
}

/** A message may quote a value of any length. Its end is kept, as that is where the fix is. */
function shortened(message: string): string {
  if (message.length <= MESSAGE_CHARACTERS) return message;
  return `${message.slice(0, MESSAGE_CHARACTERS / 4)}…${message.slice(-MESSAGE_CHARACTERS / 2)}`;
}
