import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { requireProgram } from '../../../../../test/support/system-packages.ts';
import { idcams, JclHost } from './jcl-host.ts';

// One host for all, so that the launcher is compiled once.
describe('COBOL programs in a JCL member', () => {
  let host: JclHost;
  let cobc: string;
  before(function () {
    this.timeout(0);
    cobc = requireProgram('cobc');
    host = new JclHost();
  });
  after(() => host.dispose());

  /** Its PARM chooses what the program does. */
  function compile(name: string, parts: { select?: string; files?: string; storage?: string; code: string }) {
    host.write(
      `${name}.cbl`,
      `PROGRAM-ID. ${name}. ENVIRONMENT DIVISION. INPUT-OUTPUT SECTION. FILE-CONTROL. ${parts.select ?? ''}
       DATA DIVISION. FILE SECTION. ${parts.files ?? ''}
       WORKING-STORAGE SECTION. 01 FS PIC XX. ${parts.storage ?? ''}
       LINKAGE SECTION. 01 PARM. 05 LEN PIC S9(4) BINARY. 05 TXT PIC X(100).
       PROCEDURE DIVISION USING PARM. EVALUATE TXT ${parts.code} END-EVALUATE GOBACK.`,
    );
    execFileSync(cobc, ['-m', '-free', '-std=ibm', '-o', `jobs/${name}.so`, `${name}.cbl`], {
      cwd: host.dir,
      stdio: 'pipe',
    });
  }

  it('gets PARM with its length, and reports every way of ending', async () => {
    compile('ENDS', {
      storage: '01 CODE1 PIC S9(9) BINARY VALUE 1234. 01 NOWHERE PIC X BASED.',
      code: `WHEN 'GOBACK' MOVE 260 TO RETURN-CODE
             WHEN 'STOP' MOVE 139 TO RETURN-CODE STOP RUN
             WHEN 'ABEND' CALL 'CEE3ABD' USING CODE1 CODE1
             WHEN 'CRASH' MOVE 'X' TO NOWHERE
             WHEN 'CALL' CALL 'ABSENT'
             WHEN OTHER DISPLAY LEN ':' TXT(1:LEN) MOVE LEN TO RETURN-CODE`,
    });
    const parms = ['GOBACK', 'STOP', 'ABEND', 'CRASH', 'CALL', "'it''s $x'"];
    const steps = parms.map((parm) => `//S EXEC PGM=ENDS,PARM=${parm},COND=EVEN`);
    const { outputs } = await host.expect([260, 139, 'U1234', 'S0C4', 'U4038', 7], steps.join('\n'));
    assert.match(outputs[5], /7:it's \$x\n$/);
  });

  it('runs an executable the same way', async () => {
    host.write(
      'ALONE.cbl',
      `PROGRAM-ID. ALONE. DATA DIVISION. WORKING-STORAGE SECTION. 01 ARG PIC X(8). PROCEDURE DIVISION.
       ACCEPT ARG FROM COMMAND-LINE CALL 'SYSTEM' USING 'true' IF ARG = 'CALL' CALL 'ABSENT' END-IF MOVE 300 TO RETURN-CODE GOBACK.`,
    );
    execFileSync(cobc, ['-x', '-free', '-o', 'jobs/ALONE', 'ALONE.cbl'], { cwd: host.dir, stdio: 'pipe' });
    await host.expect([300, 'U4038'], '//S EXEC PGM=ALONE\n//S EXEC PGM=ALONE,PARM=CALL');
  });

  describe('with sequential files', () => {
    before(() =>
      compile('SEQ', {
        select: `SELECT INF ASSIGN TO UT-S-IN FILE STATUS FS. SELECT OUTF ASSIGN TO OUT. SELECT VARF ASSIGN TO VAR.
                 SELECT WORKF ASSIGN TO SORTWK.`,
        files: `FD INF. 01 I PIC X(8). FD OUTF. 01 O PIC X(8). SD WORKF. 01 W PIC X(8).
                FD VARF RECORD VARYING FROM 1 TO 8 DEPENDING ON N. 01 V PIC X(8).`,
        storage: '01 N PIC 9 VALUE 3.',
        code: `WHEN 'PRINT' OPEN OUTPUT OUTF WRITE O FROM 'TOP' AFTER PAGE WRITE O FROM 'NEXT' AFTER 2 LINES
               WHEN 'VAR' OPEN OUTPUT VARF WRITE V FROM 'ABCDE' CLOSE VARF DISPLAY 'SHOWN'
               WHEN 'SORT' SORT WORKF DESCENDING W USING INF GIVING OUTF
               WHEN 'EDIT' OPEN I-O INF READ INF REWRITE I FROM 'EDITED' CLOSE INF
               WHEN OTHER OPEN INPUT INF IF FS NOT = '00' MOVE FS TO RETURN-CODE GOBACK END-IF OPEN OUTPUT OUTF
                 PERFORM UNTIL FS NOT = '00' READ INF NOT AT END WRITE O FROM I END-READ END-PERFORM CLOSE INF OUTF`,
      }),
    );
    const copy = (from: string, to: string, parm = 'COPY') =>
      `//S EXEC PGM=SEQ,PARM=${parm}\n//OUT DD ${to}\n//IN DD ${from}`;

    it('fits cards, text, fixed records and SYSOUT to what the program declares', async () => {
      host.write('datasets/S.TEXT', 'c\n');
      const { outputs } = await host.expect(
        [0, 0, 0, 0, 0],
        [
          copy('*\na\nb', 'DSN=S.FIXED,DISP=(,CATLG)'),
          copy('DSN=S.TEXT,DISP=SHR', 'DSN=S.FIXED,DISP=MOD'),
          '//S EXEC PGM=SEQ,PARM=EDIT\n//IN DD DSN=S.TEXT,DISP=OLD',
          copy('DSN=S.FIXED,DISP=SHR\n// DD DSN=S.TEXT,DISP=SHR', 'SYSOUT=*'),
          copy('DSN=S.FIXED,DISP=SHR', 'SYSOUT=*', 'SORT'),
        ].join('\n'),
      );
      assert.deepEqual(
        [host.read('datasets/S.FIXED'), outputs[3], outputs[4]],
        ['a       b       c       ', 'a\nb\nc\nEDITED\n', 'c\nb\na\n'],
      );
    });

    it('reads as they are the records of files that nothing describes', async () => {
      host.write('datasets/S.PLAIN', 'first   second  ');
      host.write('datasets/S.BYTES', '\x01\n345678');
      const steps = [
        copy('DSN=S.PLAIN,DISP=SHR', 'SYSOUT=*'),
        copy('DSN=S.BYTES,DISP=SHR\n// DD DSN=S.BYTES,DISP=SHR', 'DSN=S.TWICE,DISP=(,CATLG)'),
      ];
      const { outputs } = await host.expect([0, 0], steps.join('\n'));
      assert.deepEqual([outputs[0], host.records('S.TWICE')], ['first\nsecond\n', ['\x01\n345678', '\x01\n345678']]);
    });

    it('writes variable records, control characters, and DISPLAY to a data set', async () => {
      await host.expect(
        [0, 0],
        `//S EXEC PGM=SEQ,PARM=VAR\n//VAR DD DSN=S.VAR,DISP=(,CATLG)\n//SYSOUT DD DSN=S.SHOWN,DISP=(,CATLG),RECFM=FB,LRECL=121
${copy('DUMMY', 'DSN=S.PRINT,DISP=(,CATLG),RECFM=FBA,LRECL=9', 'PRINT')}`,
      );
      assert.deepEqual(
        ['S.VAR', 'S.SHOWN', 'S.PRINT'].map((name) => host.records(name)),
        [['ABC'], ['SHOWN'], ['1TOP', '0NEXT']],
      );
    });

    it('gives a file status, and the cause, for a DD that is absent or does not fit', async () => {
      const { outputs } = await host.expect(
        [35, 39, 39, 'U4038'],
        [
          '//S EXEC PGM=SEQ',
          copy('*\nlonger than eight', 'DUMMY'),
          copy('DSN=S.PRINT,DISP=SHR', 'DUMMY'),
          '//S EXEC PGM=SEQ,PARM=PRINT',
        ].join('\n'),
      );
      assert.match(
        outputs.join(''),
        /no DD of that name[^]*do not fit[^]*records of 9 bytes, and the program's have 8/,
      );
      assert.equal(host.has('OUT'), false);
    });
  });

  describe('with a keyed data set', () => {
    before(() =>
      compile('KEYED', {
        select: `SELECT F ASSIGN TO MASTER ORGANIZATION INDEXED ACCESS DYNAMIC RECORD KEY K
                   ALTERNATE RECORD KEY A WITH DUPLICATES FILE STATUS FS.
                 SELECT G ASSIGN TO MASTER ORGANIZATION INDEXED ACCESS SEQUENTIAL RECORD KEY GK FILE STATUS FS.
                 SELECT H ASSIGN TO MASTER ORGANIZATION INDEXED RECORD KEY HK FILE STATUS FS.`,
        files: `FD F. 01 R. 05 K PIC XX. 05 A PIC XX. FD G. 01 GR. 05 GK PIC XX. 05 PIC XX.
                FD H. 01 HR. 05 HK PIC XXX. 05 PIC X.`,
        code: `WHEN 'CHANGE' OPEN I-O F WRITE R FROM '15zz' REWRITE R FROM '20aa' MOVE '30' TO K DELETE F CLOSE F
                 OPEN I-O G READ G MOVE '20' TO GK DELETE G CLOSE G
                 OPEN INPUT F MOVE SPACES TO A START F KEY >= A
                 PERFORM UNTIL FS >= '10' READ F NEXT NOT AT END DISPLAY R END-READ END-PERFORM CLOSE F
               WHEN 'LOAD' OPEN OUTPUT G MOVE FS TO RETURN-CODE WRITE GR FROM '99qq'
               WHEN 'CRASH' OPEN I-O F WRITE R FROM '50cc' CALL 'SYSTEM' USING 'kill -KILL $PPID'
               WHEN 'HOLD' OPEN I-O F MOVE FS TO RETURN-CODE IF FS = '00' CALL 'SYSTEM' USING 'jobs/PAUSE held' END-IF
               WHEN 'WRONG' OPEN INPUT H MOVE FS TO RETURN-CODE`,
      }),
    );
    const define = (name: string, more = '') =>
      idcams(
        ` DEFINE CLUSTER(NAME(${name}) KEYS(2 0) RECSZ(4 4) ${more})
          REPRO INFILE(IN) ODS(${name})
          DEFINE AIX(NAME(${name}.AIX) RELATE(${name}) KEYS(2 2))
          DEFINE PATH(NAME(${name}.PATH) PENT(${name}.AIX))`,
        '//IN DD *\n10mm\n20nn\n30oo\n40bb',
      );
    const run = (parm: string, name: string) =>
      `//S EXEC PGM=KEYED,PARM=${parm}\n//MASTER DD DSN=${name},DISP=SHR\n//MASTER1 DD DSN=${name}.PATH,DISP=SHR`;

    it('writes, rewrites and deletes, and reads by an alternate key', async () => {
      const { outputs } = await host.expect([0, 0], `${define('K.A')}\n${run('CHANGE', 'K.A')}`);
      assert.deepEqual([outputs[1], host.records('K.A')], ['20aa\n40bb\n15zz\n', ['15zz', '20aa', '40bb']]);
    });

    it('keeps what a program wrote before it was killed', async () => {
      await host.expect([0, 'SEC6'], `${define('K.B')}\n${run('CRASH', 'K.B')}`);
      assert.deepEqual(host.records('K.B').slice(3), ['40bb', '50cc']);
    });

    it('empties only a reusable one, and refuses another key', async () => {
      await host.expect(
        [0, 37, 39, 0, 0],
        [define('K.C'), run('LOAD', 'K.C'), run('WRONG', 'K.C'), define('K.D', 'REUSE'), run('LOAD', 'K.D')].join('\n'),
      );
      assert.deepEqual([host.records('K.C').length, host.records('K.D')], [4, ['99qq']]);
    });

    it('lets one of the jobs that share it update it at a time', async () => {
      await host.expect([0], define('K.E'));
      const first = host.submit(run('HOLD', 'K.E'));
      await host.appears('held.began');
      await host.expect([61], run('HOLD', 'K.E'));
      host.write('held');
      await host.ended(first);
      await host.expect([0], run('HOLD', 'K.E'));
    });
  });
});
