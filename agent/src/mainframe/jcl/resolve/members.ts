// JclEnvironment as they are on this host: its libraries, its site file, its data sets and its clock.
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import type { JobOrder } from '@estafet/protocol/jobs';
import { DEFAULT_CALENDAR } from '@estafet/shared/time/calendar';
import { Catalogue } from '../../datasets/catalogue.ts';
import { listFolder } from '../../datasets/stored.ts';
import { readSite } from '../site.ts';
import { readMemberFile } from '../syntax/encoding.ts';
import type { JclEnvironment, Member } from '../environment.ts';

/** The folders that a job is read and run with. */
export interface Folders {
  libraries: readonly string[];
  datasets: string;
}

/** In order of preference, so that a procedure may share its name with the job that calls it. */
const EXTENSIONS = ['.PROC', '.PRC', '.INC', '.INCL', '', '.JCL', '.TXT'];

export function environmentOf(
  { order, system, libraries, datasets }: Folders & { order: JobOrder; system: string },
  notAtHand: JclEnvironment['notAtHand'],
): JclEnvironment {
  const site = readSite(libraries);
  const catalogue = new Catalogue(datasets);
  const { table, workload, orderId, run, date, cycleTime, workingDays = DEFAULT_CALENDAR } = order;
  const plain = Object.entries(order.env).flatMap(([name, value]) =>
    typeof value === 'string' ? [[name, value] as const] : [],
  );
  return {
    findMember: (name, jcllib) =>
      findMember(name, [...jcllib.map((each) => catalogue.pathOf(each)), ...site.procedures, ...libraries]),
    symbols: site.symbols,
    user: order.user ?? ownAccount(),
    runInfo: { table, workload, system, orderId, run, date, cycleTime, workingDays, env: Object.fromEntries(plain) },
    now: new Date(),
    notAtHand,
  };
}

function findMember(name: string, folders: readonly string[]): Member | undefined {
  for (const folder of folders.filter((each) => statSync(each, { throwIfNoEntry: false })?.isDirectory())) {
    const files = listFolder(folder).filter((file) => file.toUpperCase().startsWith(name));
    const candidates = EXTENSIONS.flatMap((extension) =>
      files.filter((file) => file.toUpperCase() === name + extension),
    );
    const member = candidates.map((file) => join(folder, file)).flatMap(readIfStatements)[0];
    if (member) return member;
  }
  return undefined;
}

/** The job library also holds programs and jobs, which may have the name of a procedure and are not it. */
function readIfStatements(file: string): Member[] {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile() || isProgram(file)) return [];
  const { text } = readMemberFile(file);
  const firstStatement = /^\/\/(?!\*)\S*\s+(\S+)/m.exec(text)?.[1];
  return firstStatement?.toUpperCase() === 'JOB' ? [] : [{ file, text }];
}

function isProgram(file: string): boolean {
  const head = Buffer.alloc(4);
  const descriptor = openSync(file, 'r');
  try {
    readSync(descriptor, head);
  } finally {
    closeSync(descriptor);
  }
  return head.toString('latin1').startsWith('#!') || head.toString('latin1') === '\x7fELF';
}

function ownAccount(): string {
  try {
    return userInfo().username;
  } catch {
    // In a container, the process may run under a number that has no name.
    return process.env.USER ?? 'estafet';
  }
}
