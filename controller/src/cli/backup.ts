import { addVerb, ENCODING_OPTION } from '@estafet/shared/command-line';
import type { Command } from 'commander';
import type { TransferFlags } from '../main/backup-commands.ts';
import { DATA_FOLDER_OPTION } from './controller.ts';
import { whileBusy } from './progress-line.ts';
import { show } from './showing.ts';

const REDIS_OPTION = ['--redis <url>', 'the store, if the controller is given it by this flag'] as const;

export function addBackupVerbs(program: Command): void {
  addVerb(
    program,
    'backup <file>',
    "Copy the site's whole store into a file, also while it runs",
    'estafet backup site.backup',
  )
    .option(...ENCODING_OPTION)
    .option(...DATA_FOLDER_OPTION)
    .option(...REDIS_OPTION)
    .option('--json', 'print the result as JSON')
    .action(async (file: string, flags: TransferFlags & { json?: boolean }) => {
      const { backUp } = await import('../main/backup-commands.ts');
      const made = await whileBusy('Backing up', () => backUp(file, flags));
      show(flags, made, [`${made.store} is backed up in ${file}. It holds the site's keys, so guard it.`]);
    });

  addVerb(
    program,
    'restore <file>',
    'Bring back a backup, with every controller stopped',
    'estafet restore site.backup --replace',
  )
    .option(...ENCODING_OPTION)
    .option(...DATA_FOLDER_OPTION)
    .option(...REDIS_OPTION)
    .option('--replace', 'put it in the place of the site that the store holds')
    .option('-y, --yes', 'accepted as by every changing command; this one asks nothing')
    .option('--json', 'print the result as JSON')
    .action(async (file: string, flags: TransferFlags & { json?: boolean }) => {
      const { restore } = await import('../main/backup-commands.ts');
      const done = await whileBusy('Restoring', () => restore(file, flags));
      show(flags, done, [
        `${done.store} holds the backup of ${done.takenAt}.`,
        ...(done.keptAside === undefined ? [] : [`What it held before is kept in ${done.keptAside}.`]),
        'Start the controller and let the agents connect. Nothing starts until: estafet submission on',
      ]);
    });
}
