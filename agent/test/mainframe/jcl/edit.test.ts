import assert from 'node:assert/strict';
import { lstatSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { type Change, changeMember } from '../../../src/mainframe/jcl/edit/change.ts';
import { changeFile, expandFile, formatFile, writeRewrite } from '../../../src/mainframe/jcl/edit/files.ts';
import { formatMember } from '../../../src/mainframe/jcl/edit/format.ts';
import { EBCDIC_OF } from '../../../src/mainframe/records/ebcdic.ts';
import { TestLibrary } from './test-library.ts';
import { jobOf } from './reading.ts';

const lines = (...each: string[]) => `${each.join('\n')}\n`;
const OPTIONS = { date: '2031-03-01' };

describe('formatting JCL', () => {
  const format = (text: string, isOnePerLine = false, order: string[] = []) =>
    formatMember('job.jcl', text, { isOnePerLine, order });

  it('evens the columns, and leaves comments and data as they are', () => {
    const text = lines('//J JOB', '//*  note', '//S   EXEC   PGM=X,', '// PARM=A why', '//IN DD *', '  data  ');
    assert.equal(
      format(text),
      lines(
        '//J        JOB',
        '//*  note',
        '//S        EXEC PGM=X,PARM=A            why',
        '//IN       DD  *',
        '  data  ',
      ),
    );
  });

  it('orders the keywords of a DD, one to a line', () => {
    assert.equal(
      format(lines('//A DD UNIT=X,DISP=SHR,DSNAME=A.B'), true, ['dsn', 'DISP']),
      lines('//A        DD  DSNAME=A.B,', '//             DISP=SHR,', '//             UNIT=X'),
    );
  });

  it('breaks a long string at column 71, and keeps its value', () => {
    const text = lines(
      '//J JOB',
      `//S EXEC PGM=X,PARM='${'A B'.repeat(16)}'`.replace('PGM=X,', 'PGM=X,\n// ').replace("B'", "BCDEFGHIJKL'"),
    );
    assert.ok(
      format(text)
        .split('\n')
        .every((line) => line.length <= 71),
    );
    assert.equal(jobOf(format(text)).steps[0].parm, jobOf(text).steps[0].parm);
  });

  it('refuses a member whose statements cannot be told apart', () => {
    assert.throws(() => format(lines('//S EXEC PGM=X,', '//A DD DUMMY')), /job\.jcl:1:15/);
  });
});

describe('changing JCL', () => {
  const cases: [string, Change, string, string][] = [
    [
      'keeps what a mask stood for',
      { keyword: 'dsn', value: 'TEST.*', to: 'PROD.*' },
      '//A DD DSNAME=TEST.A(+1),DISP=SHR',
      '//A DD DSNAME=PROD.A(+1),DISP=SHR',
    ],
    [
      'leaves other values, comments and data',
      { keyword: 'DSN', value: 'T.*', to: 'P' },
      '//* DSN=T.A\n//A DD DSN=Q.A\n//B DD *\n DSN=T.A',
      '//* DSN=T.A\n//A DD DSN=Q.A\n//B DD *\n DSN=T.A',
    ],
    [
      'takes an asterisk as itself where no mask has one',
      { keyword: 'SYSOUT', to: '*' },
      '//A DD SYSOUT=X',
      '//A DD SYSOUT=*',
    ],
    [
      'reaches into DCB',
      { keyword: 'BLKSIZE' },
      '//A DD DCB=(RECFM=FB,BLKSIZE=800),UNIT=X',
      '//A DD DCB=(RECFM=FB),UNIT=X',
    ],
    [
      'drops a line that is left empty',
      { keyword: 'UNIT' },
      '//A DD DSN=A,\n//  UNIT=X,\n//  DISP=SHR',
      '//A DD DSN=A,\n//  DISP=SHR',
    ],
    ['drops the comma before a last parameter', { keyword: 'UNIT' }, '//A DD DSN=A,\n//  UNIT=X', '//A DD DSN=A'],
    [
      'keeps a sequence number',
      { keyword: 'UNIT', to: 'SYSDA' },
      `${'//A DD UNIT=X'.padEnd(72)}00010000`,
      `${'//A DD UNIT=SYSDA'.padEnd(72)}00010000`,
    ],
    [
      'keeps to the steps of one program',
      { keyword: 'REGION', program: 'SO*', to: '0M' },
      '//A EXEC PGM=SORT,REGION=1M\n//B EXEC PGM=X,REGION=1M',
      '//A EXEC PGM=SORT,REGION=0M\n//B EXEC PGM=X,REGION=1M',
    ],
    [
      'keeps to one job',
      { keyword: 'CLASS', job: 'B', to: 'P' },
      '//A JOB CLASS=T\n//B JOB CLASS=T',
      '//A JOB CLASS=T\n//B JOB CLASS=P',
    ],
  ];
  for (const [title, change, before, after] of cases)
    it(title, () => assert.equal(changeMember('job.jcl', before, change), after));

  it('continues a statement that no longer fits', () => {
    const name = 'AAAAAAAA.BBBBBBBB.CCCCCCCC.DDDDDDDD.EEEEEEEE';
    const text = changeMember(
      'job.jcl',
      lines('//J JOB', '//S EXEC PGM=X', '//OUTPUT DD DSN=A,DISP=(NEW,CATLG,DELETE)'),
      { keyword: 'DSN', to: name },
    );
    assert.deepEqual(jobOf(text).steps[0].dds[0].allocations[0].target, { kind: 'dataset', name });
  });
});

describe('JCL files', () => {
  let library: TestLibrary;
  beforeEach(() => (library = new TestLibrary()));
  afterEach(() => library.remove());

  const ebcdic = (text: string) => Buffer.from(Buffer.from(text, 'latin1').map((byte) => EBCDIC_OF[byte]));
  const encodings: Record<string, (cards: string[]) => Buffer> = {
    CRLF: (cards) => Buffer.from(`${cards.join('\r\n')}\r\n`),
    'EBCDIC records': (cards) => ebcdic(cards.map((card) => card.padEnd(80)).join('')),
  };
  for (const [name, encode] of Object.entries(encodings)) {
    it(`are written back as ${name}, with their mode, through a link`, async () => {
      const file = library.write('A.jcl', encode(['//J JOB CLASS=T', '//S EXEC PGM=X']), 0o640);
      symlinkSync(file, library.path('B.jcl'));
      writeRewrite(await changeFile(library.path('B.jcl'), { keyword: 'CLASS', to: 'P' }, OPTIONS));
      assert.deepEqual(readFileSync(file), encode(['//J JOB CLASS=P', '//S EXEC PGM=X']));
      assert.deepEqual([statSync(file).mode & 0o777, lstatSync(library.path('B.jcl')).isSymbolicLink()], [0o640, true]);
    });
  }

  it('are not formatted where a variable makes their meaning hang on their layout', async () => {
    const file = library.write(
      'A.jcl',
      lines('//J JOB', '//* %%SET %%N=A B', '//S EXEC PGM=X', '//D DD DSN=%%N,DISP=SHR'),
    );
    await assert.rejects(formatFile(file, { isOnePerLine: false, order: ['DISP'] }, OPTIONS), /is left as it is/);
  });

  it('are not changed into something with an error', async () => {
    const file = library.write('A.jcl', lines('//J JOB', '//S EXEC PGM=X', '//A DD DSN=A,DISP=SHR'));
    await assert.rejects(changeFile(file, { keyword: 'DISP', to: 'SHRR' }, OPTIONS), /would leave .* with errors/);
  });

  it('expand to JCL that means the same without procedures or variables', () => {
    library.write('COPY.proc', lines('//COPY PROC HLQ=TEST', '//P EXEC PGM=X', '//IN DD DSN=&HLQ..IN,DISP=SHR'));
    const file = library.write(
      'A.jcl',
      lines('//J JOB PASSWORD=HUSH', '//S EXEC COPY,HLQ=D%%ODATE', '//P.IN DD DISP=OLD'),
    );
    const { listing } = expandFile(file, OPTIONS);
    const [{ target, disposition }] = jobOf(listing).steps[0].dds[0].allocations;
    assert.deepEqual([target, disposition], [{ kind: 'dataset', name: 'D310301.IN' }, { status: 'OLD' }]);
    assert.doesNotMatch(listing, /HUSH/);
  });
});
