import assert from 'node:assert/strict';
import { EBCDIC_OF } from '../../../src/mainframe/records/ebcdic.ts';
import { decodeMember } from '../../../src/mainframe/jcl/syntax/encoding.ts';
import { looksLikeJcl } from '../../../src/mainframe/jcl/syntax/statements.ts';
import { ddsOf, findingsOf, jobOf, resolve, stepsOf } from './reading.ts';

const STEP = '//J JOB\n//S EXEC PGM=P\n';

describe('JCL cards', () => {
  it('ignores sequence numbers, CRLF, an end mark and a missing last newline', () => {
    const lines = ['//J JOB', '//S EXEC PGM=P', '//IN DD DSN=A.B,', '//  DISP=SHR', '//'];
    const numbered = lines.map((line, index) => `${line.padEnd(72)}0000${index}000`).join('\r\n');
    for (const text of [numbered, `${numbered}\r\n\x1a`, `${lines.slice(0, 4).join('\n')}\x1a`]) {
      assert.deepEqual([findingsOf(text), ddsOf(jobOf(text).steps[0])], [[], { IN: 'A.B' }]);
    }
  });

  it('takes what follows a comma and a blank as a comment, and passes over comment lines in a continuation', () => {
    const [step] = stepsOf(`//S EXEC PGM=P\n//IN DD DSN=A.B, DISP=OLD it's debris\n//* note\n//     DISP=SHR  more`);
    assert.equal(step.dds[0].allocations[0].disposition.status, 'SHR');
  });

  it('continues a string from column 71 to column 16, blanks and all', () => {
    const first = "//S EXEC PGM=P,PARM='".padEnd(69, 'A');
    for (const ending of ['', '  X', '  X00000100']) {
      const [step] = stepsOf(`${first}${ending}\n//              B,C''D'`);
      assert.equal(step.parm, `${'A'.repeat(48)}   B,C'D`);
    }
  });

  it('counts columns in characters', () => {
    const line = `//S EXEC PGM=P,PARM='¬𝄞'`;
    const numbered = `${line}${' '.repeat(72 - Array.from(line).length)}00000100`;
    assert.equal(stepsOf(numbered)[0].parm, '¬𝄞');
    assert.deepEqual(findingsOf(`//J JOB\n${line},X=1`), ['2:26 error unknown-keyword']);
  });

  it('reads a mark in column 72 as a continued comment, and warns if that swallows a parameter', () => {
    const marked = `${'//IN DD DSN=A.B   a long remark'.padEnd(71)}X\n`;
    assert.deepEqual(findingsOf(`${STEP}${marked}//      that goes on`), []);
    assert.deepEqual(findingsOf(`${STEP}${marked}//      DISP=SHR`), ['4:9 warning taken-as-comment']);
    assert.deepEqual(findingsOf(`${STEP}${marked}//OUT DD DUMMY`), []);
  });

  it('warns of parameters that a blank before their comma makes a comment', () => {
    assert.deepEqual(findingsOf(`${STEP}//IN DD DSN=A.B ,DISP=SHR`), ['3:16 warning taken-as-comment']);
  });

  it('reads a long path whole, but never cuts other parameters at column 71 in silence', () => {
    const path = `/${'folder/'.repeat(12)}file`;
    const text = `${STEP}//IN DD PATH='${path}',\n//                PATHOPTS=ORDONLY`;
    assert.deepEqual(findingsOf(text), ['3:72 warning past-column-71', '4:19 error continuation-column']);
    assert.deepEqual(ddsOf(jobOf(text.replace('    PATHOPTS', 'PATHOPTS')).steps[0]), { IN: path });
    const long = `//IN DD DISP=(NEW,CATLG,DELETE),UNIT=SYSDA,SPACE=(CYL,1),DSN=PAY.DAILY.RATES`;
    assert.deepEqual(findingsOf(STEP + long), ['3:72 error past-column-71']);
  });

  it('reads lower case as upper case, says so once, and keeps the case of PARM', () => {
    const text = '//j job\n//s exec pgm=prog,parm=Mixed\n//in dd dsn=pay.rates,disp=shr';
    const [step] = jobOf(text).steps;
    assert.deepEqual([step.program, step.parm, ddsOf(step)], ['PROG', 'Mixed', { IN: 'PAY.RATES' }]);
    assert.deepEqual(findingsOf(text), ['1:3 warning lower-case']);
  });

  it('ends a job at the null statement, and reads nothing until the next JOB', () => {
    const text = `${STEP}//\n//OLD EXEC PGM=GONE,BAD=(\nrubbish`;
    assert.deepEqual([jobOf(text).steps.length, findingsOf(text)], [1, ['4:1 warning after-null-statement']]);
  });

  it('checks every job of a member, but does not run half of one', () => {
    const text = `${STEP}//\n//K JOB\n//S EXEC PGM=Q,X=1`;
    assert.deepEqual(findingsOf(text, { notAtHand: 'warning' }), [
      '4:3 warning several-jobs',
      '5:16 error unknown-keyword',
    ]);
    assert.deepEqual(findingsOf(STEP + STEP), ['3:3 error several-jobs']);
  });

  it('accepts statements and keywords that mean nothing here', () => {
    const text = `/*PRIORITY 5
//J JOB (A1,'2/3'),'O''HARA & CO',CLASS=A,MSGLEVEL=(1,1),REGION=0M,
//  NOTIFY=&SYSUID,TIME=NOLIMIT,LINES=(9,WARNING),SCHENV=DB2
/*JOBPARM SYSAFF=*,L=99
/*ROUTE PRINT LOCAL
//*MAIN SYSTEM=ANY
//  SCHEDULE HOLDUNTL=('20:00','2026/092')
//N1 NOTIFY USER=OPS,WHEN=(RC > 4 OR ABEND)
//JOBLIB JCLLIB ORDER=(SYS1.PROCLIB,'MY.PROCS')
//OUT1 OUTPUT DEFAULT=YES,JESDS=ALL,
//  TITLE='A title'
//S EXEC PGM=P,REGION=4M,DYNAMNBR=20,ACCT=(1,2)
//PRINT CNTL *
//PRINT PRINTDEV BUFNO=20
//PRINT ENDCNTL
//A DD SYSOUT=(*,,STD),OUTPUT=*.OUT1,COPIES=2,FREE=CLOSE
//B DD DSNAME=A.B,DISP=(,CATLG),UNIT=NON-SENSE,VOLUME=SER=(V1,V2),
//  LABEL=(1,SL,EXPDT=99365),AMP=('BUFND=4'),BUFNO=5,EATTR=OPT
/*`;
    assert.deepEqual(findingsOf(text), []);
  });

  it('says that commands, transmissions and job groups do nothing here', () => {
    const checked = (text: string) => findingsOf(text, { notAtHand: 'warning' });
    assert.deepEqual(checked(`${STEP}// COMMAND 'D T'\n// S TASK\n/*$DA`), [
      '3:4 warning command-ignored',
      '4:4 warning command-ignored',
      '5:1 warning command-ignored',
    ]);
    assert.deepEqual(checked('//J JOB\n// XMIT DEST=FAR,DLM=ZZ\n//K JOB\n//S EXEC BAD=(\nZZ'), [
      '2:4 warning not-supported',
    ]);
    const group = '//G JOBGROUP\n//A GJOB\n//B GJOB\n// AFTER NAME=A,\n//  WHEN=(RC = 0)\n//G ENDGROUP\n';
    assert.deepEqual(checked(group + STEP), ['1:3 info job-group']);
  });

  it('tells JCL from a table', () => {
    const texts = ['//* note\n//J JOB', '/*PRIORITY 1\n//J JOB (1)', 'workloads: []', '// a note\n{}', '#!/bin/sh'];
    assert.deepEqual(texts.map(looksLikeJcl), [true, true, false, false, false]);
  });
});

