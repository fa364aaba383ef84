import { Argument, type Command, Option } from 'commander';
import { addVerb } from '../command-line.ts';
import { invalid } from '../errors.ts';
import { serviceDataFolder } from '../settings.ts';
import type { ServiceSetup } from './installer.ts';
import type { ServiceFlags, ServiceKind } from './manage.ts';

export interface ServiceVerb<Flags> extends Pick<ServiceKind, 'role' | 'verb'> {
  example: string;
  provide: (flags: Flags, dataFolder: string) => Promise<ServiceSetup>;
}

/** The caller adds the options that are its service's settings. */
export function defineServiceVerb<Flags>(
  program: Command,
  { role, verb, example, provide }: ServiceVerb<Flags>,
): Command {
  const name = program.name();
  const description = `Install the ${role} as a systemd or launchd service, or remove it. Install again to change it.`;
  return addVerb(program, 'service', description, example, `${name} service install --print`)
    .addArgument(new Argument('[action]', 'what to do').choices(['install', 'uninstall']))
    .option('--print', 'show the unit, and change nothing')
    .option('--account <name>', `the account that it runs as, made if need be (default: as installed, or ${name})`)
    .option('--data <dir>', `its data folder (default: as installed, or ${serviceDataFolder(role)})`)
    .option('--root <dir>', "install into a system's image in this folder, and start nothing")
    .addOption(
      new Option('--manager <name>', "the service manager (default: this host's)").choices(['systemd', 'launchd']),
    )
    .action(async (action: 'install' | 'uninstall' | undefined, flags: Flags & ServiceFlags) => {
      if (action === undefined && !flags.print) {
        throw invalid(`Say what to do: "${name} service install", "uninstall", or "--print".`);
      }
      const { manageService } = await import('./manage.ts');
      const kind = { role, name, verb, provide: (dataFolder: string) => provide(flags, dataFolder) };
      process.stdout.write(`${await manageService(action ?? 'install', kind, flags)}\n`);
    });
}
