// What DSN and PATH name.
import type { NamedDataSet, PathTarget, TemporaryDataSet } from '../model.ts';
import type { Field } from '../syntax/field.ts';
import { words } from '../syntax/keywords.ts';
import { badName, isJclName, readDataSetName } from '../syntax/names.ts';
import { unquote } from '../syntax/operands.ts';
import { quoted, type Reporter } from '../syntax/reporter.ts';
import type { Parameters } from './coded.ts';
import { known } from './parameters.ts';
import { compact, readChoice, readItems } from '../syntax/values.ts';

const PATH_OPTIONS = words('ORDONLY OWRONLY ORDWR OAPPEND OCREAT OEXCL ONOCTTY ONONBLOCK OSYNC OTRUNC');
const PATH_MODES = words(`SIRUSR SIWUSR SIXUSR SIRWXU SIRGRP SIWGRP SIXGRP SIRWXG SIROTH SIWOTH SIXOTH SIRWXO SISUID
  SISGID`);
const FARTHEST_GENERATION = 255;
/** A generation's full name adds nine characters to its group's. */
const LONGEST_GROUP_NAME = 35;

export function readDataSet(value: Field, reporter: Reporter): NamedDataSet | TemporaryDataSet | undefined {
  const text = unquote(value.text);
  const [, base = text, inner] = /^([^()]*)\(([^()]*)\)$/.exec(text) ?? [];
  const fail = (message: string): undefined => void reporter.error(value.place, 'bad-name', message);
  const isGeneration = inner !== undefined && /^[+-]?\d+$/.test(inner);
  const member = isGeneration ? undefined : inner?.toUpperCase();
  if (member !== undefined && !isJclName(member)) return fail(badName(member, 'a member'));

  if (base.startsWith('&')) {
    const name = base.replace(/^&&?/, '').toUpperCase();
    if (!isJclName(name.replace(/(?<=.)-/g, '#'))) return fail(badName(name, 'a temporary data set'));
    return isGeneration
      ? fail('A temporary data set has no generations.')
      : compact<TemporaryDataSet>({ kind: 'temporary', name, member });
  }
  const name = readDataSetName(base, value.place, reporter);
  if (name === undefined) return undefined;
  if (!isGeneration) return compact<NamedDataSet>({ kind: 'dataset', name, member });
  const generation = Number(inner) || 0;
  if (Math.abs(generation) > FARTHEST_GENERATION || (generation > 0 && !inner.startsWith('+'))) {
    return fail(`${quoted(inner)} is not a generation. Write 0, or a sign and a number up to ${FARTHEST_GENERATION}.`);
  }
  if (name.length <= LONGEST_GROUP_NAME) return { kind: 'dataset', name, generation };
  return fail(
    `The name of a generation group has at most ${LONGEST_GROUP_NAME} characters, and this has ${name.length}.`,
  );
}

export function readPath(value: Field, parameters: Parameters, reporter: Reporter): PathTarget {
  const path = unquote(value.text).replaceAll('&&', '&');
  if (path === '' || path.includes('\0')) reporter.error(value.place, 'bad-value', `${quoted(path)} is not a path.`);
  const list = (keyword: string, choices: ReadonlySet<string>): string[] =>
    readItems(known(parameters, keyword), choices.size, reporter).flatMap(
      (item) => readChoice(item, keyword, [...choices], reporter) ?? [],
    );
  const [normal = 'KEEP', abnormal = normal] = readItems(known(parameters, 'PATHDISP'), 2, reporter).map((item) =>
    readChoice(item, 'PATHDISP', ['KEEP', 'DELETE'], reporter),
  );
  const filedata = readChoice(known(parameters, 'FILEDATA'), 'FILEDATA', ['TEXT', 'BINARY', 'RECORD'], reporter);
  const [options, mode] = [list('PATHOPTS', PATH_OPTIONS), list('PATHMODE', PATH_MODES)];
  return compact({ kind: 'path', path, options, mode, normal, abnormal, filedata });
}