describe('in-stream data', () => {
  const dataOf = (text: string) => ddsOf(jobOf(STEP + text).steps[0]);

  it('ends at a delimiter, the next statement or the end of the member', () => {
    assert.deepEqual(dataOf('//A DD *\none\n\n/*\n//B DD *\n two \n//C DD *\n//D DD *\nlast'), {
      A: '* one|',
      B: '*  two ',
      C: '* ',
      D: '* last',
    });
  });

  it('holds JCL after DD DATA, and delimiters too with DLM', () => {
    assert.deepEqual(dataOf("//A DD DATA\n//X JOB\n/*\n//B DD DATA,\n//  DLM='$$'\n/*\n//\n$$\n//C DD DUMMY"), {
      A: '* //X JOB',
      B: '* /*|//',
      C: 'dummy',
    });
  });

  it('ends DD * at its own delimiter if that comes, and otherwise at the next statement', () => {
    assert.deepEqual(dataOf('//A DD *,DLM=@@\n/* a\n//B DD *,DLM=@@\n// b\n@@'), { A: '* /* a', B: '* // b' });
  });

  it('is SYSIN when it has no DD, while blank lines alone are nothing', () => {
    assert.deepEqual(dataOf('\n//A DD DUMMY\n\nstray\nmore'), { A: 'dummy', SYSIN: '* stray|more' });
    assert.deepEqual(findingsOf(`${STEP}stray`), ['3:1 info implied-sysin']);
  });
});

