// The launcher must fit the host's own GnuCOBOL, so it is compiled there, when a step first needs it.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { mkdtemp, open, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { ABEND } from '@estafet/shared/conditions';
import { messageOf } from '@estafet/shared/errors';
import { makeFolder } from '@estafet/shared/folders';
import { DATA_SET_LIMITS } from '@estafet/shared/limits';
import { HostError } from '../../job/job.ts';
import { locateProgram } from '../../job/programs.ts';

/** The program that calls a module, and the library that is loaded into an executable. */
export type LauncherForm = 'launcher' | 'estafet-cobol.so';

const underWay = new Map<string, Promise<void>>();

export async function ensureLauncher(form: LauncherForm, cacheFolder: string): Promise<string> {
  const compiler = findCompiler();
  const sources = launcherSources();
  const { size, mtimeMs } = statSync(compiler);
  const hash = createHash('sha256').update(JSON.stringify([sources, compiler, size, mtimeMs, process.arch]));
  const target = join(cacheFolder, hash.digest('hex').slice(0, 16), form);
  if (existsSync(target)) return target;
  const building = underWay.get(target) ?? compile(compiler, sources, target).finally(() => underWay.delete(target));
  underWay.set(target, building);
  await building;
  return target;
}

function findCompiler(): string {
  try {
    return locateProgram('cobc', '/', process.env.PATH ?? '/usr/bin');
  } catch (error) {
    const advice = 'COBOL programs need GnuCOBOL 3 on this host: install gnucobol3.';
    throw new HostError(ABEND.notFound, 'program-missing', `${advice} ${messageOf(error)}`);
  }
}

async function compile(compiler: string, sources: Record<string, string>, target: string): Promise<void> {
  makeFolder(dirname(target));
  const cwd = await mkdtemp(`${target}.partial-`);
  const isLibrary = target.endsWith('.so');
  const files = Object.keys(sources).filter((name) => name.endsWith('.c') && !(isLibrary && name === 'main.c'));
  const built = isLibrary ? 'built.so' : 'built';
  try {
    await Promise.all(Object.entries(sources).map(([name, text]) => writeFile(join(cwd, name), text)));
    const args = [isLibrary ? '-b' : '-x', '-O', '-o', built, ...files, '-ldl'];
    await promisify(execFile)(compiler, args, { cwd, timeout: DATA_SET_LIMITS.launcherBuildMs });
    const file = await open(join(cwd, built));
    await file.sync().finally(() => file.close());
    await rename(join(cwd, built), target);
  } catch (error) {
    throw new HostError(ABEND.notFound, 'launcher', `The COBOL launcher cannot be compiled: ${messageOf(error)}`);
  } finally {
    await rm(cwd, { recursive: true, force: true });
  }
}

/** The build puts the files here, since the agent is one file. */
declare const BUNDLED_LAUNCHER: Record<string, string> | undefined;

/** The launcher's C files, by name. */
export function launcherSources(): Record<string, string> {
  if (typeof BUNDLED_LAUNCHER !== 'undefined') return BUNDLED_LAUNCHER;
  const folder = dirname(import.meta.filename);
  const names = readdirSync(folder).filter((name) => /\.[ch]$/.test(name));
  return Object.fromEntries(names.sort().map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
}
