// Crontabs to tables: one for each schedule, with a workload for each line.
import { basename, parse } from 'node:path';
import { quoted } from '@estafet/shared/documents/faults';
import { invalid } from '@estafet/shared/errors';
import { shellWord } from '../../lib/shell-word.ts';
import { isTimezone } from '../../time/clock.ts';
import { legalName, Namer } from '../namer.ts';
import { isBourneShell, mailAddresses, withoutTemplates } from '../quoting.ts';
import { type Ledger, refusalOf } from '../report.ts';
import { ShellContext } from '../shell-context.ts';
import type { Source } from '../source.ts';
import type { WrittenTable, WrittenWorkload } from '../written.ts';
import { type Entry, readCrontab, type Setting, splitCommand } from './lines.ts';
import { entriesWithUser } from './user-field.ts';

export interface CrontabOptions {
  name?: string;
  timezone?: string;
  system?: string;
  user?: string;
  userField?: boolean;
}

const CRON_GIVES = { SHELL: '/bin/sh', PATH: '/usr/bin:/bin' };
const CRONS_OWN = new Set(['MAILFROM', 'CONTENT_TYPE', 'CONTENT_TRANSFER_ENCODING', 'RANDOM_DELAY', 'CRON_WITHIN']);
const CUT_SHORT =
  'A % ends this command inside a quote or a bracket, so it fails here as it does in cron. Cron needs \\% for a per cent sign.';