describe('JCL errors', () => {
  const cases: [title: string, lines: string, found: string, words?: RegExp][] = [
    ['a misspelt keyword', '//A DD DSX=A.B', '3:8 error unknown-keyword', /Did you mean "DSN"/],
    ['a misspelt disposition', '//A DD DSN=A.B,DISP=(NEW,KEPT)', '3:26 error bad-value', /"KEEP"/],
    ['PASS after an abend', '//A DD DSN=A.B,DISP=(NEW,PASS,PASS)', '3:31 error bad-value'],
    ['a keyword on a continuation', '//A DD DSN=A.B,\n//   DCB=(RECFM=FB,LRECK=80)', '4:20 error unknown-keyword'],
    ['a missing comma', '//A DD DSN=A.B\n//   DISP=SHR', '4:6 error missing-comma', /end of line 3/],
    ['a spare comma', '//A DD DSN=A.B,\n//  DD DSN=A.C', '3:15 error missing-continuation'],
    [
      'a blank inside COND',
      '//T EXEC PGM=P,COND=((4,LT), (8,GT))',
      '3:28 error missing-continuation',
      /Remove the blank/,
    ],
    ['an open parenthesis', '//A DD DSN=A.B,DISP=(NEW,KEEP', '3:21 error unbalanced-parentheses'],
    ['an open string', "//T EXEC PGM=P,PARM='A\n//A DD DUMMY", '3:21 error unclosed-apostrophe'],
    ['a string continued too early', "//T EXEC PGM=P,PARM='A\n//   B'", '3:21 error unclosed-apostrophe'],
    ['a keyword coded twice', '//A DD DSN=A.B,DSNAME=A.C', '3:16 error repeated-keyword'],
    ['a long label', '//TOOLONGNAME DD DUMMY', '3:3 error bad-name'],
    ['a label with a sign in it', '//A=B DD DUMMY', '3:3 error bad-name'],
    ['an indented label', '// A1 DD DUMMY', '3:4 error unknown-operation', /column 3/],
    ['a misspelt operation', '//T EXCE PGM=P', '3:5 error unknown-operation', /"EXEC"/],
    ['an EXEC of nothing', '//T EXEC REGION=4M', '3:3 error missing-keyword'],
    ['a long qualifier', '//A DD DSN=PAY.NINECHARS', '3:12 error bad-name', /longer than 8/],
    ['a name that climbs', '//A DD DSN=../../ETC', '3:12 error bad-name', /holds "\/"/],
    ['a member that climbs', "//A DD DSN='A.B(../X)'", '3:12 error bad-name'],
    ['a program that is a path', '//T EXEC PGM=/BIN/SH', '3:14 error bad-name'],
    ['a generation with no sign', '//A DD DSN=A.B(1)', '3:12 error bad-name'],
    ['SYSOUT with DISP', '//A DD SYSOUT=*,DISP=SHR', '3:8 error conflicting-keywords'],
    ['a template in angle brackets', '//A DD DSN=<HLQ>.LOAD', '3:12 error unfilled-template'],
    ['a template in braces', '//A DD DSN=A.{name}', '3:14 error unfilled-template'],
    ['a template that could be a name', '//A DD DSN=@HLQ@.LOAD', '3:12 warning unfilled-template'],
    ['an undefined symbol', '//A DD DSN=&HLQ..LOAD', '3:12 error undefined-symbol', /"&HLQ"/],
    ['an undefined symbol that does not matter', '//A DD DUMMY,UNIT=&DISK', '3:19 warning undefined-symbol'],
    ['a COND that is no test', '//T EXEC PGM=P,COND=NEVER', '3:21 error bad-value'],
    ['a code out of range', '//T EXEC PGM=P,COND=(4096,LT)', '3:22 error bad-value'],
    ['a COND on a later step', '//T EXEC PGM=P,COND=(4,LT,U)\n//U EXEC PGM=P', '3:27 error unknown-step'],
    ['a back reference to nothing', '//A DD DSN=*.S.NONE', '3:12 error unknown-dd'],
    ['a unit shared with nothing', '//A DD DUMMY,UNIT=AFF=B', '3:23 error unknown-dd'],
    ['a JOBLIB in a step', '//JOBLIB DD DSN=A.B,DISP=SHR', '3:3 error misplaced-statement'],
    ['a late JCLLIB', '// JCLLIB ORDER=A.B', '3:4 error misplaced-statement'],
    ['an IF with no end', '// IF RC = 0 THEN', '3:4 error unmatched-if'],
    ['an ELSE with no IF', '// ELSE', '3:4 error unmatched-if'],
    ['an IF with no THEN', '// IF RC = 0\n// ENDIF', '3:7 error missing-then'],
    ['an IF with no RC', '// IF S = 0 THEN\n// ENDIF', '3:7 error bad-expression'],
    ['a procedure with no end', '//P PROC\n//T EXEC PGM=P', '3:3 error missing-pend'],
    ['a JES2 keyword', '/*JOBPARM LINEZ=5', '3:11 error unknown-keyword'],
    ['a JES2 number', '/*JOBPARM TIME=SOON', '3:16 error bad-value'],
    [
      'a block that fits no records',
      '//A DD DUMMY,RECFM=FB,LRECL=80,BLKSIZE=100',
      '3:32 warning inconsistent-blocking',
    ],
    ['a repeated step', '//S EXEC PGM=P', '3:3 warning repeated-step'],
    ['a repeated DD', '//A DD DUMMY\n//A DD DUMMY', '4:3 info repeated-dd'],
  ];
  for (const [title, lines, found, words] of cases) {
    it(`reports ${title} once, where it is`, () => {
      assert.deepEqual(
        findingsOf(STEP + lines).filter((finding) => !finding.endsWith('lower-case')),
        [found],
      );
      const { job, findings } = resolve(STEP + lines);
      assert.equal(job === undefined, found.includes('error'));
      if (words) assert.match(findings[0].message, words);
    });
  }

  it('refuses a member with no job, no JOB statement or no step', () => {
    assert.deepEqual(findingsOf(''), ['1:1 error missing-job']);
    assert.deepEqual(findingsOf('//S EXEC PGM=P'), ['1:3 error missing-job']);
    assert.deepEqual(findingsOf('//J JOB'), ['1:3 error no-steps']);
    assert.deepEqual(findingsOf(`notes\n${STEP}`), ['1:1 error misplaced-statement']);
  });
});

describe('member encodings', () => {
  const text = `${STEP}// IF RC ¬= 0 THEN\n// ENDIF\n`;
  const records = text.replace(/.*\n/g, (line) => line.trimEnd().padEnd(80));
  const ebcdic = (source: string) => Buffer.from(Buffer.from(source, 'latin1').map((byte) => EBCDIC_OF[byte]));
  const forms = {
    'Latin-1': Buffer.from(text, 'latin1'),
    'UTF-16': Buffer.from(`\ufeff${text}`, 'utf16le'),
    'records of 80 bytes': Buffer.from(records, 'latin1'),
    'EBCDIC records': ebcdic(records),
    'EBCDIC lines': ebcdic(text.replaceAll('\n', '\u0085')),
  };
  for (const [name, bytes] of Object.entries(forms)) {
    it(`reads ${name}`, () => assert.equal(decodeMember(bytes, 'job.jcl'), text));
  }

  it('knows the code page', () => assert.equal(ebcdic('//A1 ¬').toString('hex'), '6161c1f1405f'));
});
