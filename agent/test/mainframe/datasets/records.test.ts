import assert from 'node:assert/strict';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { readRecords, type RecordLayout, RecordWriter, writeRecords } from '../../../src/mainframe/records/records.ts';

describe('record files', () => {
  let folder: string;
  let path: string;
  beforeEach(() => (path = join((folder = fs.mkdtempSync(join(tmpdir(), 'estafet-records-'))), 'DATA')));
  afterEach(() => fs.rmSync(folder, { recursive: true }));

  const FIXED: RecordLayout = { format: 'fixed', recordLength: 3 };
  const VARIABLE: RecordLayout = { format: 'variable', recordLength: 7 };
  const TEXT: RecordLayout = { format: 'text' };
  const contents = () => fs.readFileSync(path, 'latin1');
  const read = (layout: RecordLayout, bytes: string) => {
    fs.writeFileSync(path, bytes, 'latin1');
    return [...readRecords([{ ...layout, path, label: 'PAY' }])].map((record) => record.toString('latin1'));
  };
  const write = (layout: RecordLayout, records: string[], isAppend = false) => {
    writeRecords(
      { ...layout, path, label: 'PAY' },
      records.map((record) => Buffer.from(record, 'latin1')),
      { isAppend },
    );
    return contents();
  };

  it('lays records out as GnuCOBOL does', () => {
    assert.equal(write(FIXED, ['a', 'bcd']), 'a  bcd');
    assert.equal(write(VARIABLE, ['abc', '']), '\0\x03\0\0abc\0\0\0\0');
  });

  it('pads and trims lines only if they stand for fixed records', () => {
    assert.deepEqual(read({ ...TEXT, recordLength: 3 }, 'a\r\n\nbcd'), ['a  ', '   ', 'bcd']);
    assert.deepEqual(read({ ...TEXT, recordLength: 7, isVarying: true }, 'a \n'), ['a ']);
    assert.deepEqual([write({ ...TEXT, recordLength: 3 }, ['a  ']), write(TEXT, ['a  '])], ['a\n', 'a  \n']);
  });

  it('reads back what it wrote, across buffers and concatenations', () => {
    const lengths = fc.array(fc.oneof(fc.nat(20), fc.nat(32_756)), { maxLength: 60, size: 'max' });
    const property = fc.property(
      fc.array(fc.tuple(fc.constantFrom('fixed', 'variable', 'text'), lengths), { maxLength: 3 }),
      (parts) => {
        const made = parts.map(([format, sizes], part) => {
          const recordLength = format === 'fixed' ? (sizes[0] ?? 0) + 1 : undefined;
          const file = { path: path + part, format, recordLength };
          const records = sizes.map((size, index) => Buffer.alloc(recordLength ?? size, `${part}.${index}-`));
          writeRecords(file, records);
          return { file, records };
        });
        assert.deepEqual(
          [...readRecords(made.map(({ file }) => file))],
          made.flatMap(({ records }) => records),
        );
      },
    );
    fc.assert(property, { seed: 3, numRuns: 40 });
  });

  it('names the record that is cut short, too long or no record', () => {
    assert.throws(() => read(FIXED, 'abcd'), /Record 2 of PAY has only 1 of its 3 bytes/);
    assert.throws(() => read(VARIABLE, '\0\x03\0\0ab'), /Record 1 of PAY has only 2 of its 3 bytes/);
    assert.throws(() => read(VARIABLE, '\0\0\0\0\0'), /Record 2 of PAY ends inside its descriptor/);
    assert.throws(() => read(VARIABLE, '\0\x04\0\0abcd'), /has 4 bytes of data, and its LRECL leaves room for 3/);
    assert.throws(() => read(VARIABLE, 'plain text'), /does not begin with a descriptor/);
    assert.throws(
      () => read({ ...TEXT, recordLength: 3 }, 'a\nbcde\n'),
      /Record 2 of PAY is a line of more than 3 bytes/,
    );
    assert.throws(() => read(TEXT, 'x'.repeat(1_000_000)), /a line of more than 32760 bytes/);
    assert.throws(() => read({ format: 'fixed' }, ''), /Give LRECL/);
    assert.throws(() => [...readRecords([{ ...TEXT, path: folder }])], /cannot be read: EISDIR/);
  });

  it('leaves the file as it was when a record is refused', () => {
    write(TEXT, ['ok']);
    for (const isAppend of [false, true]) {
      assert.throws(() => write(FIXED, ['a', 'bcde'], isAppend), /Record 2 for PAY has 4 bytes/);
      assert.throws(() => write(TEXT, ['a\nb'], isAppend), /has a newline at byte 2/);
    }
    assert.deepEqual([contents(), fs.readdirSync(folder)], ['ok\n', ['DATA']]);
  });

  it('appends only where a record can begin', () => {
    fs.writeFileSync(path, 'a');
    assert.equal(write(TEXT, ['b'], true), 'a\nb\n');
    assert.throws(() => write(FIXED, ['c'], true), /4 bytes are not a whole number of records of 3/);
  });

  it("keeps a replaced file's mode and its links", () => {
    fs.writeFileSync(`${path}.real`, '', { mode: 0o640 });
    fs.symlinkSync(`${path}.real`, path);
    write(TEXT, ['a']);
    assert.deepEqual([fs.lstatSync(path).isSymbolicLink(), fs.statSync(path).mode & 0o777], [true, 0o640]);
    fs.linkSync(`${path}.real`, `${path}.other`);
    write(TEXT, ['b']);
    assert.equal(fs.readFileSync(`${path}.other`, 'utf8'), 'b\n');
  });

  it("clears away a dead writer's partial file, but not a live one's", () => {
    fs.writeFileSync(join(folder, '.DATA.2147483646-0badf00d.partial'), 'x');
    const live = new RecordWriter({ ...TEXT, path });
    write(TEXT, ['first']);
    live.write(Buffer.from('second'));
    live.commit();
    live.close();
    assert.deepEqual([contents(), fs.readdirSync(folder)], ['second\n', ['DATA']]);
  });
});
