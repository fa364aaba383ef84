import { addVerb, ENCODING_OPTION } from '@estafet/shared/command-line';
import type { Command } from 'commander';
import { DATA_OPTION } from './operator.ts';

export function addDoctorVerb(program: Command): void {
  const description = 'Check the controller, its host, its store and its agents, and say how to mend what is wrong';
  addVerb(program, 'doctor', description, 'sudo estafet doctor')
    .option(...ENCODING_OPTION)
    .option(...DATA_OPTION)
    .option('--json', 'print the checks as JSON')
    .action(async ({ data, json = false }: { data?: string; json?: boolean }) => {
      const { examine } = await import('../doctor/examine.ts');
      const { reportChecks } = await import('@estafet/shared/doctor');
      reportChecks(await examine(data), json);
    });
}
