import type { Finding, Severity } from '@estafet/shared/findings';
import { JCL_LIMITS } from '@estafet/shared/limits';
import type { JclPosition } from '../model.ts';

/** Collects a member's findings: each once, though a procedure may be expanded many times, and no more than the limit. */
export class Reporter {
  /** How many errors were reported, counting those that are not listed. */
  errors = 0;
  readonly #listed = new Map<string, Finding>();
  #reports = 0;
  #overflow?: Finding;

  /** There is so much to say that a costly hint is no longer worth its time. */
  get isFull(): boolean {
    return this.#reports >= JCL_LIMITS.findings;
  }

  add(severity: Severity, { file, line, column }: JclPosition, code: string, message: string): void {
    this.#reports += 1;
    if (severity === 'error') this.errors += 1;
    const finding = { file, line, column, severity, code, message };
    if (this.#listed.size < JCL_LIMITS.findings) {
      this.#listed.set(`${file}:${line}:${column}:${message}`, finding);
    } else if (severity === 'error' ? this.#overflow?.severity !== 'error' : this.#overflow === undefined) {
      const more = `There are more than ${JCL_LIMITS.findings} findings, and the rest are not listed. One is:\n${message}`;
      this.#overflow = { ...finding, code: 'too-many-findings', message: more };
    }
  }

  error(place: JclPosition, code: string, message: string): void {
    this.add('error', place, code, message);
  }

  warn(place: JclPosition, code: string, message: string): void {
    this.add('warning', place, code, message);
  }

  inform(place: JclPosition, code: string, message: string): void {
    this.add('info', place, code, message);
  }

  /** By line within each file, with the given file first. */
  findings(firstFile: string): Finding[] {
    const found = [...this.#listed.values()];
    const files = [...new Set([firstFile, ...found.map(({ file }) => file)])];
    found.sort((a, b) => files.indexOf(a.file) - files.indexOf(b.file) || a.line - b.line || a.column - b.column);
    return this.#overflow ? [...found, this.#overflow] : found;
  }
}

/** Users' text in a message: in quotes, and cut short if it is long. */
export function quoted(text: string): string {
  return `"${text.length > 60 ? `${text.slice(0, 57)}...` : text}"`;
}
