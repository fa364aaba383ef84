// What `service` does, for either command.
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { invalid, Refusal } from '../errors.ts';
import type { Role } from '../settings.ts';
import type { Choices, Manager, Service } from './definition.ts';
import { Installer, type ServiceSetup, runCommand } from './installer.ts';
import { launchd } from './launchd.ts';
import { systemd } from './systemd.ts';

export interface ServiceFlags {
  print?: boolean;
  data?: string;
  account?: string;
  root?: string;
  manager?: 'systemd' | 'launchd';
}

export interface ServiceKind {
  role: Role;
  /** The command, and its verb that serves. */
  name: string;
  verb: string;
  /** Refuses what the service would refuse at its start, before anything is changed. */
  provide(dataFolder: string): Promise<ServiceSetup>;
}

/** Returns what to print. */
export async function manageService(
  action: 'install' | 'uninstall',
  kind: ServiceKind,
  flags: ServiceFlags,
): Promise<string> {
  const managerName = flags.manager ?? (process.platform === 'darwin' ? 'launchd' : 'systemd');
  const manager = { systemd, launchd }[managerName];
  const root = resolve(flags.root ?? '/');
  const unitPath = join(root, manager.unitPath(kind));
  // Going back to the defaults would leave a working site behind, and start an empty one.
  const earlier = existsSync(unitPath) ? manager.choicesIn(readFileSync(unitPath, 'utf8')) : {};
  const service = define(kind, manager, {
    account: flags.account ?? earlier.account,
    dataFolder: flags.data || earlier.dataFolder,
  });
  if (flags.print) return manager.unit(service).trimEnd();

  const { name, role, dataFolder, account } = service;
  const isRunning = root === '/';
  if (isRunning && !existsSync(manager.sign)) {
    const fix = `Have whatever starts services here run: ${service.argv.join(' ')}`;
    throw new Refusal('failed', `This host is not running ${managerName}. ${fix}`);
  }
  if (isRunning && process.getuid?.() !== 0) {
    throw new Refusal('forbidden', `Only root can ${action} a service. Use sudo, or see the unit with --print.`);
  }
  // Whatever root's own mask is, the account must be able to reach its folders.
  process.umask(0o022);
  const installer = new Installer(service, { manager, root, isRunning, run: runCommand });
  if (action === 'uninstall') {
    if (!installer.isInstalled) return `There is no ${unitPath}, so nothing was changed.`;
    installer.uninstall();
    return `Removed ${unitPath}. The account and the data folder stay, and running jobs run on.`;
  }
  await installer.install(await kind.provide(join(root, dataFolder)));
  return [
    `Installed ${unitPath}. The ${role} ${isRunning ? 'is running, and starts' : 'will start'} at every boot.`,
    `  Account   ${account}`,
    `  Data      ${dataFolder}`,
    `  Settings  ${join(dataFolder, 'config.yaml')}`,
    `  Log       ${manager.logCommand(service)}`,
    `  Check it  sudo ${name} doctor --data ${dataFolder}`,
  ].join('\n');
}

function define({ role, name, verb }: ServiceKind, manager: Manager, chosen: Choices): Service {
  const account = chosen.account ?? ((manager === launchd && (process.env.SUDO_USER ?? process.env.USER)) || name);
  if (!/^[A-Za-z_][\w.-]{0,30}$/.test(account)) {
    throw invalid(`--account: ${JSON.stringify(account)} is not the name of an account.`);
  }
  const dataFolder = resolve(chosen.dataFolder ?? join(manager.stateFolder, role));
  const argv = [process.execPath, realpathSync(process.argv[1] ?? name), verb, '--data', dataFolder];
  const broken = argv.find((word) => /\p{Cc}/u.test(word));
  if (broken !== undefined) {
    throw invalid(`A service cannot use ${JSON.stringify(broken)}, which holds a control character.`);
  }
  return { role, name, argv, account, dataFolder, home: join(manager.stateFolder, `${role}-home`) };
}
