import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';

/** Once built, this module and the agent's command are one file. */
export function agentCommand(): string[] {
  const file = import.meta.filename;
  if (!file.endsWith('.ts')) return [process.execPath, file];
  const loader = pathToFileURL(createRequire(file).resolve('tsx')).href;
  return [process.execPath, `--import=${loader}`, join(dirname(file), '../cli/main.ts')];
}
