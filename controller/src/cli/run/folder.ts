// The folder of `estafet run --data`, which outlasts its controller.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { contactFile } from '../../contract/contact.ts';

/** Holds the agents' folders, and marks a data folder as one that `run` made. */
export const AGENTS_FOLDER = 'run-agents';

export function isLeftByRun(folder: string): boolean {
  return existsSync(join(folder, AGENTS_FOLDER)) && !existsSync(contactFile(folder));
}
