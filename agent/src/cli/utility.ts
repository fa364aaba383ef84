import { EXIT } from '@estafet/shared/errors';
import type { Command } from 'commander';

/** The verb by which the agent starts SORT and its kin. It is not for people, so the help leaves it out. */
export function addUtilityVerb(program: Command): void {
  program.command('utility <request>', { hidden: true }).action(async (requestPath: string) => {
    const { runStoredRequest } = await import('../mainframe/utilities/launch.ts');
    const { cc } = await runStoredRequest(requestPath);
    // The result file has the exact outcome. A status above 128 would be taken for a signal.
    process.exitCode = cc === null ? EXIT.failed : Math.min(cc, 127);
  });
}
