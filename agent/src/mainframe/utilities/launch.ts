// A utility runs as `estafet-agent utility REQUEST`, and leaves its result in a file beside the request.
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { invalid, Refusal } from '@estafet/shared/errors';
import { writeRecords } from '../records/records.ts';
import { agentCommand } from '../../host/agent-command.ts';
import type { Utility, UtilityRequest, UtilityResult } from './step/utility.ts';
import { idcams } from './idcams/idcams.ts';
import { iebgener } from './iebgener/iebgener.ts';
import { sort } from './sort/sort.ts';

const VERSION = 1;

/** Stores the request, and gives the command that carries it out. */
export function prepareUtility(request: UtilityRequest, requestPath: string): string[] {
  rmSync(resultPathOf(requestPath), { force: true });
  writeFileSync(requestPath, JSON.stringify({ version: VERSION, ...request }));
  return [...agentCommand(), 'utility', requestPath];
}

/** There is none if the process was killed or crashed. */
export function readUtilityResult(requestPath: string): UtilityResult | undefined {
  const path = resultPathOf(requestPath);
  return existsSync(path) ? readStored<UtilityResult>(path) : undefined;
}

/** The utility's side of `prepareUtility`. */
export async function runStoredRequest(requestPath: string): Promise<UtilityResult> {
  const request = readStored<UtilityRequest>(requestPath);
  const utility = findUtility(request.program);
  if (utility === undefined) throw new Refusal('not-found', `${request.program} is not a built-in utility.`);
  const result = await utility.run(request);
  const stored = Buffer.from(JSON.stringify({ version: VERSION, ...result }));
  writeRecords({ path: resultPathOf(requestPath), format: 'text' }, [stored]);
  return result;
}

function resultPathOf(requestPath: string): string {
  return `${requestPath}.result`;
}

function readStored<T>(path: string): T {
  let stored: { version?: unknown };
  try {
    stored = { ...(JSON.parse(readFileSync(path, 'utf8')) as object) };
  } catch (error) {
    throw error instanceof SyntaxError ? invalid(`${path} is damaged: ${error.message}`) : error;
  }
  const { version, ...content } = stored;
  if (version === VERSION) return content as T;
  throw invalid(`${path} has format ${String(version)}, and this release reads format ${VERSION}.`);
}

const UTILITIES: readonly Utility[] = [sort, iebgener, idcams];

export function findUtility(program: string): Utility | undefined {
  return UTILITIES.find(({ names }) => names.includes(program.toUpperCase()));
}
