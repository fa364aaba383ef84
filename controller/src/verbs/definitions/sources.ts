// Files travel under their full paths, so that `table reload` finds them from any folder.
import { resolve, sep } from 'node:path';
import { Refusal } from '@estafet/shared/errors';
import type { Finding } from '@estafet/shared/findings';
import { PreviewOutdated } from '../../contract/faults.ts';
import type { GivenValues } from '../../table/definition.ts';
import type { TableSource } from '../../table/source.ts';
import type { Session } from '../session.ts';
import { needsOperator } from './define.ts';

export async function readSource(session: Session, file: string, given?: GivenValues): Promise<TableSource> {
  needsOperator(session, 'This reads a file of yours');
  const { gatherSource } = await import('../../table/source.ts');
  return { ...(await gatherSource(file, given)), file: resolve(file) };
}

/** Those of `--values`, or undefined without it. */
export async function givenValues(session: Session, file: string | undefined): Promise<GivenValues | undefined> {
  if (file === undefined) return undefined;
  needsOperator(session, 'This reads a file of yours');
  const { readValues } = await import('../../table/source.ts');
  return { ...readValues(file), valuesFile: resolve(file) };
}

/** Shortens the paths again in what comes back. */
export async function withShortPaths<Result extends { findings: Finding[] }>(call: Promise<Result>): Promise<Result> {
  const here = process.cwd() + sep;
  const shorten = (line: string): string => (line.startsWith(here) ? line.slice(here.length) : line);
  try {
    const result = await call;
    return { ...result, findings: result.findings.map((finding) => ({ ...finding, file: shorten(finding.file) })) };
  } catch (error) {
    if (!(error instanceof Refusal) || error instanceof PreviewOutdated) throw error;
    throw new Refusal(error.kind, error.message.split('\n').map(shorten).join('\n'));
  }
}
