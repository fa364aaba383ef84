import { chmodSync, chownSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeFolder } from '@estafet/shared/folders';
import type { Invocation } from './launcher.ts';

/** Other accounts can reach a file of their own in it, and list none. */
const FOLDER_MODE = 0o711;

/** Puts a command's `text` in a file that only the step's account can read, and makes that its last argument. */
export function withTextInFile(invocation: Invocation, folder: string, name: string): Invocation {
  const { command, account } = invocation;
  if ('script' in command || command.text === undefined) return invocation;
  const [path, draft] = [join(folder, name), join(folder, '.draft')];
  makeFolder(folder, FOLDER_MODE);
  chmodSync(folder, FOLDER_MODE);
  rmSync(draft, { force: true });
  writeFileSync(draft, command.text, { mode: 0o400 });
  if (account) chownSync(draft, account.uid, account.gid);
  // An earlier agent may have begun the step, whose program is then reading the file.
  renameSync(draft, path);
  return { ...invocation, command: { argv: [...command.argv, path] } };
}
