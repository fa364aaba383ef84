import { resolve } from 'node:path';
import { type Change, changeFile, diffOf, expandFile, formatFile, type Rewrite, writeRewrite } from '@estafet/agent';
import { EXIT, invalid, Refusal } from '@estafet/shared/errors';
import { formatFinding, hasErrors } from '@estafet/shared/findings';
import { printable } from '@estafet/shared/text/printable';
import { type MemberFlags, memberOptionsOf } from './member-options.ts';

interface RewriteFlags {
  write?: boolean;
  json?: boolean;
}

export type ExpandFlags = MemberFlags & { json?: boolean };
export type FormatFlags = RewriteFlags & { onePerLine?: boolean; order?: string; check?: boolean };
export type ChangeFlags = RewriteFlags & Change & { delete?: boolean };

export async function expand(file: string, flags: ExpandFlags): Promise<void> {
  const { jobs, listing, findings } = expandFile(file, await memberOptionsOf(flags));
  if (flags.json) process.stdout.write(`${JSON.stringify({ jobs, findings }, null, 2)}\n`);
  else {
    show(listing);
    process.stderr.write(printable(findings.map((finding) => `${formatFinding(finding)}\n`).join('')));
  }
  if (hasErrors(findings)) process.exitCode = EXIT.badInput;
}

export async function format(files: string[], flags: FormatFlags): Promise<void> {
  const options = await memberOptionsOf({});
  const order = flags.order?.split(',').map((keyword) => keyword.trim()) ?? [];
  const style = { isOnePerLine: flags.onePerLine === true, order };
  const rewrites = await rewriteAll(files, (file) => formatFile(file, style, options));
  if (!flags.write && !flags.check && !flags.json)
    return show(rewrites.map(({ after }) => after.replace(/\n?$/, '\n')).join(''));
  if (conclude(rewrites, flags) > 0 && flags.check) process.exitCode = EXIT.failed;
}

export async function change(files: string[], flags: ChangeFlags): Promise<void> {
  if (flags.to === undefined && !flags.delete) throw invalid('Give the new value with --to, or use --delete.');
  const options = await memberOptionsOf({});
  conclude(await rewriteAll(files, (file) => changeFile(file, flags, options)), flags);
}

/** All or none, so that a library is never left half changed by a member that cannot be. */
async function rewriteAll(files: string[], rewrite: (file: string) => Promise<Rewrite>): Promise<Rewrite[]> {
  const [rewrites, refusals]: [Rewrite[], string[]] = [[], []];
  for (const file of new Map(files.map((each) => [resolve(each), each])).values()) {
    try {
      rewrites.push(await rewrite(file));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      refusals.push(error.message);
    }
  }
  if (refusals.length === 0) return rewrites;
  throw invalid(printable([...refusals, 'No file was changed.'].join('\n')));
}

/** Gives the number of files that differ. */
function conclude(rewrites: Rewrite[], { write = false, json }: RewriteFlags): number {
  const changed = rewrites.filter(({ before, after }) => before !== after);
  for (const rewrite of write ? changed : []) {
    writeRewrite(rewrite);
    if (!json) show(`${rewrite.file}\n`);
  }
  if (json) {
    const files = changed.map((rewrite) => ({ file: rewrite.file, diff: diffOf(rewrite) }));
    process.stdout.write(`${JSON.stringify({ written: write, files }, null, 2)}\n`);
    return changed.length;
  }
  if (!write) show(changed.map(diffOf).join(''));
  const advice = !write && changed.length > 0 ? ' Add --write to change them.' : '';
  process.stderr.write(
    `${changed.length} of ${rewrites.length} files ${write ? 'changed' : 'would change'}.${advice}\n`,
  );
  return changed.length;
}

/** What goes to a file or a pipe is a member or a patch, and must stay exact. */
function show(text: string): void {
  process.stdout.write(process.stdout.isTTY ? printable(text) : text);
}
