import { addVerb, ENCODING_OPTION } from '@estafet/shared/command-line';
import { type Command, Option } from 'commander';
import type { ChangeFlags, ExpandFlags, FormatFlags } from './jcl-actions.ts';
import { withMemberFlags } from './member-options.ts';

export function addJclVerb(program: Command): void {
  const jcl = addVerb(program, 'jcl', 'Expand, format or change JCL members', 'estafet jcl expand jobs/POST.jcl');
  const actions = (): Promise<typeof import('./jcl-actions.ts')> => import('./jcl-actions.ts');

  const expand = addVerb(
    jcl,
    'expand <member>',
    'Show a job as it would run: variables and symbols filled in, procedures written out',
    'estafet jcl expand jobs/POST.jcl --date 2027-03-31 --set HLQ=PROD',
  ).option(...ENCODING_OPTION);
  withMemberFlags(expand, 'the business date (default: today)')
    .option('--json', 'print the jobs and findings as JSON')
    .action(async (file: string, flags: ExpandFlags) => (await actions()).expand(file, flags));

  addVerb(
    jcl,
    'format <member...>',
    'Lay members out in even columns, with no change of meaning',
    'estafet jcl format jobs/POST.jcl',
    'estafet jcl format jobs/*.jcl --one-per-line --order DSN,DISP --write',
  )
    .option(...ENCODING_OPTION)
    .option('--one-per-line', 'give each parameter a line of its own')
    .option('--order <keywords>', 'put these DD keywords first, such as DSN,DISP,SPACE')
    .option('--write', 'replace the files')
    .addOption(new Option('--check', 'show a diff, and exit with 1 if there is any').conflicts('write'))
    .option('--json', 'print the diff of each file as JSON')
    .action(async (files: string[], flags: FormatFlags) => (await actions()).format(files, flags));

  addVerb(
    jcl,
    'change <member...>',
    'Change or delete a parameter wherever it is coded. Shows a diff unless told to write',
    "estafet jcl change jobs/*.jcl --keyword DSN --value 'TEST.*' --to 'PROD.*'",
    'estafet jcl change jobs/*.jcl --keyword UNIT --delete --write',
  )
    .option(...ENCODING_OPTION)
    .requiredOption('--keyword <keyword>', 'the parameter, such as DSN or CLASS')
    .option('--value <mask>', 'only where its value matches; * and ? are wildcards')
    .option('--job <mask>', 'only in jobs with such a name')
    .option('--program <mask>', 'only in steps that run such a program or procedure')
    .option('--to <value>', 'the new value; each * stands for what one in --value matched')
    .addOption(new Option('--delete', 'delete the parameter').conflicts('to'))
    .option('--write', 'replace the files')
    .option('--json', 'print the diff of each file as JSON')
    .action(async (files: string[], flags: ChangeFlags) => (await actions()).change(files, flags));
}
