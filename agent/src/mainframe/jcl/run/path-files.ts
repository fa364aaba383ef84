// `PATH=` names a file of the host, outside the catalogue.
import { closeSync, constants, existsSync, openSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { Refusal } from '@estafet/shared/errors';
import { detectLayout, layoutOfRecfm } from '../../records/recfm.ts';
import type { RecordLayout } from '../../records/records.ts';
import type { JobContext } from '../../../job/job.ts';
import type { Attributes, PathTarget } from '../model.ts';
import type { Binding } from './state.ts';

const MODES: Record<string, number> = {
  ...{ SIRUSR: 0o400, SIWUSR: 0o200, SIXUSR: 0o100, SIRWXU: 0o700, SIRGRP: 0o40, SIWGRP: 0o20, SIXGRP: 0o10 },
  ...{ SIRWXG: 0o70, SIROTH: 0o4, SIWOTH: 0o2, SIXOTH: 0o1, SIRWXO: 0o7 },
};

/** Creates or empties the file, where PATHOPTS asks for that. */
export function bindPath(target: PathTarget, { recfm, lrecl }: Attributes, { workdir, order }: JobContext): Binding {
  const { options, normal, abnormal } = target;
  const path = resolve(workdir, order.dir ?? '', target.path);
  const has = (option: string): boolean => options.includes(option);
  if (!existsSync(path)) {
    if (options.length > 0 && !has('OCREAT')) throw new Refusal('not-found', `There is no file ${path}.`);
    const mode = target.mode.reduce((bits, name) => bits | (MODES[name] ?? 0), 0) || 0o666;
    if (has('OCREAT')) closeSync(openSync(path, 'a', mode));
  } else if (has('OCREAT') && has('OEXCL')) {
    throw new Refusal('conflict', `${path} is already there, and PATHOPTS has OEXCL.`);
  } else if (has('OTRUNC') && (has('OWRONLY') || has('ORDWR')) && statSync(path).isFile()) {
    closeSync(openSync(path, constants.O_WRONLY | constants.O_TRUNC));
  }
  const layout = layoutOf(path, target, layoutOfRecfm(recfm, lrecl));
  return { role: 'path', label: path, path, layout, isAppend: has('OAPPEND'), normal, abnormal };
}

function layoutOf(path: string, { filedata }: PathTarget, declared: Partial<RecordLayout>): Partial<RecordLayout> {
  if (filedata === 'TEXT')
    return { ...declared, format: 'text', ...(declared.format === 'variable' && { isVarying: true }) };
  return filedata === 'BINARY' ? declared : detectLayout(path, declared);
}
