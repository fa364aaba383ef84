// What was typed at earlier consoles. It is a convenience, so a home folder that cannot be used is no fault.
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { errnoOf } from '@estafet/shared/errors';
import { makeFolder } from '@estafet/shared/folders';
import { CONSOLE_LIMITS } from '@estafet/shared/limits';
import { defaultDataFolder } from '@estafet/shared/settings';
import { printableLine } from '@estafet/shared/text/printable';

const historyFile = (): string => join(dirname(defaultDataFolder('controller')), 'console-history');

/** Newest first. */
export function readHistory(): string[] {
  let kept: string[] = [];
  ifPossible(() => {
    const lines = readFileSync(historyFile(), 'utf8').split('\n').filter(Boolean);
    kept = lines.slice(-CONSOLE_LIMITS.historyLines);
    if (lines.length > 2 * kept.length) writeFileSync(historyFile(), `${kept.join('\n')}\n`);
  });
  return kept.map(printableLine).reverse();
}

export function remember(line: string): void {
  ifPossible(() => {
    makeFolder(dirname(historyFile()), 0o700);
    appendFileSync(historyFile(), `${line}\n`, { mode: 0o600 });
  });
}

function ifPossible(action: () => void): void {
  try {
    action();
  } catch (error) {
    if (errnoOf(error) === undefined) throw error;
  }
}
