import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import type { Finding } from '../../src/findings.ts';
import { decodeText, decoding, readTextFile } from '../../src/text/decode.ts';
import { assertRefused } from '../../../test/support/dates.ts';

const TEXT = 'name: Gebühr\nrun: echo “5 €” ¬\n';
const decode = (...parts: (string | Buffer)[]) =>
  decodeText(Buffer.concat(parts.map((part) => Buffer.from(part))), 'a.yaml');

describe('decoding text', () => {
  const { warn } = decoding;
  let warnings: Finding[];
  beforeEach(() => {
    warnings = [];
    decoding.warnedFiles.clear();
    decoding.warn = (finding) => void warnings.push(finding);
  });
  afterEach(() => Object.assign(decoding, { warn, encoding: undefined }));

  it('gives the same text however it was saved', () => {
    for (const encoding of ['utf8', 'utf16le', 'utf16be', 'windows-1252']) {
      for (const addBOM of [false, true]) {
        for (const newline of ['\n', '\r\n', '\r', '\r\r\n']) {
          for (const end of ['', '\x1a', '\x1a\x1a\r\n']) {
            const bytes = iconv.encode(TEXT.replaceAll('\n', newline) + end, encoding, { addBOM });
            assert.equal(decode(bytes), TEXT, JSON.stringify({ encoding, addBOM, newline, end }));
          }
        }
      }
    }
  });

  it('reads every character of Windows-1252', () => {
    const upper = Array.from({ length: 128 }, (_, index) => 128 + index);
    const bytes = Buffer.from(upper.filter((byte) => ![0x81, 0x8d, 0x8f, 0x90, 0x9d].includes(byte)));
    assert.equal(decode(bytes), iconv.decode(bytes, 'windows-1252'));
  });

  it('finds UTF-16 without a mark in other scripts, and leaves the bytes as they were', () => {
    const text = '2026-01-01,元旦と一日の休み\n';
    const bytes = iconv.encode(text, 'utf16be');
    assert.deepEqual([decodeText(bytes, 'a'), decodeText(bytes, 'a')], [text, text]);
  });

  it('warns once of a file that it takes for Windows-1252, at the first line that may be wrong', () => {
    decode(TEXT);
    assert.equal(warnings.length, 0);
    for (let times = 0; times < 2; times++) decode(iconv.encode('a\r\nОтчет\r\n', 'windows-1251'));
    assert.deepEqual(
      warnings.map(({ line, message }) => [line, message.includes('--encoding')]),
      [[2, true]],
    );
  });

  it('points at the one line that keeps a file from being UTF-8', () => {
    decode('ä\nö\n', Buffer.from('# é\n', 'latin1'));
    assert.equal(warnings[0].line, 3);
  });

  it('takes UTF-16 for such without a separator, but no file for its one stray zero byte', () => {
    assert.equal(decode(Buffer.from('2027-01-01', 'utf16le')), '2027-01-01');
    for (const text of ['Job,Run\nA,\0true\n', 'Job,Run\nAB,\0yes\n', 'Job,Run\nAB\0,yes\n'])
      assertRefused(() => decode(text), /is a binary file/);
  });

  it('prefers what a file says of itself to ESTAFET_ENCODING', () => {
    process.env.ESTAFET_ENCODING = 'windows-1251';
    try {
      const bytes = Buffer.from('ü', 'latin1');
      assert.deepEqual([decodeText(bytes, 'a', 'ISO-8859-1'), decodeText(bytes, 'a')], ['ü', 'ь']);
    } finally {
      delete process.env.ESTAFET_ENCODING;
    }
  });

  it('uses a named encoding for the files that are not in Unicode', () => {
    decoding.encoding = 'windows-1251';
    for (const encoding of ['windows-1251', 'utf8', 'utf16le'])
      assert.equal(decode(iconv.encode('Отчет\n', encoding)), 'Отчет\n');
    assert.deepEqual(warnings, []);
  });

  it('refuses an unknown encoding, and bytes that are not in the encoding', () => {
    const western = Buffer.from('é\n', 'latin1');
    assertRefused(() => decode('\ufeff', western), /cannot be read as utf-8: line 1 holds/);
    assertRefused(() => decode('\ufeffä\r\nö\r\n', western), /line 3 holds .* Save it again as UTF-8\.$/);
    assertRefused(() => decode(iconv.encode(TEXT, 'utf16le').subarray(0, -1)), /cannot be read as utf-16le/);
    decoding.encoding = 'klingon';
    assertRefused(() => decode(western), /as klingon: that encoding is not known/);
  });

  it('takes an empty file, and the controls that text may hold', () => {
    assert.deepEqual([decode(''), decode('\ufeff'), decode('a\x1ab\f\x1b[0m\t')], ['', '', 'a\x1ab\f\x1b[0m\t']);
  });

  it('refuses a binary file', () => {
    const zip = Buffer.from('PK\x03\x04\x14\0\0\0 \0\xd8\xd8..', 'latin1');
    const files = [zip, gzipSync(TEXT), Buffer.alloc(64), `${TEXT.repeat(1000)}\0`];
    for (const bytes of [...files, iconv.encode(TEXT, 'utf32le', { addBOM: true })])
      assertRefused(() => decode(bytes), /^a.yaml is a binary file/);
  });
});

describe('reading a text file', () => {
  let folder: string;
  before(() => (folder = mkdtempSync(join(tmpdir(), 'decode-'))));
  after(() => rmSync(folder, { recursive: true }));

  it('reads up to the limit and no further', () => {
    const path = join(folder, 'ten');
    writeFileSync(path, '12345678\r\n');
    assert.equal(readTextFile(path, 10), '12345678\n');
    assertRefused(() => readTextFile(path, 9), /ten is too large: the limit is 9 bytes/);
    assertRefused(() => readTextFile('/dev/zero', 2 ** 20), /the limit is 1 MiB/);
  });

  it('reads a pipe to its end', async () => {
    const path = join(folder, 'pipe');
    execFileSync('mkfifo', [path]);
    const writer = spawn('sh', ['-c', 'seq 20000 > "$0"', path], { stdio: 'ignore' });
    assert.equal(readTextFile(path, 2 ** 20).split('\n').length, 20_001);
    await once(writer, 'exit');
  });

  it('says so of a folder and of a missing file', () => {
    assertRefused(() => readTextFile(folder, 10), /is a folder/);
    assertRefused(() => readTextFile(join(folder, 'absent'), 10), /absent does not exist/);
  });
});
