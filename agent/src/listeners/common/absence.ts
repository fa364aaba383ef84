import { errnoOf } from '@estafet/shared/errors';

/** For `catch`: a file that is not there is no fault. One that cannot be read must not pass for one that has gone. */
export function unlessAbsent(error: unknown): undefined {
  if (['ENOENT', 'ENOTDIR', 'ELOOP'].includes(errnoOf(error) ?? '')) return undefined;
  throw error;
}
