import { resolve } from 'node:path';
import { addVerb, ENCODING_OPTION } from '@estafet/shared/command-line';
import { EXIT } from '@estafet/shared/errors';
import { type Finding, formatFinding } from '@estafet/shared/findings';
import { matchesPattern } from '@estafet/shared/names';
import { decoding } from '@estafet/shared/text/decode';
import { plural } from '@estafet/shared/text/plural';
import { printable } from '@estafet/shared/text/printable';
import type { Command } from 'commander';
import { VALUES_OPTION } from '../verbs/definitions/define.ts';
import type { Checked } from './check-jobs.ts';
import { type MemberFlags, withMemberFlags } from './member-options.ts';
import { DATA_OPTION } from './operator.ts';
import { whileBusy } from './progress-line.ts';

interface CheckOptions extends MemberFlags {
  json?: boolean;
  strict?: boolean;
  verbose?: boolean;
  ignore?: string;
  agents?: boolean;
  data?: string;
  values?: string;
}

/** These ask for no action. */
const CONFIRMATIONS = ['program-found', 'nothing-to-delete', 'missing-library'];

export function addCheckVerb(program: Command): void {
  const verb = addVerb(
    program,
    'check <file...>',
    'Check tables, job members, JCL and calendars without running anything',
    'estafet check nightly.yaml jobs/*.jcl',
    'estafet check nightly.yaml --date 2027-03-31',
    'estafet check nightly --agents',
  ).option(...ENCODING_OPTION);
  withMemberFlags(verb, "the business date, or today; with it, a table's jobs, programs and files are checked too")
    .option('--agents', "have each system's own agent check its jobs; name table files or loaded tables")
    .option(...DATA_OPTION)
    .option(...VALUES_OPTION)
    .option('--ignore <codes>', 'leave out warnings with these codes, such as missing-program,site-*')
    .option('--verbose', 'also show what needs no action, such as where each program was found')
    .option('--json', 'print the findings as JSON')
    .option('--strict', 'count warnings as errors')
    .action(async (named: string[], options: CheckOptions) => {
      const files = [...new Map(named.map((file) => [resolve(file), file])).values()];
      const { checkOnAgents, areLoadedTables } = await import('./check-agents.ts');
      const check =
        options.agents || areLoadedTables(files, options)
          ? checkOnAgents
          : (await import('./check-jobs.ts')).checkFiles;
      const ofEncodings: Finding[] = [];
      decoding.warn = (finding) => void ofEncodings.push(finding);
      const checked = await whileBusy('Checking', () => check(files, options));
      report({ ...checked, findings: [...ofEncodings, ...checked.findings] }, files, options);
    });
}

function report({ findings: all, totals }: Checked, files: string[], options: CheckOptions): void {
  const { json, strict, verbose, ignore } = options;
  const masks = ignore?.split(',') ?? [];
  const findings = all.filter(
    ({ severity, code }) => severity === 'error' || !masks.some((mask) => matchesPattern(mask.trim(), code)),
  );
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  const warnings = findings.filter(({ severity }) => severity === 'warning').length;
  const ignored = all.length - findings.length;
  const where = files.length === 1 ? files.join() : `${files.length} files`;
  const summary = `${plural(errors, 'error')} and ${plural(warnings, 'warning')} in ${where}${ignored > 0 ? `; ${ignored} ignored` : ''}.`;
  const shown = findings.filter(({ code }) => verbose || !CONFIRMATIONS.includes(code));
  const text = json
    ? JSON.stringify({ findings }, null, 2)
    : printable([...shown.map(lineOf), ...totals, summary].join('\n'));
  process.stdout.write(`${text}\n`);
  if (errors > 0 || (strict && warnings > 0)) process.exitCode = EXIT.badInput;
}

function lineOf({ systems, ...finding }: Checked['findings'][number]): string {
  const message = systems ? `On ${systems.join(', ')}: ${finding.message}` : finding.message;
  return formatFinding({ ...finding, message });
}
