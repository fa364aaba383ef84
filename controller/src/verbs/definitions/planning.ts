// simulate and advise, on a table file or on a loaded table.
import { statSync } from 'node:fs';
import { ENCODING_OPTION } from '@estafet/shared/command-line';
import { EXIT, invalid } from '@estafet/shared/errors';
import { formatFinding } from '@estafet/shared/findings';
import { isName } from '@estafet/shared/names';
import { printable } from '@estafet/shared/text/printable';
import { parseDate } from '@estafet/shared/time/dates';
import type { Command } from 'commander';
import type { Subject, WhatIf } from '../../planning/scenario.ts';
import type { Session } from '../session.ts';
import { renderAdvice } from '../text/advice.ts';
import { paragraphs } from '../text/layout.ts';
import { busy, needsOperator, show, showing, type Showing, UNFOLD_OPTION, VALUES_OPTION } from './define.ts';

/** What goes with a table file, and not with a loaded table. */
interface Files {
  calendar?: string;
  values?: string;
}

type Options = Showing & WhatIf & Files & { unfold?: boolean };

const TO_SUPPOSE = 'To suppose an event, add --event; "--event all" brings every one that is awaited.';

const gather = (typed: string, earlier: string[] = []): string[] => [...earlier, typed];

function planning(program: Command, usage: string, description: string, ...examples: string[]): Command {
  return showing(program, usage, description, ...examples)
    .option(...ENCODING_OPTION)
    .option('--date <date>', 'the business date (default: today)', parseDate)
    .option('--calendar <file>', "a calendar file to use in place of a table file's calendar")
    .option(...VALUES_OPTION);
}

/** A file of that name comes first. A folder does not: a table often has one of its own name. */
export function meansLoadedTable(typed: string, { calendar, values }: Files, place: Session['place']): boolean {
  if (!isName(typed) || (place !== 'controller' && statSync(typed, { throwIfNoEntry: false })?.isFile())) return false;
  if (calendar === undefined && values === undefined) return true;
  throw invalid(
    `${calendar === undefined ? '--values' : '--calendar'} goes only with a table file, and ${typed} names a loaded table.`,
  );
}

/** Undefined for the name of a loaded table. */
async function subjectOf(session: Session, table: string, files: Files): Promise<Subject | undefined> {
  if (meansLoadedTable(table, files, session.place)) return undefined;
  needsOperator(session, 'That reads a file');
  const { subjectFromFile } = await import('../../planning/from-files.ts');
  const { findings, ...subject } = await busy(session, 'Reading the table', () =>
    subjectFromFile(table, files, session.client, session.durations),
  );
  for (const finding of findings) session.note(`${printable(formatFinding(finding))}\n`);
  return subject;
}

export function addPlanningVerbs(program: Command, session: Session): void {
  planning(
    program,
    'simulate <table>',
    'Play a cycle of a table, or of a table file, on a virtual clock. Nothing runs',
    'simulate nightly.yaml --slow EXTRACT=2h',
    'simulate nightly --fail POST.update=8,once --down edge=45m --event "message:RATES READY@23:30"',
  )
    .option('--at <time>', 'when the cycle starts (default: as scheduled)')
    .option(
      '--fail <job[.step]=cc>',
      'it ends with this cc or abend in every run, or with ",once" in the first',
      gather,
    )
    .option('--slow <job[.step]=duration>', 'it takes this much longer', gather)
    .option('--down <system[=duration]>', 'its agent is away, for good or for this long', gather)
    .option(
      '--event <[kind:]text[@time]>',
      'a message, command, file, condition or outside job that comes; or "all"',
      gather,
    )
    .option(...UNFOLD_OPTION)
    .option('--no-standing-flags', "leave out a loaded table's holds, bypasses and deletes that were set with --always")
    .action(
      async (
        table: string,
        { json, unfold, calendar, values, date, at, fail, slow, down, event, standingFlags }: Options,
      ) => {
        const whatIf = { date, at, fail, slow, down, event, standingFlags };
        const subject = await subjectOf(session, table, { calendar, values });
        const simulation = subject
          ? await busy(session, 'Simulating', async () =>
              (await import('../../planning/simulate.ts')).simulate(subject, whatIf, Date.now()),
            )
          : await session.client.call('simulate', { table, ...whatIf });
        const { renderReport } = await import('../report/text.ts');
        show(
          session,
          { json },
          simulation,
          (shown, style) =>
            `${paragraphs(['A simulation: nothing has run.', ...shown.notes, ...(shown.status === 'active' ? [TO_SUPPOSE] : [])])}\n${renderReport(shown, style, { unfold })}`,
        );
        session.exitCode = simulation.status === 'complete' ? EXIT.done : EXIT.failed;
      },
    );

  planning(
    program,
    'advise <table>',
    'Find triggers that could be earlier, and readers that race their writers. Nothing is changed',
    'advise nightly.yaml',
  ).action(async (table: string, { json, calendar, values, date }: Options) => {
    const subject = await subjectOf(session, table, { calendar, values });
    const advice = subject
      ? await busy(session, 'Looking for advice', async () =>
          (await import('../../planning/advise.ts')).advise(subject, date, Date.now()),
        )
      : await session.client.call('advise', { table, date });
    show(session, { json }, advice, renderAdvice);
  });
}
