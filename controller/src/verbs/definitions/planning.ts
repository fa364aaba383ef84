// simulate and advise, on table files or on loaded tables.
import { existsSync, statSync } from 'node:fs';
import { ENCODING_OPTION } from '@estafet/shared/command-line';
import { EXIT, invalid, Refusal } from '@estafet/shared/errors';
import { formatFinding } from '@estafet/shared/findings';
import { isName } from '@estafet/shared/names';
import { printable } from '@estafet/shared/text/printable';
import { parseDate } from '@estafet/shared/time/dates';
import type { Command } from 'commander';
import type { SiteSimulation } from '../../contract/shapes/site-plan.ts';
import type { Simulation } from '../../contract/shapes/tables.ts';
import type { FileOptions as Files, Subjects } from '../../planning/from-files.ts';
import type { Subject } from '../../planning/playable.ts';
import type { WhatIf } from '../../planning/scenario.ts';
import type { TableSource } from '../../table/source.ts';
import type { Session } from '../session.ts';
import { renderAdvice } from '../text/advice.ts';
import { paragraphs } from '../text/layout.ts';
import { gather, busy, needsOperator, show, showing, type Showing, UNFOLD_OPTION, VALUES_OPTION } from './define.ts';

type Options = Showing & WhatIf & Files & { unfold?: boolean; all?: boolean };

const TO_SUPPOSE = 'To suppose an event, add --event; "--event all" brings every one that is awaited.';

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

async function subjectsOf(session: Session, paths: string[], files: Files): Promise<Subjects> {
  needsOperator(session, 'That reads a file');
  const { subjectsFromFiles } = await import('../../planning/from-files.ts');
  const read = await busy(session, paths.length > 1 ? 'Reading the tables' : 'Reading the table', () =>
    subjectsFromFiles(paths, files, session.client, session.durations),
  );
  for (const finding of read.findings) session.note(`${printable(formatFinding(finding))}\n`);
  return read;
}

/** Undefined for the name of a loaded table. */
async function subjectOf(session: Session, table: string, files: Files): Promise<Subject | undefined> {
  if (meansLoadedTable(table, files, session.place)) return undefined;
  if (isFolder(session, table)) throw invalid(`${table} is a folder. Give the file of one table.`);
  return (await subjectsOf(session, [table], files)).subjects[0];
}

function isFolder({ place }: Session, typed: string): boolean {
  return place !== 'controller' && existsSync(typed) && statSync(typed).isDirectory();
}

/** A folder is meant only if no loaded table has its name. */
async function meansFolder(session: Session, typed: string): Promise<boolean> {
  if (!isFolder(session, typed)) return false;
  if (!isName(typed)) return true;
  return session.client.call('durations', { table: typed }).then(
    () => false,
    (error: unknown) => {
      if (error instanceof Refusal) return true;
      throw error;
    },
  );
}

async function simulateOne(session: Session, table: string, files: Files, whatIf: WhatIf): Promise<Simulation> {
  const subject = await subjectOf(session, table, files);
  if (!subject) return session.client.call('simulate', { table, ...whatIf });
  const { simulate } = await import('../../planning/simulate.ts');
  return busy(session, 'Simulating', () => simulate(subject, whatIf, Date.now()));
}

/** Files alone are played here. With a loaded table among them, the controller plays them all. */
async function simulateSeveral(
  session: Session,
  operands: string[],
  { all, ...files }: Files & { all?: boolean },
  whatIf: WhatIf,
): Promise<SiteSimulation> {
  const [tables, paths]: [string[], string[]] = [[], []];
  for (const typed of new Set(operands)) {
    const isPath = (await meansFolder(session, typed)) || !meansLoadedTable(typed, {}, session.place);
    (isPath ? paths : tables).push(typed);
  }
  if (!all && tables.length === 0) {
    const { subjects, named } = await subjectsOf(session, paths, files);
    const { simulateSubjects } = await import('../../planning/simulate.ts');
    return busy(session, 'Simulating', () => simulateSubjects(subjects, { whatIf, named, now: Date.now() }));
  }
  if (files.calendar !== undefined) throw invalid('--calendar goes only with table files, and not with loaded tables.');
  if (files.values !== undefined && paths.length === 0) throw invalid('--values goes only with table files.');
  const sources: TableSource[] = [];
  if (paths.length > 0) {
    needsOperator(session, 'That reads a file');
    const found = await (await import('../../planning/from-files.ts')).sourcesAt(paths, files.values);
    sources.push(...found.files, ...found.inFolders);
  }
  return session.client.call('simulateSite', { tables, sources, all, ...whatIf });
}

export function addPlanningVerbs(program: Command, session: Session): void {
  planning(
    program,
    'simulate [table...]',
    'Play a cycle of a table, or several tables together, on a virtual clock. Give names, files or a folder. Nothing runs',
    'simulate nightly.yaml --slow EXTRACT=2h',
    'simulate nightly --fail POST.update=8,once --down edge=45m --event "message:RATES READY@23:30"',
    'simulate feed billing --slow feed/LOAD=2h',
    'simulate --all --date 2027-03-31 --event all',
  )
    .option('--all', "play the whole site's night, with any table that is named or given as a file")
    .option('--at <time>', 'when the named tables start (default: as scheduled)')
    .option(
      '--fail <[table/]job[.step]=cc>',
      'it ends with this cc or abend in every run, or with ",once" in the first',
      gather,
    )
    .option('--slow <[table/]job[.step]=duration>', 'it takes this much longer', gather)
    .option('--down <system[=duration]>', 'its agent is away, for good or for this long', gather)
    .option(
      '--event <[kind:]text[@time]>',
      'a message, command, file, condition or outside job that comes; or "all"',
      gather,
    )
    .option(...UNFOLD_OPTION)
    .option('--no-standing-flags', "leave out a loaded table's holds, bypasses and deletes that were set with --always")
    .action(async (tables: string[], { json, unfold, all, calendar, values, ...options }: Options) => {
      const { date, at, fail, slow, down, event, standingFlags } = options;
      const whatIf = { date, at, fail, slow, down, event, standingFlags };
      const [first] = tables;
      if (first === undefined && !all)
        throw invalid("Name the tables, their files or their folder. For the whole site's night, give --all.");
      const preamble = ({ notes, status }: Simulation | SiteSimulation): string[] => [
        ...['A simulation: nothing has run.', ...notes],
        ...(status === 'active' ? [TO_SUPPOSE] : []),
      ];
      let simulation: Simulation | SiteSimulation;
      if (first !== undefined && tables.length === 1 && !all && !(await meansFolder(session, first))) {
        simulation = await simulateOne(session, first, { calendar, values }, whatIf);
        const { renderReport } = await import('../report/text.ts');
        show(
          session,
          { json },
          simulation,
          (shown, style) => `${paragraphs(preamble(shown))}\n${renderReport(shown, style, { unfold })}`,
        );
      } else {
        simulation = await simulateSeveral(session, tables, { all, calendar, values }, whatIf);
        const { renderSiteSimulation } = await import('../text/site-simulation.ts');
        show(session, { json }, simulation, (shown, style) => renderSiteSimulation(shown, preamble(shown), style));
      }
      session.exitCode = simulation.status === 'complete' ? EXIT.done : EXIT.failed;
    });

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
