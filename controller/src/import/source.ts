import { invalid } from '@estafet/shared/errors';
import { decodeText, readFileBytes } from '@estafet/shared/text/decode';
import { refusalOf } from './report.ts';

export interface Source {
  file: string;
  text: string;
}

export type SourceKind = 'controlm' | 'crontab' | 'csv';

const WANTED: Record<SourceKind, string> = {
  controlm: 'a Control-M XML export',
  crontab: 'a crontab',
  csv: 'a run-book sheet',
};
const HEAD_CHARACTERS = 8192;

/** The first that fits the start of a file says what it is. */
const LOOKS: { sign: RegExp; name: string; kind?: SourceKind; fix?: string }[] = [
  { sign: /^\s*<(!doctype html|html)/i, name: 'a web page' },
  { sign: /^\s*<[?!a-z]/i, name: 'XML', kind: 'controlm' },
  { sign: /^\s*(\{\s*["}]|\[\s*[{\]])/, name: 'JSON', fix: 'From Control-M, export the folders as XML.' },
  { sign: /^\s*BEGIN:VCALENDAR/i, name: 'an iCalendar file', fix: 'Name it under "files" in a calendar.' },
  { sign: /^\/\/\S+ +JOB\b/, name: 'JCL', fix: 'Put it in a job library, and name it with "member".' },
  { sign: /^workloads: *(\[|$)/m, name: 'an Estafet table', fix: 'It needs no import: try `estafet check`.' },
  {
    sign: /^[ \t]*(([\d*][\d*,/-]*[ \t]+){2}([\w*,/-]+[ \t]+){3}|@[a-z]+[ \t]+)\S/m,
    name: 'a crontab',
    kind: 'crontab',
  },
  { sign: /^[^\n,;\t]*([,;\t])[^\n]*\n[^\n]*\1/, name: 'a sheet', kind: 'csv' },
];

export function readSource(file: string, maxBytes: number): Source {
  const bytes = readFileBytes(file, maxBytes);
  const declared = /^\s*<\?xml[^>]{0,100}encoding=["'](?!utf)([\w-]+)/i.exec(bytes.toString('latin1', 0, 1024))?.[1];
  const text = decodeText(bytes, file, declared);
  if (text.trim() === '') throw invalid(`${file} is empty. Check the name, or export it again.`);
  return { file, text };
}

/** For a file that could not be read as what it was given for: refuses it by name, if it is something else. */
export function refuseOtherKind({ file, text }: Source, wanted: SourceKind): void {
  const look = LOOKS.find(({ sign }) => sign.test(text.slice(0, HEAD_CHARACTERS)));
  if (look === undefined || look.kind === wanted) return;
  const fix = look.fix ?? (look.kind === undefined ? 'Check the name.' : `Try \`estafet import ${look.kind}\`.`);
  throw refusalOf({ file, line: 1, message: `This is ${look.name}, not ${WANTED[wanted]}.\n${fix}` });
}