const LAUNCHERS = /^(cd|test|\[.*|sleep|command|export|umask|source|\.|if|for)$/;
const WRAPPERS =
  /^(|a|ba|da|k|z)sh$|^(env|exec|nice|ionice|nohup|sudo|time|timeout|flock|chronic|then|do|run-parts|node|perl|ruby|(php|python)[\d.]*)$/;

export function convertCrontabs(sources: Source[], options: CrontabOptions, ledger: Ledger): WrittenTable[] {
  const names = new Namer('table', ledger);
  const tables = sources.flatMap((source) => {
    const made = tablesOf(source, options, ledger);
    const stem = options.name ?? parse(source.file).name;
    return made.map((table) => ({ ...table, name: names.fresh(made.length === 1 ? stem : `${stem}-${table.name}`) }));
  });
  if (tables.length > 0) return tables;
  throw invalid(`There are no entries in ${sources.map(({ file }) => file).join(', ')}, so nothing was written.`);
}

function tablesOf(source: Source, options: CrontabOptions, ledger: Ledger): WrittenTable[] {
  const { entries, settings } = readCrontab(source);
  for (const setting of settings) classify(setting, ledger);
  const withUser =
    options.userField === undefined ? entriesWithUser(entries) : new Set(options.userField ? entries : []);
  const names = new Namer('workload', ledger);
  const tables = new Map<string, WrittenTable>();
  for (const entry of entries) {
    const [, user, rest] = withUser.has(entry)
      ? (/^([^\s:]+)\S*\s+(.*)$/s.exec(entry.rest) ?? [])
      : ['', options.user, entry.rest];
    if (rest === undefined) throw refusalOf({ ...entry, message: 'This entry has a user and no command.' });
    if (withUser.has(entry)) ledger.exact(entry, 'user', 'The agent must be allowed to run jobs as this user.');
    const workload = workloadOf(entry, rest, user, names, ledger);
    workload.system = options.system;

    const head = headOf(entry, workload, options, ledger);
    const key = JSON.stringify([head, head.schedule === undefined ? entry.times : '']);
    const table = tables.get(key) ?? { name: workload.name, ...head, workloads: [] };
    tables.set(key, table);
    table.workloads.push(workload);
    const { addresses } = mailAddresses(entry.settings.get('MAILTO')?.value ?? '');
    if (addresses.length === 0) continue;
    const on = { alert: 'failed', job: workload.name };
    const name = legalName(`mail-${workload.name}`, 'rule');
    (table.rules ??= []).push({ origin: entry, name, on, do: [{ mail: addresses }] });
  }
  return [...tables.values()];
}

function headOf(
  entry: Entry,
  workload: WrittenWorkload,
  options: CrontabOptions,
  ledger: Ledger,
): Omit<WrittenTable, 'name' | 'workloads'> {
  const zone = entry.settings.get('CRON_TZ');
  if (zone !== undefined && zone.value !== '' && !isTimezone(zone.value)) {
    const fix = `Give the table a "timezone" and the schedule { cron: "${entry.times}" }.`;
    ledger.lost(workload, entry, 'times', `CRON_TZ ${quoted(zone.value)} is no known time zone. ${fix}`);
    return {};
  }
  if (entry.dormant !== undefined) {
    ledger.lost(workload, entry, 'times', entry.dormant);
    return {};
  }
  if (entry.times === '@reboot') {
    ledger.dropped(entry, '@reboot', 'Its table has no schedule. Have the host run `estafet start` when it boots.');
    return { description: 'Cron ran this when the host booted.' };
  }
  if (entry.dialect === undefined) ledger.exact(entry, 'times');
  else ledger.approximate(entry, 'times', entry.dialect);
  // Cron makes up for no missed start, and does not wait for the run before.
  return {
    timezone: zone?.value || options.timezone,
    schedule: [{ cron: entry.times }],
    catchUp: 'none',
    overlap: 'allow',
  };
}

function workloadOf(
  entry: Entry,
  rest: string,
  user: string | undefined,
  names: Namer,
  ledger: Ledger,
): WrittenWorkload {
  const { command, input } = splitCommand(rest);
  const given = [...entry.settings.values()].filter(({ name }) => isPassedOn(name));
  const env = Object.fromEntries([
    ...Object.entries(user === undefined ? CRON_GIVES : { ...CRON_GIVES, LOGNAME: user }),
    ...given.map(({ name, value }) => [name, withoutTemplates(value)] as const),
  ]);
  const shell = entry.settings.get('SHELL')?.value || CRON_GIVES.SHELL;
  // Left as it is, an unfinished command would take the input for shell text.
  const isCutShort = input !== undefined && isUnfinished(command);
  const script = isBourneShell(shell) && !isCutShort ? command.trimEnd() : `"$SHELL" -c ${shellWord(command)}`;
  const lines = [
    'cd "$HOME" || exit',
    ...(env.LOGNAME === undefined && command.includes('LOGNAME') ? ['export LOGNAME="$(id -un)"'] : []),
    input === undefined ? script : withInput(script, input),
  ];
  if (isCutShort) ledger.approximate(entry, 'command', CUT_SHORT);
  else if (!rest.includes('\\\\')) ledger.exact(entry, 'command');
  else ledger.approximate(entry, 'command', 'Two backslashes reach the shell as two. Some crons make one of them.');
  return {
    origin: entry,
    name: names.fresh(programOf(command)),
    description: entry.comment || undefined,
    user,
    after: [],
    env,
    shell: isBourneShell(shell) && shell !== CRON_GIVES.SHELL ? shell : undefined,
    run: `${lines.join('\n')}\n`,
  };
}

function isUnfinished(command: string): boolean {
  const context = new ShellContext();
  context.read(command);
  return context.isUnfinished;
}

/** The command stays on a line of its own, as it may end in a comment, and the input is quoted against expansion. */
function withInput(script: string, input: string): string {
  const lines = new Set(input.split('\n'));
  let end = 'END';
  for (let number = 2; lines.has(end); number++) end = `END${number}`;
  return `{\n${/^(#|$)/.test(script) ? ': ' : ''}${script}\n} <<'${end}'\n${input}${end}`;
}

/** The name of the program that does the work, past any `cd … &&` and `nice`. */
function programOf(command: string): string {
  const parts = command.split(/&&|\|\||[;|({]/).map((part) => part.trim().split(/\s+/));
  const words = parts.filter(([first = '']) => !LAUNCHERS.test(first)).flat();
  const program = words.find((word) => !/^([-\d<>#]|\w+=|$)|\.lock$/.test(word) && !WRAPPERS.test(basename(word)));
  return basename((program ?? '').replace(/["'$]/g, '')).replace(/\.(\w*sh|py|pl|rb|php|js|jar)$/, '') || 'job';
}

function isPassedOn(name: string): boolean {
  return (
    /^[A-Za-z_]\w*$/.test(name) &&
    !name.startsWith('ESTAFET_') &&
    !['MAILTO', 'CRON_TZ'].includes(name) &&
    !CRONS_OWN.has(name)
  );
}

function classify(setting: Setting, ledger: Ledger): void {
  const { name, value } = setting;
  if (name === 'MAILTO' && value !== '') {
    const { addresses, others } = mailAddresses(value);
    const kept = 'Output is kept, for `estafet logs`, and not mailed.';
    if (addresses.length > 0) ledger.approximate(setting, name, `A rule mails when a job fails. ${kept}`);
    if (others.length > 0) ledger.dropped(setting, name, `${quoted(others.join(', '))} is no whole address. ${kept}`);
  } else if (name === 'CRON_TZ') {
    if (value === '' || isTimezone(value)) ledger.exact(setting, name);
    else ledger.dropped(setting, name, 'This is no known time zone.');
  } else if (name === 'TZ') ledger.exact(setting, name, 'As in cron, the job sees it, and its start time does not.');
  else if (name === 'MAILTO' || isPassedOn(name)) ledger.exact(setting, name);
  else if (CRONS_OWN.has(name)) ledger.dropped(setting, name, 'This setting of cron has no counterpart.');
  else ledger.dropped(setting, name, 'A table cannot set a variable of this name.');
}
