import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { messageOf } from '@estafet/shared/errors';
import { makeFolder } from '@estafet/shared/folders';
import type { Logger } from '@estafet/shared/logging';
import { inheritedVariables, SHELL } from '../job/environment.ts';
import { quote } from '../runner/launch/script.ts';
import { agentCommand } from '../host/agent-command.ts';

/**
 * The environment with `estafet-agent` first on its PATH, for steps to inherit. The agent may be one copied file under
 * any name, and a service's PATH need not even have Node on it.
 */
export function withOwnCommand(env: NodeJS.ProcessEnv, dataFolder: string, logger: Logger): NodeJS.ProcessEnv {
  const folder = join(dataFolder, 'bin');
  const path = join(folder, 'estafet-agent');
  const script = `#!${SHELL}\nexec ${agentCommand().map(quote).join(' ')} "$@"\n`;
  try {
    if (folder.includes(delimiter)) throw new Error(`A folder on the PATH cannot have "${delimiter}" in its name.`);
    makeFolder(folder, 0o755);
    if (!existsSync(path) || readFileSync(path, 'utf8') !== script) {
      // Steps that outlived the last agent may be calling it.
      writeFileSync(`${path}.draft`, script, { mode: 0o755 });
      renameSync(`${path}.draft`, path);
    }
    return { ...env, PATH: `${folder}${delimiter}${inheritedVariables(env).get('PATH')}` };
  } catch (error) {
    logger.warn(`Steps will find estafet-agent only if it is on the PATH: ${messageOf(error)}`);
    return env;
  }
}
