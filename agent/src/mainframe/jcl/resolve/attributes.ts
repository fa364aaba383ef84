// A DD's disposition, and what it says of its records.
import type { Attributes, Disposition } from '../model.ts';
import { isList, itemsOf, wordOf } from '../syntax/operands.ts';
import { quoted, type Reporter } from '../syntax/reporter.ts';
import type { Parameters } from './coded.ts';
import { known } from './parameters.ts';
import { compact, readChoice, readItems, readNumber } from '../syntax/values.ts';

const ACTIONS = ['DELETE', 'KEEP', 'CATLG', 'UNCATLG'] as const;
const ORGANISATIONS = ['PS', 'PSU', 'PO', 'POU', 'DA', 'DAU', 'IS', 'ISU', 'CX', 'GS'];
const TYPES = ['LIBRARY', 'PDS', 'HFS', 'PIPE', 'EXTREQ', 'EXTPREF', 'LARGE', 'BASIC'];
const LONGEST_RECORD = 32_761;
const UNITS: Record<string, number> = { K: 2 ** 10, M: 2 ** 20, G: 2 ** 30 };

export function readDisposition(parameters: Parameters, reporter: Reporter): Disposition {
  const [status, normal, abnormal] = readItems(known(parameters, 'DISP'), 3, reporter);
  return compact({
    status:
      readChoice(status, 'The status in DISP', ['NEW', 'OLD', 'SHR', 'SHARE', 'MOD'], reporter)?.replace(
        'SHARE',
        'SHR',
      ) ?? 'NEW',
    normal: readChoice(normal, 'The normal disposition', [...ACTIONS, 'PASS'], reporter),
    abnormal: readChoice(abnormal, 'The abnormal disposition', ACTIONS, reporter),
  }) as Disposition;
}

/** Those that the DD codes itself. */
export function readAttributes(parameters: Parameters, reporter: Reporter): Attributes {
  const number = (keyword: string, highest: number): number | undefined =>
    readNumber(known(parameters, keyword), keyword, highest, reporter);
  const choice = (keyword: string, choices: string[]): string | undefined =>
    readChoice(readItems(known(parameters, keyword), 2, reporter)[0], keyword, choices, reporter);
  const attributes = compact({
    recfm: readRecordFormat(parameters, reporter),
    // X is a spanned record of any length.
    lrecl: /^X$/i.test(parameters.get('LRECL')?.value.text ?? '')
      ? undefined
      : readSize(parameters, 'LRECL', LONGEST_RECORD, reporter),
    blksize: readSize(parameters, 'BLKSIZE', 2 ** 31, reporter),
    dsorg: choice('DSORG', ORGANISATIONS),
    dsntype: choice('DSNTYPE', TYPES),
    recorg: choice('RECORG', ['KS', 'ES', 'RR', 'LS']),
    keyLength: number('KEYLEN', 255),
    keyOffset: number('KEYOFF', LONGEST_RECORD) ?? number('RKP', LONGEST_RECORD),
    directoryBlocks: readDirectoryBlocks(parameters),
  });
  const place = parameters.get('BLKSIZE')?.place;
  const fault = blockingFault(attributes);
  if (place && fault)
    reporter.warn(place, 'inconsistent-blocking', `${fault} It does no harm here, but z/OS would refuse it.`);
  return attributes;
}

function readRecordFormat(parameters: Parameters, reporter: Reporter): string | undefined {
  const value = known(parameters, 'RECFM')?.value;
  if (!value) return undefined;
  const format = itemsOf(value).map(wordOf).join('');
  if (/^[FVUD][BST]{0,3}[AM]?$/.test(format)) return format;
  const message = `${quoted(value.text)} is not a record format. Write one such as F, FB, FBA, V, VB or U.`;
  reporter.error(value.place, 'bad-value', message);
  return undefined;
}

/** Zero leaves the choice to the system, as leaving it out does. */
function readSize(parameters: Parameters, keyword: string, highest: number, reporter: Reporter): number | undefined {
  const parameter = known(parameters, keyword);
  const [, count, unit = ''] = /^(\d{1,7})([KMG])$/.exec(parameter?.value.text.toUpperCase() ?? '') ?? [];
  const size =
    count === undefined ? readNumber(parameter, keyword, highest, reporter) : Number(count) * (UNITS[unit] ?? 1);
  return size === 0 ? undefined : size;
}

/** The rest of SPACE means nothing here, so whatever it holds is let be. */
function readDirectoryBlocks(parameters: Parameters): number | undefined {
  const space = known(parameters, 'SPACE');
  const quantities = space && itemsOf(space.value)[1]?.value;
  const blocks = quantities && isList(quantities) ? wordOf(itemsOf(quantities)[2]) : '';
  return /^\d{1,8}$/.test(blocks) ? Number(blocks) : undefined;
}

function blockingFault({ recfm = '', lrecl, blksize }: Attributes): string | undefined {
  if (lrecl === undefined || blksize === undefined) return undefined;
  if (recfm.startsWith('F') && blksize % lrecl !== 0) return `BLKSIZE ${blksize} is not a multiple of LRECL ${lrecl}.`;
  const isCramped = recfm.startsWith('V') && !recfm.includes('S') && blksize < lrecl + 4;
  return isCramped ? `BLKSIZE ${blksize} must be at least 4 more than LRECL ${lrecl}.` : undefined;
}
