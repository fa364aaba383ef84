// Turns a list of jobs into the lines of a batch.
import { invalid } from '@estafet/shared/errors';
import { didYouMean, listNames } from '@estafet/shared/names';
import type { Command } from 'commander';
import { splitWords } from '../console-line/line.ts';
import type { JobView } from '../contract/shapes/search.ts';
import { shellWord } from '../lib/shell-word.ts';

/** Each line has its own. */
const OWN_OPTIONS = /^--(cycle|date|status)(=|$)/;

function hasOption(verb: Command, name: string): boolean {
  return verb.options.some(({ long }) => long === name);
}

function changesWorkload(verb: Command): boolean {
  return verb.registeredArguments[1]?.name() === 'workload' && hasOption(verb, '--dry-run');
}

/** `typed` is a verb with its options, such as `rerun --from-step failed`. */
export function batchWriter(program: Command, typed: string): (jobs: JobView[]) => string {
  const [name = '', ...options] = splitWords(typed);
  const verbs = program.commands.filter(changesWorkload);
  const verb = verbs.find((each) => each.name() === name.toLowerCase());
  if (!verb) {
    const names = verbs.map((each) => each.name());
    const fix = didYouMean(name, names) || ` Give one of ${listNames(names, 20)}.`;
    throw invalid(`--batch takes a verb that changes a workload, and "${name}" is none.${fix}`);
  }
  const own = options.find((word) => OWN_OPTIONS.test(word));
  if (own !== undefined) throw invalid(`Give ${own} to "jobs" itself: each line names its own cycle and status.`);
  if (/[\r\n]/.test(options.join(''))) throw invalid('The options in --batch must fit on one line.');

  const lineFor = (job: JobView): string => {
    const operands = [job.table, job.name];
    // With its status, the line is refused if a colleague has dealt with the job since it was listed.
    const address = ['--cycle', job.cycle, ...(hasOption(verb, '--status') ? ['--status', job.status] : [])];
    const words = operands.some((word) => word.startsWith('-'))
      ? [...address, ...options, '--', ...operands]
      : [...operands, ...address, ...options];
    return `${isBeyondChange(job) ? '# Its cycle is closed: ' : ''}${[verb.name(), ...words].map(shellWord).join(' ')}\n`;
  };
  return (jobs) =>
    jobs
      .toSorted((a, b) => a.date.localeCompare(b.date))
      .map(lineFor)
      .join('');
}

/** A line for it would have the whole batch refused. */
export function isBeyondChange({ closed, status }: JobView): boolean {
  return closed && status !== 'running';
}
