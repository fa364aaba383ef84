import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Allocation, PathTarget } from '../model.ts';
import type { Inspection } from './inspection.ts';
import type { StepRef } from './catalogue-forecast.ts';

/** Checks a DD that has PATH, and gives what is to be done when its step ends. */
export function checkPath(
  { path, options, normal }: PathTarget,
  { place }: Allocation,
  isOutput: boolean,
  actor: StepRef,
  inspection: Inspection,
): () => void {
  const key = resolve(inspection.dir, path);
  const subject = { key, label: path, place };
  const state = inspection.forecast.file(key, actor);
  const mayCreate = options.includes('OCREAT') || (options.length === 0 && isOutput);
  const isWritten = mayCreate || options.includes('OWRONLY') || options.includes('ORDWR');
  if (!mayCreate) {
    inspection.expectPresent(subject, state, actor, [
      'missing-file',
      `${path} is not there, and no earlier step makes it.`,
    ]);
  } else if (options.includes('OEXCL')) inspection.expectAbsent(subject, state, actor);

  if (state.thing && !state.by) {
    inspection.expectRight(isWritten ? 'update' : 'read', subject);
    if (normal === 'DELETE') inspection.expectRight('delete', subject);
  } else if (mayCreate && existsSync(dirname(key))) inspection.expectRight('create', subject);
  else if (mayCreate && !inspection.forecast.file(dirname(key), actor).thing) {
    inspection.reporter.warn(place, 'missing-file', `${path} cannot be made, as there is no folder ${dirname(key)}.`);
  }
  return () => {
    if (normal === 'DELETE' || isWritten) inspection.change(key, normal === 'DELETE' ? undefined : {}, actor);
  };
}
