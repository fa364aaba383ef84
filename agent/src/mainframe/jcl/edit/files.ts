// `estafet jcl`, on files: each is read in whatever encoding it has, and written back in the same.
import {
  accessSync,
  chmodSync,
  chownSync,
  constants,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { invalid, messageOf, Refusal } from '@estafet/shared/errors';
import { type Finding, formatFinding } from '@estafet/shared/findings';
import { createTwoFilesPatch } from 'diff';
import type { ResolvedJob } from '../model.ts';
import { environmentOf } from '../resolve/members.ts';
import { readJobs } from '../resolve/resolve.ts';
import type { JclEnvironment } from '../environment.ts';
import { splitLines } from '../syntax/cards.ts';
import { encodeLike, readMemberFile } from '../syntax/encoding.ts';
import { Reporter } from '../syntax/reporter.ts';
import { asJob, type MemberOptions } from '../verify/files.ts';
import { type Change, changeMember } from './change.ts';
import { checkSameMeaning, formatMember, type Style } from './format.ts';
import { listJob } from './listing.ts';

export interface Expanded {
  /** Both are empty if any finding is an error. */
  jobs: ResolvedJob[];
  listing: string;
  findings: Finding[];
}

export interface Rewrite {
  file: string;
  before: string;
  after: string;
  bytes: Buffer;
}

export function expandFile(file: string, options: MemberOptions): Expanded {
  const reporter = new Reporter();
  const all = readJobs(file, readMemberFile(file).text, environmentFor(file, options), reporter);
  const readings = reporter.errors === 0 ? all : [];
  return {
    jobs: readings.map(({ job }) => job),
    listing: readings.map(listJob).join(''),
    findings: reporter.findings(file),
  };
}

export function formatFile(file: string, style: Style, options: MemberOptions): Promise<Rewrite> {
  return rewrite(file, (before) => {
    const after = formatMember(file, before, style);
    checkSameMeaning(file, before, after, environmentFor(file, options));
    return after;
  });
}

export function changeFile(file: string, change: Change, options: MemberOptions): Promise<Rewrite> {
  return rewrite(file, (before) => {
    const after = changeMember(file, before, change);
    if (after === before) return after;
    const environment = environmentFor(file, options);
    const old = new Set(errorsIn(file, before, environment).map(({ message }) => message));
    const fresh = errorsIn(file, after, environment).filter(({ message }) => !old.has(message));
    if (fresh.length === 0) return after;
    throw invalid([`The change would leave ${file} with errors:`, ...fresh.map(formatFinding)].join('\n'));
  });
}

/** In the unified format, which `patch -p0` applies. */
export function diffOf({ file, before, after }: Rewrite): string {
  return createTwoFilesPatch(file, file, before, after, undefined, undefined, { context: 2 }).replace(
    /^(Index: .*\n)?=+\n/,
    '',
  );
}

/** An agent that reads the member meanwhile sees the old one or the new one, whole. */
export function writeRewrite({ file, bytes }: Rewrite): void {
  const path = realpathSync(file);
  const partial = join(dirname(path), `.${basename(path)}.${process.pid}.partial`);
  try {
    const { mode, uid, gid } = statSync(path);
    accessSync(path, constants.W_OK);
    writeFileSync(partial, bytes, { flush: true, mode: 0o600, flag: 'wx' });
    if (process.getuid?.() === 0) chownSync(partial, uid, gid);
    chmodSync(partial, mode);
    renameSync(partial, path);
  } catch (error) {
    rmSync(partial, { force: true });
    throw new Refusal('failed', `${file} could not be written: ${messageOf(error)}`, { cause: error });
  }
}

async function rewrite(file: string, edit: (text: string) => string): Promise<Rewrite> {
  const { text: before, bytes } = readMemberFile(file);
  const after = edit(before);
  const isSame = splitLines(after).join('\n') === splitLines(before).join('\n');
  if (isSame) return { file, before, after: before, bytes };
  return { file, before, after, bytes: await encodeLike(after, bytes, file) };
}

function errorsIn(file: string, text: string, environment: JclEnvironment): Finding[] {
  const reporter = new Reporter();
  readJobs(file, text, environment, reporter);
  return reporter.findings(file).filter(({ severity }) => severity === 'error');
}

function environmentFor(file: string, options: MemberOptions): JclEnvironment {
  return environmentOf(asJob(file, options), 'warning');
}
