import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { Catalogue } from '../../../src/mainframe/datasets/catalogue.ts';
import { Hold } from '../../../src/mainframe/datasets/holds.ts';
import { idcams } from '../../../src/mainframe/utilities/idcams/idcams.ts';
import { parseIdcams } from '../../../src/mainframe/utilities/idcams/parse.ts';

describe('IDCAMS', () => {
  let catalogue: Catalogue;
  let hold: Hold;
  beforeEach(async () => {
    catalogue = new Catalogue(mkdtempSync(join(tmpdir(), 'idcams-')));
    hold = new Hold(catalogue, 'job');
    await hold.acquire({ title: 'the job' }, {}, assert.fail);
  });
  afterEach(() => rmSync(catalogue.folder, { recursive: true }));

  async function run(statements: string, input = '') {
    const texts = { SYSIN: statements, IN: input, SYSPRINT: '', OUT: '' };
    const pathOf = (name: string) => join(hold.workFolder, name);
    for (const [name, text] of Object.entries(texts)) writeFileSync(pathOf(name), text);
    const dds = Object.keys(texts).map((name) => ({ name, files: [{ path: pathOf(name), format: 'text' as const }] }));
    const { cc } = await idcams.run({
      program: 'IDCAMS',
      parm: '',
      dds,
      datasets: catalogue.folder,
      holdId: hold.id,
      workFolder: hold.workFolder,
    });
    return { cc, listing: readFileSync(pathOf('SYSPRINT'), 'utf8'), out: readFileSync(pathOf('OUT'), 'utf8') };
  }
  const names = () => catalogue.list(() => true).map(({ name }) => name);
  const LOAD = ' DEF CL(NAME(A.K) KEYS(1 0) RECSZ(3 3))\n REPRO IFILE(IN) ODS(A.K)\n';

  it('takes keywords in the singular or the plural, and EQ in SET', async () => {
    const { cc, listing } = await run(
      ' DEF CL(NAME(A.K) KEY(1 0) RECSZ(3 3) SHAREOPTION(2))\n LISTC LVL(A) NAMES\n DEL A.NO\n SET MAXCC EQ 4',
    );
    assert.deepEqual([cc, catalogue.findKeyed('A.K')?.key.length], [4, 1], listing);
  });

  it('reads comments, continuations, abbreviations and sequence numbers, and ignores what places data', async () => {
    const { cc } = await run(
      `  /* a comment
            of two lines */
         ${'DEFINE CLUSTER (NAME(A.MAS+'.padEnd(63)}00000100
            TER) CYL(1,1) VOL(X) SHR(2 3) - /* here too */
            ) DATA (NAME(A.MASTER.DATA) KEYS(4,2) RECSZ(20,20)) -
            INDEX (NAME(A.MASTER.INDEX))`,
    );
    assert.deepEqual([cc, catalogue.findKeyed('A.MASTER')?.key], [0, { length: 4, offset: 2 }]);
  });

  it('gives 8 for what is not there to delete and 12 for a second definition, and obeys IF and SET', async () => {
    const define = ' DEFINE GDG(NAME(A.G) LIMIT(1))\n';
    const decks = [
      ' DELETE A.NONE',
      ' DELETE A.NONE\n IF LASTCC = 8 THEN DO\n SET MAXCC = 0\n END\n ELSE SET MAXCC = 16',
      define + define,
      ' LISTCAT ENT(A.NONE)',
      ' SET MAXCC = 16\n DELETE A.G',
    ];
    const codes = [];
    for (const deck of decks) codes.push((await run(deck)).cc);
    assert.deepEqual([codes, names()], [[8, 0, 12, 4, 16], ['A.G']]);
  });

  it('carries out nothing if a statement is bad or unsupported, whatever SET says', async () => {
    const { cc, listing } = await run(
      ' DEFINE GDG(NAME(A.G) LIMIT(1))\n ALTER A.G LIMIT(2)\n DELETE ../../X\n SET MAXCC = 0',
    );
    assert.deepEqual([cc, names()], [12, []]);
    assert.match(listing, /SYSIN:2:2 .*ALTER.* not supported[^]*SYSIN:3:9 .*not a data set name/);
  });

  it('loads in key order, rejects a taken key unless told to replace, and selects by key', async () => {
    await run(LOAD, 'c 1\na 3\nb 2\n');
    assert.equal((await run(' REPRO IFILE(IN) ODS(A.K)', 'a 9\nd 0\n')).cc, 8);
    await run(' REPRO IFILE(IN) ODS(A.K) REPLACE', 'b 8\n');
    assert.equal((await run(' REPRO IDS(A.K) OFILE(OUT)')).out, 'a 3\nb 8\nc 1\nd 0\n');
    assert.equal((await run(" REPRO IDS(A.K) OFILE(OUT) FROMKEY('b') COUNT(2)")).out, 'b 8\nc 1\n');
  });

  it('reads through a path in the order of its index, and deletes both with their base', async () => {
    const index =
      ' DEF AIX(NAME(A.X) REL(A.K) KEYS(1 2) UNQK)\n DEF PATH(NAME(A.P) PENT(A.X))\n BIX IDS(A.K) ODS(A.X)\n';
    const { cc, out } = await run(`${LOAD}${index} REPRO IDS(A.P) OFILE(OUT)`, 'a 3\nb 1\nc 1\n');
    assert.deepEqual([cc, out], [8, 'b 1\nc 1\na 3\n']);
    assert.deepEqual([(await run(' DELETE A.K CLUSTER PURGE')).cc, names()], [0, []]);
  });

  it('prints records, and gives 4 for none', async () => {
    assert.match((await run(' PRINT INFILE(IN) HEX SKIP(1)', 'A\nB\n')).listing, /Record 2\n42\n/);
    assert.equal((await run(' PRINT INFILE(IN) CHAR COUNT(1)')).cc, 4);
  });

  it('deletes members and generic names, but not what another job holds', async () => {
    mkdirSync(catalogue.pathOf('B.LIB'));
    for (const name of ['A.ONE', 'A.TWO.MORE', 'B.HELD', 'B.LIB/M']) writeFileSync(join(catalogue.folder, name), '');
    await new Hold(catalogue, 'other').acquire({ title: 'OTHER' }, { 'B.HELD': 'shared' }, assert.fail);
    const { cc, listing } = await run(' DELETE A.*\n DELETE B.LIB(M)\n DELETE B.HELD');
    assert.deepEqual([cc, names()], [12, ['A.TWO.MORE', 'B.HELD', 'B.LIB']]);
    assert.match(listing, /B.LIB\(M\) is deleted[^]*B.HELD, which OTHER holds/);
  });

  it('reports any text without throwing', () => {
    const words = fc.constantFrom(
      ...`IF LASTCC = 8 THEN ELSE DO END SET DEFINE CL NAME ( ) ' /* */ - + \n A.B DELETE X'`.split(' '),
    );
    const isPlaced = (parts: string[]) =>
      parseIdcams(parts.join(' ').split('\n')).problems.every(({ line }) => line >= 1);
    fc.assert(fc.property(fc.array(words, { maxLength: 30 }), isPlaced), { seed: 7, numRuns: 500 });
  });
});
