import { printable } from '@estafet/shared/text/printable';
import { toJson } from '../verbs/text/safe.ts';

/** A verb's result, as JSON or as lines for people. */
export function show({ json }: { json?: boolean }, result: unknown, lines: string[]): void {
  process.stdout.write(json ? toJson(result) : lines.map((line) => `${printable(line)}\n`).join(''));
}

export function showChange(
  flags: { json?: boolean },
  change: { summary: string; warnings: string[] },
  further: string[] = [],
): void {
  show(flags, change, [change.summary, ...change.warnings.map((warning) => `Warning: ${warning}`), ...further]);
}
