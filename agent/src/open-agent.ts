import { randomUUID } from 'node:crypto';
import { chmodSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { systemClock } from '@estafet/shared/clock';
import { invalid } from '@estafet/shared/errors';
import { isFolder } from '@estafet/shared/folders';
import type { Logger } from '@estafet/shared/logging';
import { Agent } from './agent.ts';
import { ShellLauncher } from './runner/launch/shell-launcher.ts';
import { DataFolderFiles } from './runner/launch/run-files.ts';
import type { AgentSettings } from './settings/settings.ts';
import { FileDisk } from './host/disk.ts';
import { hostVolumes } from './fetch/account-volume.ts';

export interface HostOptions {
  system: string;
  settings: AgentSettings;
  logger: Logger;
  env?: NodeJS.ProcessEnv;
  isEphemeral?: boolean;
}

const PASS_THROUGH = 0o011;

/** An agent on this host's own clock, disk and processes. The caller holds the lock on its data folder. */
export function openAgent(options: HostOptions): { agent: Agent; launcher: ShellLauncher } {
  const { system, settings, logger, env = process.env, isEphemeral } = options;
  const { dataFolder, workdir, graceMs, openFiles, users } = settings;
  if (!isFolder(workdir)) throw invalid(`There is no folder ${workdir}. Make it, or correct --workdir.`);
  const disk = new FileDisk(join(dataFolder, 'spool'));
  // Other accounts need to reach their jobs' folders. The spool and the output have modes of their own.
  if (users.length > 0) chmodSync(dataFolder, statSync(dataFolder).mode | PASS_THROUGH);
  const files = new DataFolderFiles(dataFolder);
  const folders = { folder: files.stepsFolder, textsFolder: files.textsFolder };
  const launcher = new ShellLauncher({ ...folders, graceMs, openFiles, logger, isEphemeral });
  try {
    const collaborators = {
      clock: systemClock,
      disk,
      launcher,
      files,
      volumes: hostVolumes(),
      newIdentity: randomUUID,
    };
    return { agent: new Agent({ system, settings, env, logger, ...collaborators }), launcher };
  } catch (error) {
    launcher.close();
    throw error;
  }
}
