// Valid JCL that would run here to no effect, or to a wrong one. It is refused before any step runs.
import type { Finding } from '@estafet/shared/findings';
import type { Allocation, ResolvedJob } from '../model.ts';

export function unsupportedIn(job: ResolvedJob): Finding[] {
  const allocations = job.steps.flatMap(({ dds }) => dds.flatMap((dd) => dd.allocations));
  return allocations.flatMap((allocation) => {
    const message = objectionTo(allocation);
    return message === undefined ? [] : { ...allocation.place, severity: 'error', code: 'not-supported', message };
  });
}

function objectionTo({ target, attributes: { recorg } }: Allocation): string | undefined {
  if (target.kind === 'sysout' && target.writer === 'INTRDR') {
    return 'INTRDR is not supported: there is no internal reader. Make the other job a workload that follows this one.';
  }
  if (target.kind === 'path' && target.filedata === 'RECORD')
    return 'FILEDATA=RECORD is not supported. Use TEXT or BINARY.';
  return recorg === 'RR' || recorg === 'LS' ? `RECORG=${recorg} is not supported. KS and ES are.` : undefined;
}
