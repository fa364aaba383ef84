import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { IMPORT_LIMITS } from '@estafet/shared/limits';
import fc from 'fast-check';
import { Ledger } from '../../src/import/report.ts';
import { tableText } from '../../src/import/table-text.ts';
import { readTable } from '../../src/table/read.ts';
import { controlM, escaped, exportOf, fixture, folder, imported, job } from './support.ts';

const BIN = fileURLToPath(new URL('../../../dist/estafet.js', import.meta.url));
const SAMPLES = [
  ['controlm', 'bank.xml'],
  ['crontab', 'site.cron'],
  ['csv', 'runbook.csv'],
] as const;

describe('the files of an import', () => {
  for (const [kind, name] of SAMPLES) {
    it(`gives the same tables however ${name} was saved`, async () => {
      const text = fixture(name);
      const texts = async (saved: string | Buffer) => (await imported(kind, saved)).files.map((file) => file.text);
      const clean = await texts(text);
      const ways = [
        `\ufeff${text}`,
        Buffer.from(`\ufeff${text}`, 'utf16le'),
        Buffer.from(text, 'utf16le').swap16(),
        Buffer.from(text, 'latin1'),
        text.replaceAll('\n', '\r\n'),
        text.trimEnd(),
        `\n${text}\n\n`,
      ];
      if (kind === 'csv') {
        const retyped = text
          .replace(/^.*/, (header) => header.toUpperCase())
          .replace('2026-01-25', '25/01/2026')
          .replace('2026-03-04', '04/03/2026');
        ways.push(
          `Night batch,,\n,,\n${retyped}`,
          text.replace(/"[^"]*"|,/g, (match) => (match === ',' ? '\t' : match)),
        );
      }
      for (const saved of ways) assert.deepEqual(await texts(saved), clean);
    });

    it(`names ${name} for what it is when it is given to another importer`, async () => {
      for (const [other] of SAMPLES.filter(([each]) => each !== kind)) {
        await assert.rejects(
          imported(other, fixture(name)),
          new RegExp(`This is .*, not .*Try .estafet import ${kind}`, 's'),
        );
      }
    });
  }

  it('reads another code page if the file names it', async () => {
    const inCyrillic = (text: string) => Buffer.from(text.replace('Отчет', '\xce\xf2\xf7\xe5\xf2'), 'latin1');
    const xml = `<?xml version="1.0" encoding="windows-1251"?>${exportOf(folder('F', '', job('Отчет')))}`;
    assert.equal((await imported('controlm', inCyrillic(xml))).job('Отчет').run, 'true');
  });

  it('writes any text so that it is read back as that text', async () => {
    const unit = fc.constantFrom(
      ...'a :#-|>&*!%\'"[]{},\\\n\t\r\x1b\x85\u2028\ufeff😀',
      '---',
      'null',
      '\nflag: bypass',
    );
    const property = fc.asyncProperty(fc.string({ unit, maxLength: 8 }), fc.nat(1), async (typed, side) => {
      const text = side ? `${typed}x${typed}` : `x${typed}`;
      const workloads = ['A', 'B'].map((name) => ({
        origin: { file: '', line: 1 },
        name,
        after: [],
        description: text,
        run: text,
      }));
      const source = {
        file: 't.yaml',
        text: tableText({ name: 't', description: text, workloads }, new Ledger().holds).text,
      };
      const { table } = await readTable(source, { timezone: 'UTC', today: '2026-01-01' });
      const read = table?.workloads.flatMap(({ description, body }) => [
        description,
        body.kind === 'steps' && body.steps[0].run,
      ]);
      assert.deepEqual([table?.description, read], [text, Array(4).fill(text)]);
    });
    await fc.assert(property, { seed: 8, numRuns: 400 });
  });

  it('keeps every table in the folder, whatever it was called', async () => {
    const names = ['../../etc/passwd', '/tmp/x', '..', '', '-rf', 'a'.repeat(300), '𠀀'.repeat(64), 'A\nB'];
    const { files, report } = await imported(
      'controlm',
      exportOf(...names.map((name) => folder(escaped(name), '', job(escaped(name))))),
    );
    assert.equal(new Set(files.map(({ file }) => file)).size, names.length);
    for (const { file } of files)
      assert.ok(/^out\/[^/.-][^/.]*\.yaml$/.test(file) && Buffer.byteLength(file) < 255, file);
    assert.equal(report.renamed.length, 2 * names.length);
  });

  it('holds a job with a value that no table can have, and keeps the others', async () => {
    const { held, job: get } = await controlM(job('A', `RUN_AS="${'u'.repeat(5000)}"`), job('B'));
    assert.deepEqual([held, get('A').user, get('B').run], [['A'], undefined, 'true']);
  });

  it('leaves a table unscheduled if the dates of its jobs never come', async () => {
    const { held, written } = await imported('csv', 'Job,Command,Days,Start\nA,a,40th,9:00');
    assert.deepEqual([held, written[0].schedule], [['A'], undefined]);
  });

  it('refuses XML that is broken, foreign, too deep, or declares entities', async () => {
    const entity = (declaration: string) =>
      `<!DOCTYPE DEFTABLE [<!ENTITY e ${declaration}>]>${exportOf(folder('F', '', job('&e;')))}`;
    const cases: [string, RegExp][] = [
      [fixture('bank.xml').slice(0, 900), /in:\d+:\d+ {2}This XML is broken/],
      ['<project><name>x</name></project>', /no Control-M export/],
      ['<DEFTABLE/>', /no jobs/],
      ['<a>'.repeat(100_000), new RegExp(`more than ${IMPORT_LIMITS.xmlDepth} deep`)],
      [entity(`SYSTEM "${new URL('fixtures/site.cron', import.meta.url)}"`), /declares entities/],
      [entity('"lol"'), /declares entities/],
    ];
    for (const [text, message] of cases) await assert.rejects(imported('controlm', text), message);
  });

  it('refuses a crontab or a sheet past its limits', async () => {
    await assert.rejects(
      imported('csv', `Job,Command${'\na,b'.repeat(IMPORT_LIMITS.sheetRows)}`),
      /more than 250000 lines/,
    );
    await assert.rejects(
      imported('crontab', '@daily a\n'.repeat(IMPORT_LIMITS.crontabEntries + 1)),
      /at most 10000 entries/,
    );
    await assert.rejects(imported('crontab', '#'.repeat(IMPORT_LIMITS.crontabBytes + 1)), /too large/);
  });

  describe('through the command', () => {
    let dir: string;
    const estafet = (...args: string[]) => spawnSync(process.execPath, [BIN, ...args], { cwd: dir, encoding: 'utf8' });
    beforeEach(() => {
      dir = mkdtempSync(join(tmpdir(), 'estafet-import-'));
      writeFileSync(join(dir, 'bank.xml'), fixture('bank.xml'));
    });
    afterEach(() => rmSync(dir, { recursive: true }));

    it('writes tables that pass a strict check, and replaces none unless it is told to', () => {
      const importing = (...flags: string[]) => estafet('import', 'controlm', 'bank.xml', '--out', 'out', ...flags);
      assert.match(importing().stdout, /bank\.xml:42 {2}SEND of REPORTS waits for TAPE-ARRIVED.*Wrote 3 tables/s);
      const files = readdirSync(join(dir, 'out')).map((name) => join('out', name));
      assert.deepEqual([files.length, estafet('check', '--strict', ...files).status], [3, 0]);

      rmSync(join(dir, 'out'), { recursive: true });
      assert.equal(JSON.parse(importing('--json').stdout).tables.length, 3);
      writeFileSync(join(dir, 'out/REPORTS.yaml'), 'mine');
      rmSync(join(dir, 'out/Gebühren.yaml'));
      const { status, stderr } = importing();
      assert.deepEqual(
        [status, readFileSync(join(dir, 'out/REPORTS.yaml'), 'utf8'), existsSync(join(dir, 'out/Gebühren.yaml'))],
        [1, 'mine', false],
      );
      assert.match(stderr, /--force/);
      assert.equal(importing('--force').status, 0);
      assert.match(readFileSync(join(dir, 'out/REPORTS.yaml'), 'utf8'), /^name: REPORTS/);
    });

    it('writes nothing if one of the files is bad', () => {
      writeFileSync(join(dir, 'bad.xml'), '<DEFTABLE>');
      const { status, stderr } = estafet('import', 'controlm', 'bank.xml', 'bad.xml', '--out', 'out');
      assert.deepEqual([status, existsSync(join(dir, 'out'))], [2, false]);
      assert.match(stderr, /^bad\.xml:1:\d+ .*Nothing was written\.\n$/s);
    });
  });
});
