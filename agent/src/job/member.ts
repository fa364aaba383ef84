import { extname } from 'node:path';
import type { JobOrder, StepSpec } from '@estafet/protocol/jobs';
import { ABEND } from '@estafet/shared/conditions';
import { messageOf } from '@estafet/shared/errors';
import { formatFinding } from '@estafet/shared/findings';
import { didYouMean, fold } from '@estafet/shared/names';
import { HostError } from './job.ts';
import { filesOf, findInLibraries } from './find.ts';

/** It is kept with the run's record, so a run finishes with the steps that it began with. */
export type Member =
  | { kind: 'steps'; path: string; steps: StepSpec[] }
  | { kind: 'jcl'; path: string }
  | { kind: 'program'; path: string };

const SUFFIXES = ['.yaml', '.jcl', '', '.sh'];

export async function readMember(name: string, order: JobOrder, libraries: readonly string[]): Promise<Member> {
  try {
    const path = findInLibraries(libraries, name, SUFFIXES);
    if (path === undefined) throw absence(name, libraries);
    const suffix = fold(extname(path));
    if (suffix !== '.yaml') return { kind: suffix === '.jcl' ? 'jcl' : 'program', path };
    // The parser is large, and many agents never need it.
    const { readYamlSteps } = await import('./yaml-steps.ts');
    const { steps, findings } = readYamlSteps(path, order);
    if (steps) return { kind: 'steps', path, steps };
    const errors = findings.filter(({ severity }) => severity === 'error');
    throw new HostError(ABEND.cannotStart, 'bad-member', errors.map(formatFinding).join('\n'), findings);
  } catch (error) {
    if (error instanceof HostError) throw error;
    throw new HostError(ABEND.cannotStart, 'member-unreadable', `Cannot read the member ${name}: ${messageOf(error)}`);
  }
}

function absence(name: string, libraries: readonly string[]): HostError {
  const members = libraries.flatMap(filesOf).map((file) => file.replace(/\.(yaml|jcl|sh)$/i, ''));
  const hint = didYouMean(name, members) || ` Add ${name}.yaml, ${name}.jcl, or an executable ${name} or ${name}.sh.`;
  return new HostError(
    ABEND.notFound,
    'member-missing',
    `There is no member ${name} in ${libraries.join(' or ')}.${hint}`,
  );
}
