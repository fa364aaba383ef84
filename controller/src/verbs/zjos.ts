// The forms that zJOS operators know. Each stands for one or two of the ordinary verbs.
import { invalid, Refusal } from '@estafet/shared/errors';
import { didYouMean, listNames } from '@estafet/shared/names';
import type { Client } from '../contract/client.ts';
import { type EventText, fillIn } from '../console-line/placeholders.ts';
import type { Session } from './session.ts';

export const ZJOS_WORDS = {
  scd: ['INIT', 'LOAD', 'RELOAD', 'START', 'STOP', 'REFRESH', 'HALT', 'HOLD', 'RESUME', 'RESTART'],
  svr: ['START', 'STOP'],
  list: ['NETCCB', 'Q'],
  cal: [],
  hol: [],
} satisfies Record<string, string[]>;
type ZjosVerb = keyof typeof ZJOS_WORDS;

export const ZJOS_HELP = `
zJOS forms, in any case, bare or after ".", "XDI " or "F XDI,". SCD acts on the current table, or on TAB=name:
  SCD INIT | STOP             submission on | off
  SCD LOAD TAB=name           table use
  SCD RELOAD                  table reload
  SCD START | REFRESH         start | refresh (short: S, REF)
  SCD HALT [JOB=x] | RESUME   halt [--at x] | resume (short: H, RES)
  SCD HOLD | RESTART JOB=x    hold | restart (short for RESTART: R)
  SVR START | STOP            gateway on | off
  LIST NETCCB | Q             agent list | queues
  CAL, HOL                    calendar show, calendar holidays
  RCMD | RC system text, RJOB system member, WTO | MSG text, STATUS, SHUTDOWN

Any other line is an event for the rules and triggers that listen for it.`;

const SHORT_FORMS = new Map([
  ['S', 'START'],
  ['REF', 'REFRESH'],
  ['H', 'HALT'],
  ['RES', 'RESUME'],
  ['R', 'RESTART'],
]);

interface Operands {
  action: string;
  table?: string;
  job?: string;
  /** From the first option on, words go to the ordinary verb as they are. */
  options: string[];
}

export function isZjosVerb(verb: string): verb is ZjosVerb {
  return Object.hasOwn(ZJOS_WORDS, verb);
}

/** The words of each ordinary command that the form stands for. */
export async function translate(
  verb: ZjosVerb,
  words: string[],
  session: Session,
  event?: EventText,
): Promise<string[][]> {
  const operands = readOperands(verb, words);
  const { action, options } = operands;
  const table = async (): Promise<string> => operands.table ?? currentTable(session);
  switch (verb) {
    case 'scd':
      return (await translateScd(operands, table, session, event)).map((command) => [...command, ...options]);
    case 'svr':
      return [['gateway', action === 'START' ? 'on' : 'off', ...options]];
    case 'list':
      return [[...(action === 'Q' ? ['queues'] : ['agent', 'list']), ...options]];
    case 'cal':
    case 'hol':
      return [['calendar', verb === 'cal' ? 'show' : 'holidays', await table(), ...options]];
  }
}

async function translateScd(
  { action, job }: Operands,
  table: () => Promise<string>,
  session: Session,
  event?: EventText,
): Promise<string[][]> {
  const takesJob = ['HALT', 'HOLD', 'RESTART'].includes(action);
  if (job !== undefined && !takesJob) throw invalid(`SCD ${action} takes no JOB=.`);
  if (action === 'INIT' || action === 'STOP') return [['submission', action === 'INIT' ? 'on' : 'off']];
  if (job === undefined && takesJob && action !== 'HALT') {
    throw invalid(`Name the workload: SCD ${action} JOB=name.`);
  }
  const name = await table();
  if (action === 'LOAD') return [['table', 'use', name]];
  if (action === 'RELOAD') return [['table', 'reload', name]];
  if (action === 'START') await needReady(session.client, event ? fillIn(name, event) : name);
  return [[action.toLowerCase(), name, ...(job === undefined ? [] : action === 'HALT' ? ['--at', job] : [job])]];
}

function readOperands(verb: ZjosVerb, words: string[]): Operands {
  const firstOption = words.findIndex((word) => word.startsWith('-'));
  const own = firstOption < 0 ? [...words] : words.slice(0, firstOption);
  const operands: Operands = { action: '', options: firstOption < 0 ? [] : words.slice(firstOption) };
  const actions: string[] = ZJOS_WORDS[verb];
  const name = verb.toUpperCase();
  if (actions.length > 0) {
    const typed = own.shift()?.toUpperCase() ?? '';
    operands.action = (verb === 'scd' && SHORT_FORMS.get(typed)) || typed;
    if (!actions.includes(operands.action)) {
      throw invalid(`${name} takes one of ${actions.join(', ')}.${didYouMean(typed, actions)}`);
    }
  }
  for (const word of own) {
    const [, key, value] = /^(TAB|JOB)=(.+)$/i.exec(word) ?? [];
    if (key === undefined) throw invalid(`${name} does not take "${word}". Write TAB=name or JOB=name.`);
    operands[key.toUpperCase() === 'TAB' ? 'table' : 'job'] = value;
  }
  return operands;
}

export async function currentTable({ client, table }: Session): Promise<string> {
  if (table !== undefined) return table;
  const { currentTable, tables } = await client.call('status', {});
  const names = tables.map(({ name }) => name);
  const current = currentTable ?? (names.length === 1 ? names[0] : undefined);
  if (current !== undefined) return current;
  if (names.length === 0) throw new Refusal('conflict', 'No table is loaded. Load one: estafet table load FILE');
  throw new Refusal('conflict', `There is no current table. Choose one with SCD LOAD TAB=name: ${listNames(names)}.`);
}

const WAYS_TO_READY = {
  INACTIVE: 'SCD INIT lets work start again.',
  ACTIVE: 'Wait for its cycle to end, or close it with SCD REFRESH.',
  HALTED: 'SCD RESUME goes on with its cycle, and SCD REFRESH closes it.',
  PASSIVE: 'Its cycle has ended: SCD REFRESH makes it READY.',
};

async function needReady(client: Client, table: string): Promise<void> {
  const { name, state } = await client.call('table', { table });
  if (state !== 'READY')
    throw new Refusal('conflict', `${name} is ${state}, and START needs READY. ${WAYS_TO_READY[state]}`);
}
