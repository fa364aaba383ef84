import assert from 'node:assert/strict';
import { readdirSync, statSync } from 'node:fs';
import { idcams, type JclHost, withJclHost } from './jcl-host.ts';

describe('the data sets of a JCL member', () => {
  let host: JclHost;
  withJclHost((made) => (host = made));

  const writes = (text: string, dd: string) => `//W EXEC PGM=SH,PARM='echo ${text} >$DD_OUT'\n//OUT DD ${dd}`;

  // DISP, whether the data set is there before, and whether it is there after a normal end and after an abend.
  const CASES: [string, boolean, boolean, boolean][] = [
    ['NEW', false, false, false],
    ['(,CATLG)', false, true, true],
    ['(NEW,KEEP,DELETE)', false, true, false],
    ['(NEW,DELETE,CATLG)', false, false, true],
    ['(NEW,,KEEP)', false, false, true],
    ['(NEW,PASS)', false, false, false],
    ['(NEW,PASS,CATLG)', false, false, true],
    ['MOD', false, false, false],
    ['MOD', true, true, true],
    ['(MOD,CATLG,DELETE)', false, true, false],
    ['(MOD,DELETE,DELETE)', false, false, false],
    ['(MOD,DELETE,DELETE)', true, false, false],
    ['OLD', true, true, true],
    ['(OLD,PASS)', true, true, true],
    ['(OLD,DELETE,KEEP)', true, false, true],
    ['(OLD,UNCATLG)', true, false, false],
    ['(SHR,KEEP,DELETE)', true, true, false],
    ['(SHR,DELETE)', true, false, false],
  ];
  for (const [program, code, column] of [
    ['IEFBR14', 0, 2],
    ['CRASH', 'S0C4', 3],
  ] as const) {
    it(`follow every form of DISP when the step ends with ${code}`, async () => {
      const nameOf = (index: number) => `A.D${index + 10}`;
      CASES.forEach(([, isThere], index) => isThere && host.write(`datasets/${nameOf(index)}`, 'old\n'));
      const dds = CASES.map(([disp], index) => `//D${index} DD DSN=${nameOf(index)},DISP=${disp}`);
      await host.expect([code], `//S EXEC PGM=${program}\n${dds.join('\n')}`);
      assert.deepEqual(
        host.names(),
        CASES.flatMap((row, index) => (row[column] ? nameOf(index) : [])),
      );
    });
  }

  it('ends the job at a data set that is missing or is there already, and makes nothing', async () => {
    host.write('datasets/PAY.RATES', 'old\n');
    const rest = '//S2 EXEC PGM=IEFBR14,COND=EVEN';
    const first = '//S1 EXEC PGM=IEFBR14\n//A DD DSN=PAY.NEW,DISP=(,CATLG,CATLG)';
    const missing = await host.expect(['JCL', 'not-run'], `${first}\n//B DD DSN=PAY.RATE,DISP=SHR\n${rest}`);
    assert.match(missing.end.reason, /:4:\d+ +DD B: PAY.RATE is not in the catalogue .*Did you mean "PAY.RATES"/);
    await host.expect(['JCL', 'not-run'], `${first}\n//B DD DSN=PAY.RATES,DISP=(,CATLG)\n${rest}`);
    assert.deepEqual([host.names(), host.records('PAY.RATES')], [['PAY.RATES'], ['old']]);
  });

  it('passes a new data set on, adds to it with MOD, and keeps one that a later abend strands', async () => {
    await host.expect(
      [0, 0, 0, 0, 'S0C4'],
      `${writes('one', 'DSN=A.PASSED,DISP=(,PASS)')}
${writes('one', 'DSN=A.PASSED,DISP=(MOD,CATLG)')}
${writes('two', 'DSN=A.STRANDED,DISP=(,PASS,CATLG)')}
${writes('three', 'DSN=A.LOST,DISP=(,PASS)')}
//S EXEC PGM=CRASH`,
    );
    assert.deepEqual(
      [host.names(), host.records('A.PASSED')],
      [
        ['A.PASSED', 'A.STRANDED'],
        ['one', 'one'],
      ],
    );
  });

  it('counts generations from the start of the job, rolls off the oldest, and reads a whole group', async () => {
    await host.expect(
      [0, 0],
      `${idcams(' DEF GDG(NAME(A.G) LIMIT(2) SCRATCH)')}\n${writes('one', 'DSN=A.G(+1),DISP=(,CATLG)')}`,
    );
    const reads = (name: string) => `//R EXEC PGM=SH,PARM='cat $DD_IN >>seen'\n//IN DD DSN=${name},DISP=SHR`;
    const steps = [writes('two', 'DSN=A.G(+1),DISP=(,CATLG)'), reads('A.G(0)'), reads('A.G(+1)')];
    await host.expect(
      [0, 0, 0, 0, 0],
      [...steps, writes('three', 'DSN=A.G(+2),DISP=(,CATLG)'), reads('A.G')].join('\n'),
    );
    assert.deepEqual(
      [host.read('seen'), host.names()],
      ['one\ntwo\nthree\ntwo\n', ['A.G', 'A.G.G0002V00', 'A.G.G0003V00']],
    );
    await host.expect(['JCL'], reads('A.G(-2)'));
    await host.expect([0], '//S EXEC PGM=IEFBR14\n//A DD DSN=A.G,DISP=(OLD,DELETE)');
    assert.deepEqual(host.names(), ['A.G']);
  });

  it('carries records through fixed, variable and text data sets, members and host files', async () => {
    const copy = (from: string, to: string) =>
      `//C EXEC PGM=IEBGENER\n//SYSPRINT DD DUMMY\n//SYSIN DD DUMMY\n//SYSUT1 DD ${from}\n//SYSUT2 DD ${to}`;
    const { outputs } = await host.expect(
      [0, 0, 0, 0, 0],
      [
        writes('lines', 'DSN=&&T,DISP=(,PASS),RECFM=FB,LRECL=8'),
        copy('DSN=&&T,DISP=(OLD,DELETE)', 'DSN=A.LIB(ONE),DISP=(,CATLG),DCB=(RECFM=FB,LRECL=8)'),
        copy('DSN=A.LIB(ONE),DISP=SHR', 'DSN=A.V,DISP=(,CATLG),RECFM=VB,LRECL=40'),
        copy('DSN=A.V,DISP=SHR', "PATH='out',FILEDATA=TEXT,\n// PATHOPTS=(OWRONLY,OCREAT),PATHMODE=(SIRUSR,SIWUSR)"),
        copy("PATH='out'", 'SYSOUT=*'),
      ].join('\n'),
    );
    assert.deepEqual([host.read('datasets/A.LIB/ONE'), host.read('datasets/A.V')], ['lines   ', '\0\x08\0\0lines   ']);
    assert.deepEqual([outputs[4].trimEnd(), statSync(host.path('out')).mode & 0o777], ['lines', 0o600]);
    await host.expect(['JCL'], "//S EXEC PGM=IEFBR14\n//A DD PATH='absent',PATHOPTS=ORDONLY");
    await host.expect([0], "//S EXEC PGM=IEFBR14\n//A DD PATH='out',PATHDISP=DELETE");
    assert.deepEqual([host.has('out'), readdirSync(host.path('datasets/.estafet/work'))], [false, []]);
  });

  it('joins data sets that are too large for the agent to copy itself', async () => {
    host.write('datasets/A.BIG', 'a line of text\n'.repeat(50_000));
    const { outputs } = await host.expect(
      [0],
      "//S EXEC PGM=SH,PARM='wc -l <$DD_IN'\n//IN DD DSN=A.BIG,DISP=SHR\n// DD DSN=A.BIG,DISP=SHR",
    );
    assert.equal(Number(outputs[0]), 100_000);
  });

  it('sorts into and out of a keyed data set, by the definition that it has by then', async () => {
    const define = (keys: string) => ` DEF CL(NAME(A.K) KEYS(${keys}) RECSZ(3 3))`;
    const sort = (dds: string) => `//S EXEC PGM=SORT\n//SYSOUT DD DUMMY\n${dds}\n//SYSIN DD *\n SORT FIELDS=COPY`;
    const load = sort('//SORTOUT DD DSN=A.K,DISP=OLD\n//SORTIN DD *\nb 1\na 2');
    const { outputs } = await host.expect(
      [0, 0, 0, 0, 'S001'],
      [
        idcams(define('1 0')),
        load,
        sort('//SORTIN DD DSN=A.K,DISP=SHR\n//SORTOUT DD SYSOUT=*'),
        idcams(
          ` DELETE A.K\n${define('1 2')}\n REPRO IFILE(IN) OFILE(K)`,
          '//K DD DSN=A.K,DISP=OLD\n//IN DD *\nc 4\nd 3',
        ),
        load,
      ].join('\n'),
    );
    assert.deepEqual([outputs[2], host.records('A.K')], ['a 2\nb 1\n', ['d 3', 'c 4']]);
  });

  it('keeps a keyed data set in order whatever writes it, and whole if keys repeat', async () => {
    const loads = (lines: string, disp: string) =>
      `//L EXEC PGM=SH,PARM='cat >$DD_OUT'\n//OUT DD DSN=A.K,DISP=${disp},RECORG=KS,LRECL=5,KEYLEN=1\n//SYSIN DD *\n${lines}`;
    await host.expect([0, 'S001'], `${loads('b 2\na 1', '(,CATLG)')}\n${loads('c 1\nc 2', 'OLD')}`);
    assert.deepEqual(host.records('A.K'), ['a 1', 'b 2']);
  });
});
