// `estafet check` on this machine's files: documents, JCL members and, for a date, the jobs of tables.
import { basename, dirname, extname, isAbsolute, relative, resolve } from 'node:path';
import type { Finding } from '@estafet/shared/findings';
import { businessDate } from '../time/clock.ts';
import type { Calendar } from '@estafet/shared/time/types';
import { checkDocuments, type SoundTable } from '../table/check-files.ts';
import { readValues } from '../table/source.ts';
import { type Hosts, verifyTable } from '../verify/verify-table.ts';
import { type MemberFlags, memberOptionsOf } from './member-options.ts';

export interface Checked {
  findings: (Finding & { systems?: string[] })[];
  /** What was covered, a line each. */
  totals: string[];
}

export async function checkFiles(files: string[], flags: MemberFlags & { values?: string }): Promise<Checked> {
  const options = await memberOptionsOf(flags);
  const others = files.filter((file) => !['.yaml', '.yml', '.json'].includes(extname(file).toLowerCase()));
  const sites = files.filter((file) => basename(file) === 'jcl-site.yaml');
  const agent = others.length + sites.length > 0 ? await import('@estafet/agent') : undefined;
  const members = new Set(others.filter((file) => agent?.isJclFile(file)));
  const documents = await checkDocuments(
    files.filter((file) => !members.has(file) && !sites.includes(file)),
    readValues(flags.values),
  );
  const ofMembers = agent?.checkMembers([...members], options) ?? [];
  const ofJcl = [...sites.flatMap((file) => agent?.checkSiteFile(file) ?? []), ...ofMembers.flat()];
  const results = [
    { findings: [...documents.findings, ...ofJcl], totals: members.size > 1 ? [totalsOf(ofMembers)] : [] },
  ];
  for (const table of flags.date === undefined ? [] : documents.tables) {
    results.push(await checkJobs(table, flags, options.date, options.workingDays));
  }
  return { findings: results.flatMap(({ findings }) => findings), totals: results.flatMap(({ totals }) => totals) };
}

async function checkJobs(
  { file, table, placeOf }: SoundTable,
  flags: MemberFlags,
  typedDate: string,
  given?: Calendar,
): Promise<Checked> {
  const start = { file, line: 1, column: 1 };
  const calendar = given ?? table.calendar;
  if (typeof calendar === 'string') {
    const message = `The jobs were not checked: ${table.name} uses the calendar "${calendar}". Give its file with --calendar.`;
    return { findings: [{ ...start, severity: 'warning', code: 'not-checked', message }], totals: [] };
  }
  const date = flags.date === 'today' ? businessDate({ calendar, timezone: table.timezone }, Date.now()) : typedDate;
  const subject = { table, calendar, date, placeOf: (workload: string) => ({ ...start, ...placeOf(workload) }) };
  const { findings, checked } = await verifyTable(subject, thisMachine(dirname(file), flags));
  return {
    findings: findings.map((finding) => ({
      ...finding,
      file: isAbsolute(file) ? finding.file : relative('.', finding.file),
    })),
    totals: [
      `${table.name} on ${date}: checked the jobs of ${checked} of its ${table.workloads.length} workloads, on this machine.`,
    ],
  };
}

/** As under `estafet run`, every system works in the table's folder. */
function thisMachine(folder: string, { library, datasets }: MemberFlags): Hosts {
  const folders = {
    workdir: resolve(folder),
    libraries: library?.map((each) => resolve(each)),
    datasets: datasets && resolve(datasets),
  };
  return {
    hostOf: () => 'local',
    verify: async (system, query) => (await import('@estafet/agent')).verifyHere(query, { system, ...folders }),
  };
}

function totalsOf(members: Finding[][]): string {
  const worst = members.map((findings) =>
    ['error', 'warning'].find((level) => findings.some(({ severity }) => severity === level)),
  );
  const count = (level?: string): number => worst.filter((each) => each === level).length;
  return `JCL members: ${count()} clean, ${count('warning')} with warnings, ${count('error')} with errors.`;
}
