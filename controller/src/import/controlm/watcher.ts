// A file watcher becomes a trigger. Where a trigger cannot say the same, as with a date in the name, it is a job that looks.
import { invalid } from '@estafet/shared/errors';
import { LOCAL_SYSTEM } from '@estafet/shared/names';
import type { Ledger } from '../report.ts';
import { durationText } from '../written.ts';
import type { Node } from './model.ts';
import type { Script } from './script.ts';
import { textOf, type Variables } from './variables.ts';
import type { Element } from './xml.ts';

const CARRIED =
  /^FileWatch-(FILE_PATH|MODE|MIN_DET_SIZE|INT_FILE_SEARCHES|INT_FILESIZE_COMPARISON|NUM_OF_ITERATIONS)$/i;
const UNSET = /^(0*|NOW|N|NO_M(IN|AX)_AGE|Not in use.*)$/i;
const DEFAULT_SECONDS = { search: 60, comparison: 10 };
const DEFAULT_COMPARISONS = 3;

export function isWatcher(element: Element): boolean {
  return [element.word('TASKTYPE'), element.word('APPL_TYPE')].some((kind) => /^FILE[ _]?WATCH/.test(kind));
}

export function fillWatch({ element, workload }: Node, variables: Variables, script: Script, ledger: Ledger): void {
  const settings = variables.definitions.filter(({ name }) => /^FileWatch-/i.test(name));
  const setting = (name: string): string =>
    settings.findLast((each) => each.name.toUpperCase() === `FILEWATCH-${name}`)?.text.trim() ?? '';
  const number = (name: string): number => (/^\d{1,15}$/.test(setting(name)) ? Number(setting(name)) : 0);
  const typed =
    setting('FILE_PATH') ||
    element.take('FILE_PATH', 'FILENAME', 'FILE_NAME') ||
    (variables.has('FILE_PATH') ? '%%FILE_PATH' : '');
  if (typed === '') throw invalid('The export does not say which file it watches.');
  const path = variables.evaluate(typed.replace(/^"(.*)"$/, '$1'));
  const [file, leastBytes, isDeletion] = [textOf(path), number('MIN_DET_SIZE'), /^DEL/i.test(setting('MODE'))];
  const settle =
    (number('INT_FILESIZE_COMPARISON') || DEFAULT_SECONDS.comparison) *
    (number('NUM_OF_ITERATIONS') || DEFAULT_COMPARISONS);

  const isTrigger = file !== undefined && leastBytes === 0 && !isDeletion;
  if (isTrigger) {
    const [system = LOCAL_SYSTEM] = [workload.system ?? []].flat();
    workload.after.push([{ file, system, settle: durationText(settle) }]);
    element.settle(
      'approximate',
      ['TASKTYPE', 'APPL_TYPE'],
      'It is now a file trigger, which waits for as long as it takes, and takes one version of a file once.',
    );
  } else {
    const pause = number('INT_FILE_SEARCHES') || DEFAULT_SECONDS.search;
    workload.run = watchText(script.bind('WATCHED', path), { pause, settle, leastBytes, isDeletion });
    if (number('TIME_LIMIT') > 0) workload.timeout = durationText(number('TIME_LIMIT') * 60);
    element.settle(
      'approximate',
      ['TASKTYPE', 'APPL_TYPE'],
      'It is now a job that looks for the file until it is there.',
    );
  }
  for (const { name, text, element: variable } of settings) {
    if (CARRIED.test(name) || UNSET.test(text.trim()) || (!isTrigger && /TIME_LIMIT$/i.test(name))) continue;
    variable.settleWhole('dropped', `%%${name} has no counterpart.`);
    if (/(START_TIME|_AGE)$/i.test(name)) ledger.hold(workload, `Without %%${name} it could accept a file too soon.`);
  }
}

function watchText(
  name: string,
  watch: { pause: number; settle: number; leastBytes: number; isDeletion: boolean },
): string {
  const { pause, settle, leastBytes, isDeletion } = watch;
  const opening = [
    'IFS=',
    `size() { for file in $${name}; do [ -f "$file" ] && wc -c < "$file" | tr -d ' ' && return; done; }`,
  ];
  const loop = isDeletion
    ? [`while [ -n "$(size)" ]; do sleep ${pause}; done`]
    : [
        `until seen=$(size); [ "\${seen:--1}" -ge ${leastBytes} ] && sleep ${settle} && [ "$(size)" = "$seen" ]; do`,
        `  sleep ${pause}`,
        'done',
      ];
  return `${[...opening, ...loop].join('\n')}\n`;
}
