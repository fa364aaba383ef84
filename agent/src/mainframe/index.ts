// The only way in to this folder. Each part is loaded when it is first asked for, so an agent that runs no JCL loads
// none of it, and a SORT step does not load the JCL reader.
export type { Flags as DataSetFlags } from './datasets/commands.ts';
export type { Change } from './jcl/edit/change.ts';
export type { Rewrite } from './jcl/edit/files.ts';
export type { MemberOptions } from './jcl/verify/files.ts';

export const mainframe = {
  jclJobs: () => import('./jcl/run/job.ts'),
  jclVerifier: () => import('./jcl/verify/verifier.ts'),
  utilities: () => import('./utilities/launch.ts'),
  dataSetCommands: () => import('./datasets/commands.ts'),
  fetchedDataSets: () => import('./datasets/fetched.ts'),
  bulkCopy: () => import('./datasets/bulk-copy.ts'),
};

/** For the controller's command line. It stands apart so that the agent's one file leaves it out. */
export const jclTools = {
  fileChecks: () => import('./jcl/verify/files.ts'),
  editing: () => import('./jcl/edit/files.ts'),
};
