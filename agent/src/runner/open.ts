import { ABEND } from '@estafet/shared/conditions';
import { type Job, type JobContext, JobError } from '../job/job.ts';
import type { Member } from '../job/member.ts';
import { StepsJob, stepsOf } from '../job/steps-job.ts';

/** Without a member, the job is the steps in its order. */
export function openJob(member: Member | undefined, context: JobContext): Promise<Job> {
  // An agent that runs no JCL loads none of it.
  if (member?.kind === 'jcl')
    return import('../mainframe/jcl/run/job.ts').then(({ openJclJob }) => openJclJob(member.path, context));
  const steps = stepsOf(context.order, member);
  if (steps.length === 0) return Promise.reject(new JobError(ABEND.cannotStart, 'The job has no steps to run.'));
  return Promise.resolve(new StepsJob(steps, context));
}
