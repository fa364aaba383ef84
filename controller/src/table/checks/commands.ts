// Console lines that are no verb, and that nothing listens for. A table loaded later may listen, so these are warnings.
import type { Path } from '@estafet/shared/documents/outline';
import { CONSOLE_LIMITS } from '@estafet/shared/limits';
import { didYouMean, sameName } from '@estafet/shared/names';
import { readLine } from '../../console-line/line.ts';
import { VERBS } from '../../../generated/verbs.ts';
import type { SiteTables } from './site-tables.ts';
import { type Draft, eachEvent } from './workload-index.ts';

export function checkCommands({ table, document }: Draft, siteTables: SiteTables): void {
  let heard: string[] | undefined;
  const check = (line: string | undefined, path: Path): void => {
    if (line === undefined || line.length > CONSOLE_LIMITS.lineCharacters || !document.isSound(path)) return;
    const { verb, text } = readLine(line);
    if (verb === '' || verb.includes('&') || VERBS.includes(verb)) return;
    if ((heard ??= wordsListenedFor(siteTables)).some((word) => sameName(word, verb))) return;
    const hint = didYouMean(verb, [...VERBS, ...heard]);
    const fix = '"command" takes a line of the console language. Shell text goes in "run".';
    // The dot of a path would pass for the console's prefix.
    const [typed] = (/^\s*\.\.?\//.test(line) ? line.trim() : text).split(/\s/);
    const cause = `"${typed}" is not a command, and no rule or trigger is known to listen for it.${hint}`;
    document.warning(path, 'unknown-command', `${cause}\n${fix}`);
  };
  for (const [number, { body, exceptions = [] }] of table.workloads.entries()) {
    const path = ['workloads', number];
    if (body.kind === 'command') check(body.line, [...path, 'command']);
    exceptions.forEach(({ command }, index) => check(command, [...path, 'exception', index, 'command']));
  }
  for (const [number, rule] of table.rules.entries()) {
    rule.do.forEach((action, index) => {
      if (action.kind === 'command') check(action.line, ['rules', number, 'do', index, 'command']);
    });
  }
}

function wordsListenedFor({ drafts, kept }: SiteTables): string[] {
  const words = new Set<string>();
  for (const table of [...drafts.map((draft) => draft.table), ...kept]) {
    eachEvent(table, (event) => {
      if (event.kind === 'command') words.add(event.text.trim().split(/\s/)[0] ?? '');
    });
  }
  return [...words];
}
