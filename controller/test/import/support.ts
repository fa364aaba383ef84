import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { addDays } from '@estafet/shared/time/dates';
import { admits } from '../../src/time/selection.ts';
import { fillTemplates } from '@estafet/shared/time/templates';
import type { Calendar } from '@estafet/shared/time/types';
import { parse } from 'yaml';
import { importFiles, type ImportOptions } from '../../src/import/import.ts';
import type { SourceKind } from '../../src/import/source.ts';
import type { TableDefinition } from '../../src/table/definition.ts';
import { readTables } from '../../src/table/read.ts';

export const fixture = (name: string) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), 'utf8');

/** Imports texts as files. `job` gives a workload as it is written, and `tables` what the reader makes of them. */
export async function imported(
  kind: SourceKind,
  texts: string | Buffer | string[],
  options: Partial<ImportOptions> = {},
) {
  const dir = mkdtempSync(join(tmpdir(), 'estafet-import-'));
  try {
    const paths = [texts].flat().map((text, index) => {
      const path = join(dir, `in${index || ''}`);
      writeFileSync(path, text);
      return path;
    });
    const { files, report } = await importFiles(kind, paths, { out: 'out', ...options });
    const written = files.map(({ text }) => parse(text));
    const { tables } = await readTables(files, { timezone: 'UTC', today: '2026-01-01' });
    return {
      files,
      report,
      written,
      tables: tables.map(({ table }) => table),
      job: (name: string) => written.flatMap(({ workloads }) => workloads).find((each) => each.name === name),
      held: report.held.map(({ workload }) => workload),
      fateOf: (field: string) => report.fields.filter((fate) => fate.field === field).map(({ fidelity }) => fidelity),
      /** As MM-DD, the dates on which the first workload is due. */
      dueDates(from: string, to: string) {
        const [{ table }] = tables;
        const dates = [];
        for (let date = from; date <= to; date = addDays(date, 1)) {
          if (admits(table.workloads[0].when ?? {}, table.calendar as Calendar, date)) dates.push(date.slice(5));
        }
        return dates.join(' ');
      },
    };
  } finally {
    rmSync(dir, { recursive: true });
  }
}

/** The text and variables of a table's first job, on 1 March 2026. */
export function shellOf({ workloads: [workload], env, calendar }: TableDefinition) {
  const filled = Object.entries({ ...env, ...workload.env }).map(([name, value]) => [
    name,
    fillTemplates(value as string, '2026-03-01', calendar as Calendar),
  ]);
  const run = workload.body.kind === 'steps' ? workload.body.steps[0].run : '';
  return { run, env: { PATH: process.env.PATH, ESTAFET_RUN: '1', ...Object.fromEntries(filled) } };
}

export function outputOf(table: TableDefinition, dir: string) {
  const { run, env } = shellOf(table);
  return execFileSync(table.workloads[0].shell ?? '/bin/sh', ['-c', run], {
    cwd: dir,
    env: { HOME: dir, ...env },
    encoding: 'utf8',
    stdio: 'pipe',
  });
}

export const escaped = (text: string) => text.replace(/[^\w %.,/-]/gu, (character) => `&#${character.codePointAt(0)};`);
export const job = (name: string, attributes = '', inner = '') =>
  `<JOB JOBNAME="${name}" ${/TASKTYPE|CMDLINE/.test(attributes) ? '' : 'CMDLINE="true"'} ${attributes}>${inner}</JOB>`;
export const folder = (name: string, attributes: string, ...inner: string[]) =>
  `<FOLDER FOLDER_NAME="${name}" ${attributes}>\n${inner.join('\n')}\n</FOLDER>`;
export const exportOf = (...folders: string[]) => `<DEFTABLE>${folders.join('\n')}</DEFTABLE>`;
export const controlM = (...jobs: string[]) => imported('controlm', exportOf(folder('F', '', ...jobs)));
export const waits = (name: string, attributes = '') => `<INCOND NAME="${name}" ${attributes}/>`;
export const adds = (name: string, date = 'ODAT') => `<OUTCOND NAME="${name}" ODATE="${date}" SIGN="+"/>`;
export const on = (code: string, action: string) => `<ON STMT="*" CODE="${escaped(code)}">${action}</ON>`;
