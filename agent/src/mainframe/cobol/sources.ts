import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The build puts the files here, since the agent is one file. */
declare const BUNDLED_LAUNCHER: Record<string, string> | undefined;

/** The launcher's C files, by name. */
export function launcherSources(): Record<string, string> {
  if (typeof BUNDLED_LAUNCHER !== 'undefined') return BUNDLED_LAUNCHER;
  const folder = dirname(import.meta.filename);
  const names = readdirSync(folder).filter((name) => /\.[ch]$/.test(name));
  return Object.fromEntries(names.sort().map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
}
