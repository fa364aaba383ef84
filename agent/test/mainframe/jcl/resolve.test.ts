import assert from 'node:assert/strict';
import type { Expression } from '../../../src/mainframe/jcl/model.ts';
import { ddsOf, findingsOf, jobOf, resolve, stepsOf } from './reading.ts';

const TWO = `//TWO PROC HLQ=PAY,CODE=0
//P1 EXEC PGM=ONE,PARM='&CODE',TIME=1
//IN DD DSN=&HLQ..A,DISP=SHR
//   DD DSN=&HLQ..B,DISP=SHR
//   DD DSN=&HLQ..C,DISP=SHR
//OUT DD DSN=&HLQ..OUT,DISP=(NEW,CATLG),DCB=(RECFM=FB,LRECL=80)
//P2 EXEC PGM=TWO,PARM=OWN,COND=(4,LT,P1)
//IN DD DSN=*.P1.OUT,DISP=SHR
//LOG DD SYSOUT=*
//CARDS DD DUMMY
`;
const members = { TWO };
const call = (lines: string) => stepsOf(lines, { members });

describe('symbols', () => {
  const parmOf = (lines: string, parm: string, options = {}) =>
    stepsOf(`${lines}\n//S EXEC PGM=P,PARM=${parm}`, options)[0].parm;

  it('end at one period, and are replaced inside the apostrophes of PARM', () => {
    assert.equal(parmOf('// SET A=X,B=', "'&A..B &A.B &A&A/&B.C &&A'"), 'X.B XB XX/C &A');
  });

  it('keep parentheses, lose apostrophes, and may supply several parameters', () => {
    const [step] = stepsOf("// SET D=(OLD,DELETE),MORE='DSN=A.B,LRECL=9'\n//S EXEC PGM=P\n//A DD DISP=&D,&MORE");
    assert.deepEqual(step.dds[0].allocations[0].disposition, { status: 'OLD', normal: 'DELETE' });
    assert.deepEqual([ddsOf(step), step.dds[0].allocations[0].attributes], [{ A: 'A.B' }, { lrecl: 9 }]);
    assert.equal(parmOf("// SET Q='''',T='IT''''S'", '&Q.&T&Q'), "IT'S");
  });

  it('may be built from one another', () => {
    assert.equal(parmOf("// SET A=X,B=&A.Y\n// SET A=&A.Z,C='&B &D'\n// SET D=LATE", "'&A &C'"), 'XZ XY LATE');
    const [step] = stepsOf('//P PROC LIB=&HLQ..LOAD,HLQ=A\n//S EXEC PGM=P\n//L DD DSN=&LIB\n// PEND\n// EXEC P,HLQ=B');
    assert.deepEqual(ddsOf(step), { L: 'B.LOAD' });
  });

  it('come from SET before env, from env before the site, and from the site before the system', () => {
    const options = { symbols: { A: 'SITE', B: 'SITE', SYSNAME: 'SITE' }, env: { A: 'ENV', b: 'ENV' } };
    assert.equal(parmOf('// SET A=SET', "'&A &B &SYSNAME &SYSUID'", options), 'SET ENV SITE BATCH');
    assert.equal(parmOf('//*', "'&LYYMMDD &LHHMMSS &LJDAY &LYR4(3:2) &SYSNAME'"), '270115 123456 015 27 CORE');
    assert.equal(jobOf('//J JOB USER=PAYOPS\n//S EXEC PGM=P,PARM=&SYSUID').steps[0].parm, 'PAYOPS');
  });

  it('name a temporary data set in each of the three ways', () => {
    const text = '//J JOB\n// SET X=&&T,Y=&&&&T\n//S EXEC PGM=P\n//A DD DSN=&X\n//B DD DSN=&Y(M)\n//C DD DSN=&T';
    assert.deepEqual(ddsOf(jobOf(text).steps[0]), { A: '&&T', B: '&&T(M)', C: '&&T' });
    assert.deepEqual(findingsOf(text), ['6:12 warning undefined-symbol']);
  });

  it('reach in-stream data only if it asks and they were exported first', () => {
    const text = `//J JOB
// SET EARLY=1
// EXPORT SYMLIST=(EARLY,DAY)
// SET DAY=MON,OTHER=2
//S EXEC PGM=P
//A DD *,SYMBOLS=JCLONLY
&DAY..&EARLY &OTHER &SYSUID &SYSNAME &day
//B DD *,SYMBOLS=(EXECSYS,LOG)
${'&SYSNAME'.padEnd(72)}00000100
//C DD *
&DAY`;
    assert.deepEqual(ddsOf(jobOf(text).steps[0]), {
      A: '* MON.&EARLY &OTHER BATCH &SYSNAME &day',
      B: `* ${'CORE'.padEnd(72)}00000100`,
      C: '* &DAY',
    });
    assert.ok(findingsOf(text).includes('7:7 warning symbol-not-exported'));
  });

  it('are only a warning for a check when they have no value, and cause no further finding', () => {
    const text = '//J JOB\n//S EXEC PGM=&P,COND=(&C,LT)\n//A DD DSN=&H..X,DISP=&D\n//B DD DSN=*.A';
    const codes = resolve(text, { notAtHand: 'warning' }).findings.map(({ severity, code }) => `${severity} ${code}`);
    assert.deepEqual(codes, Array(4).fill('warning undefined-symbol'));
  });
});

describe('procedures', () => {
  it('give steps the names of the call and of their own EXEC', () => {
    const steps = stepsOf('//A EXEC PGM=X\n//OUTER EXEC NEST\n// EXEC PROC=TWO\n// EXEC PGM=X', {
      members: { TWO, NEST: '//N1 EXEC PGM=X\n//INNER EXEC TWO\n// PEND' },
    });
    const names = steps.map(({ step, procstep }) => [step, procstep].filter(Boolean).join('.'));
    assert.deepEqual(names, ['A', 'OUTER.N1', 'OUTER.P1', 'OUTER.P2', '#5.P1', '#5.P2', '#7']);
    assert.deepEqual([steps[3].cond, steps[5].cond[0].steps], [[{ code: 4, operator: 'LT', steps: [3] }], [5]]);
  });

  it('are found in the job, then by JCLLIB in order, then in the library', () => {
    const one = (program: string) => `//S EXEC PGM=${program}`;
    const found = {
      P: one('LIB'),
      Q: one('LIB'),
      R: one('LIB'),
      'A.A(Q)': one('A'),
      'B.B(Q)': one('B'),
      'B.B(P)': one('B'),
    };
    const text = `// JCLLIB ORDER=(A.A,B.B)\n//P PROC\n${one('OWN')}\n// PEND\n//C1 EXEC P\n//C2 EXEC Q\n//C3 EXEC R`;
    assert.deepEqual(
      stepsOf(text, { members: found }).map(({ program }) => program),
      ['OWN', 'A', 'LIB'],
    );
  });

  it('take a symbol from the call, then their default, then their callers', () => {
    const inner = "//IN PROC B=INNER\n// SET B=CHANGED,G=GLOBAL\n//S EXEC PGM=P,PARM='&A &B &C'";
    const outer = "//OUT PROC A=DEFAULT,B=OUTER\n//I EXEC IN\n//S EXEC PGM=P,PARM='&A &B'";
    const text = "// SET A=JOB,C=JOB\n//O EXEC OUT,A=CALL\n//S EXEC PGM=P,PARM='&A &G'";
    const parms = stepsOf(text, { members: { IN: inner, OUT: outer } }).map(({ parm }) => parm);
    assert.deepEqual(parms, ['CALL CHANGED JOB', 'CALL OUTER', 'JOB GLOBAL']);
  });

  it('pass PARM to the first step alone, and COND and TIME to all', () => {
    const shown = (lines: string) =>
      call(lines)
        .slice(1)
        .map(({ parm, cond, cpuSeconds }) => [parm, cond[0]?.code, cpuSeconds]);
    assert.deepEqual(shown('//A EXEC PGM=X\n//C EXEC TWO,PARM=NEW,COND=(8,EQ,A),TIME=(,5)'), [
      ['NEW', 8, 5],
      [undefined, 8, 5],
    ]);
    assert.deepEqual(shown('//A EXEC PGM=X\n//C EXEC TWO,COND.P2=,PARM.P2=B,TIME.P1=,CODE=7'), [
      ['7', undefined, undefined],
      ['B', undefined, undefined],
    ]);
  });

  it('look up the steps of an overriding COND where it was written', () => {
    const steps = call('//P1 EXEC PGM=X\n//C EXEC TWO,COND=(1,EQ,P1)\n//D EXEC TWO,COND.P2=((2,EQ,P1),(3,EQ,C.P2))');
    assert.deepEqual([steps[2].cond[0].steps, steps[4].cond.map((test) => test.steps)], [[1], [[4], [3]]]);
  });

  it('pass an override on through a nested call', () => {
    const steps = stepsOf('//C EXEC NEST,PARM.I=DEEP', { members: { TWO, NEST: '//I EXEC TWO,PARM.P2=KEPT' } });
    assert.deepEqual(
      steps.map(({ parm }) => parm),
      ['DEEP', 'KEPT'],
    );
  });

  it('merge DD overrides in any order, along a concatenation too', () => {
    const [first, second] = call(`//C EXEC TWO
//P2.LOG DD DSN=&HLQ..LOG,DISP=MOD
//EXTRA DD DUMMY
//P1.OUT DD DSN=TEST.OUT,DCB=LRECL=133
//P1.IN DD
//  DD DSN=TEST.B
//  DD
//  DD DSN=TEST.D,DISP=SHR
//P2.CARDS DD *
card`);
    assert.deepEqual(ddsOf(first), { IN: 'PAY.A + TEST.B + PAY.C + TEST.D', OUT: 'TEST.OUT' });
    assert.deepEqual(ddsOf(second), { IN: 'TEST.OUT', LOG: 'PAY.LOG', CARDS: '* card', EXTRA: 'dummy' });
    const { disposition, attributes } = first.dds[1].allocations[0];
    assert.deepEqual(
      [disposition, attributes],
      [
        { status: 'NEW', normal: 'CATLG' },
        { recfm: 'FB', lrecl: 133 },
      ],
    );
  });

  it('give a DD that names no step to the first, and drop what an override nullifies or contradicts', () => {
    const outOf = (parameters: string) =>
      call(`//C EXEC TWO\n//OUT DD ${parameters}\n//P2.IN DD DUMMY`)[0].dds[1].allocations[0];
    assert.deepEqual(outOf('DISP=,DCB=(LRECL=)'), { ...outOf('DISP=NEW'), attributes: { recfm: 'FB' } });
    assert.deepEqual([outOf('DUMMY').target.kind, outOf('DUMMY').attributes.lrecl], ['dummy', 80]);
    assert.deepEqual(
      ['SYSOUT=A', "PATH='/x'", 'DSN=NULLFILE', 'DSN='].map((text) => outOf(text).target.kind),
      ['sysout', 'path', 'dummy', 'temporary'],
    );
  });

  it('report a step or symbol that the procedure does not have', () => {
    const text = '//J JOB\n//C EXEC TWO,PARM.P3=X,CODES=1\n//P4.IN DD DUMMY\n//  DD DUMMY';
    assert.deepEqual(findingsOf(text, { members }), [
      '2:14 error unknown-step',
      '2:24 warning unused-symbol',
      '3:3 error unknown-step',
    ]);
  });

  it('report a fault in a procedure once, in its own file', () => {
    const { findings } = resolve('//J JOB\n//A EXEC BAD\n//B EXEC BAD', {
      members: { BAD: '//S EXEC PGM=P\n//A DD DSX=A' },
    });
    assert.deepEqual(
      findings.map(({ file, line, column }) => [file, line, column]),
      [['BAD', 2, 8]],
    );
  });

  it('are a finding of their own when not at hand, and nothing that names them is', () => {
    const text =
      '//J JOB RESTART=C.X\n//C EXEC GONE,PARM.X=1\n//X.IN DD DUMMY\n//S EXEC PGM=P,COND=(0,NE,C.X)\n//A DD DSN=*.C.X.OUT\n// INCLUDE MEMBER=LOST';
    assert.deepEqual(findingsOf(text, { notAtHand: 'warning' }), [
      '2:3 warning missing-procedure',
      '6:4 warning missing-include',
    ]);
    assert.deepEqual(findingsOf(text), ['2:3 error missing-procedure', '6:4 error missing-include']);
  });

  it('can be checked alone, but not run', () => {
    assert.deepEqual(findingsOf(TWO, { notAtHand: 'warning' }), []);
    assert.ok(findingsOf(TWO).includes('1:3 error missing-job'));
  });

  it('share INCLUDE members with the job', () => {
    const found = { SETS: '// SET H=PAY\n// INCLUDE MEMBER=STEP', STEP: '//S EXEC PGM=P', DDS: '//  DD DSN=&H..B' };
    const [step] = stepsOf('// SET M=DDS\n// INCLUDE MEMBER=SETS\n//A DD DSN=&H..A\n// INCLUDE MEMBER=&M', {
      members: found,
    });
    assert.deepEqual(ddsOf(step), { A: 'PAY.A + PAY.B' });
  });
});

describe('DD statements', () => {
  it('name data sets, members, generations, temporaries, paths and nothing', () => {
    const [step] = stepsOf(`//S EXEC PGM=P
//A DD DSN=PAY.LIB(MEM),DISP=SHR
//  DD DSN=PAY.G(+1)
//  DD DSN=PAY.G(0)
//  DD DSN=PAY.G(-2)
//  DD DSN='PAY.A-1'
//B DD UNIT=SYSDA
//C DD PATH='/dev/null'
//D DD PATH='/x/a b',PATHOPTS=(OWRONLY,OCREAT),PATHMODE=SIRWXU,
//  PATHDISP=DELETE,FILEDATA=TEXT`);
    assert.deepEqual(ddsOf(step), {
      A: 'PAY.LIB(MEM) + PAY.G(+1) + PAY.G(0) + PAY.G(-2) + PAY.A-1',
      B: '&&SYS000006',
      C: 'dummy',
      D: '/x/a b',
    });
    assert.deepEqual(step.dds[3].allocations[0].target, {
      ...{ kind: 'path', path: '/x/a b', options: ['OWRONLY', 'OCREAT'], mode: ['SIRWXU'] },
      ...{ normal: 'DELETE', abnormal: 'DELETE', filedata: 'TEXT' },
    });
  });

  it('copy names, attributes and programs by back reference', () => {
    const steps = stepsOf(`//S EXEC PGM=P
//A DD DISP=(,PASS),DCB=(MODEL.DSCB,RECFM=VB,LRECL=84),
//  SPACE=(TRK,(1,1,5))
//B DD DSN=&&LOAD(GO),DCB=(*.A,LRECL=99)
//T EXEC PGM=*.S.B
//A DD DSN=*.S.A,DISP=OLD,REFDD=*.S.A
//B DD DSN=A.B,LIKE=A.C,RECORG=KS,KEYLEN=8,KEYOFF=2`);
    const attributes = steps.flatMap(({ dds }) => dds.map(({ allocations }) => allocations[0].attributes));
    assert.deepEqual(attributes.slice(1), [
      { like: 'MODEL.DSCB', recfm: 'VB', lrecl: 99 },
      { like: 'MODEL.DSCB', recfm: 'VB', lrecl: 84, directoryBlocks: 5 },
      { like: 'A.C', recorg: 'KS', keyLength: 8, keyOffset: 2 },
    ]);
    assert.deepEqual(
      [ddsOf(steps[1]).A, steps[1].program, steps[1].programFrom?.name],
      [ddsOf(steps[0]).A, 'GO', 'LOAD'],
    );
  });

  it('take over a later DD with DDNAME, or are DUMMY with a warning', () => {
    const text =
      '//J JOB\n//S EXEC PGM=P\n//LIN DD DSN=A.B\n//  DD DDNAME=SYSIN\n//X DD DDNAME=NEVER\n//SYSIN DD *\ncard';
    assert.deepEqual(ddsOf(jobOf(text).steps[0]), { LIN: 'A.B + * card', X: 'dummy' });
    assert.deepEqual(findingsOf(text), ['5:15 warning unsatisfied-ddname']);
  });
});

describe('JOB and EXEC', () => {
  it('read what decides how a job runs, as plain JSON', () => {
    const job = jobOf(
      `//J JOB ,'ME',COND=((4,LT),(2,EQ)),RESTART=C.P2,TYPRUN=SCAN,
//  TIME=(1,30),JOBRC=(STEP,C.P1)
//JOBLIB DD DSN=A.LOAD,DISP=SHR
//  DD DSN=B.LOAD,DISP=SHR
//C EXEC TWO`,
      { members },
    );
    const { cond, restartAt, typrun, cpuSeconds, ccFrom, joblib } = job;
    assert.deepEqual(
      [cond.length, restartAt, typrun, cpuSeconds, ccFrom, joblib?.allocations.length],
      [2, 2, 'SCAN', 90, { step: 1 }, 2],
    );
    assert.deepEqual(JSON.parse(JSON.stringify(job)), job);
  });

  it('pass PARM as z/OS does', () => {
    const parms = ["'A,B'", '(A,B)', "(A,'B=1')", "('A B')", "'A''B&&C'", "''", 'A=1'];
    const passed = parms.map((parm) => stepsOf(`//S EXEC PGM=P,PARM=${parm}`)[0].parm);
    assert.deepEqual(passed, ['A,B', 'A,B', "A,'B=1'", 'A B', "A'B&C", '', 'A=1']);
    assert.equal(stepsOf('//S EXEC PGM=P,PARMDD=ARGS\n//ARGS DD *\nx')[0].parmDd, 'ARGS');
  });

  it('read every form of COND', () => {
    const conds = ['EVEN', '(ONLY)', '(04,LT)', '((4,LT),EVEN)', '(ONLY,(4,LT,A),(8,EQ))'].map((cond) => {
      const step = stepsOf(`//A EXEC PGM=P\n//B EXEC PGM=P,COND=${cond}`)[1];
      return [step.afterAbend, ...step.cond.map((test) => Object.values(test).join())].join(' ').trim();
    });
    assert.deepEqual(conds, ['EVEN', 'ONLY', '4,LT', 'EVEN 4,LT', 'ONLY 4,LT,1 8,EQ']);
  });
});

describe('IF', () => {
  const show = (test: Expression): string => {
    if ('left' in test) return `(${show(test.left)} ${test.kind} ${show(test.right)})`;
    return test.kind === 'not' ? `not ${show(test.operand)}` : Object.values(test).join(' ');
  };
  const testOf = (expression: string) =>
    show(
      call(`// SET FLAG=1\n//A EXEC PGM=P\n//C EXEC TWO\n// IF ${expression} THEN why\n//S EXEC PGM=P\n// ENDIF`)[3]
        .branches[0].test,
    );

  const cases = {
    'RC > 4': 'rc GT 4',
    '(A.RC=0|C.P2.RC NG 8)&RC<9': '((rc 1 EQ 0 or rc 3 LE 8) and rc LT 9)',
    'RC = 1 OR RC = 2 AND\n//* between\n//     RC = 3': '((rc EQ 1 or rc EQ 2) and rc EQ 3)',
    'C.RC NL 4': 'rc 2,3 GE 4',
    'ABEND & A.ABEND=FALSE': '(abend and not abend 1)',
    '¬A.RUN | A.¬ABEND': '(not run 1 or not abend 1)',
    'NOT (ABENDCC=S0C4 OR A.ABENDCC ¬= U100)': 'not (abendcc S0C4 or not abendcc 1 U0100)',
    'RC ^= 0 & RC Â¬= 0 & RC != 0': '((rc NE 0 and rc NE 0) and rc NE 0)',
    '(&FLAG EQ 1)': 'constant true',
    '&FLAG > 01': 'constant false',
  };
  for (const [expression, tree] of Object.entries(cases)) {
    it(`reads ${expression.split('\n')[0]}`, () => assert.equal(testOf(expression), tree));
  }

  it('gives each step the clauses around it, through a call', () => {
    const steps = call(
      '//A EXEC PGM=P\n// IF RC = 0 THEN\n//B EXEC PGM=P\n// ELSE\n// IF ABEND THEN\n//C EXEC TWO\n// ENDIF\n// ENDIF\n//D EXEC PGM=P',
    );
    const clauses = steps.map(({ branches }) => branches.map(({ clause, before }) => `${clause} ${before}`).join());
    assert.deepEqual(clauses, ['', 'then 2', 'else 2,then 3', 'else 2,then 3', '']);
  });
});

describe('limits on a member', () => {
  const messageOf = (text: string, found: Record<string, string> = {}) =>
    resolve(`//J JOB\n${text}`, { members: found }).findings.at(-1)?.message ?? '';
  const chain = (count: number, body: (next: string) => string) =>
    Object.fromEntries(Array.from({ length: count }, (_, index) => [`M${index}`, body(`M${index + 1}`)]));

  it('name a procedure or INCLUDE member that leads back to itself', () => {
    assert.match(messageOf('//S EXEC A', { A: '//S EXEC B', B: '//S EXEC A' }), /A > B > A/);
    assert.match(messageOf('// INCLUDE MEMBER=A', { A: '// INCLUDE MEMBER=A' }), /A > A/);
  });

  it('allow 15 levels and no more', () => {
    const nested = (levels: number) => ({
      ...chain(levels - 1, (next) => `//S EXEC ${next}`),
      [`M${levels - 1}`]: '//S EXEC PGM=P',
    });
    assert.equal(messageOf('//S EXEC M0', nested(15)), '');
    assert.match(messageOf('//S EXEC M0', nested(16)), /limit of 15 procedures/);
    assert.match(messageOf('// IF RC = 0 THEN\n'.repeat(16)), /limit of 15/);
  });

  it('stop an expansion that would be exponential', () => {
    const includes = { ...chain(14, (next) => `// INCLUDE MEMBER=${next}\n`.repeat(9)), M14: '// SET A=1' };
    assert.match(messageOf('// INCLUDE MEMBER=M0', includes), /limit of 250000 lines/);
    assert.match(messageOf(`// SET A=XX\n${'// SET A=&A&A\n'.repeat(60)}`), /limit of 255 characters/);
  });

  it('allow 255 steps and no more', () => {
    assert.equal(stepsOf('// EXEC PGM=P\n'.repeat(255)).length, 255);
    assert.match(messageOf('// EXEC PGM=P\n'.repeat(256)), /limit of 255 steps/);
  });

  it('list only so many findings, and still fail the job', () => {
    const { job, findings } = resolve(`//J JOB\n//S EXEC PGM=P\n${'//A DD DUMMY\n'.repeat(600)}//B DD BAD=1`);
    assert.deepEqual([job, findings.length, findings.at(-1)?.severity], [undefined, 501, 'error']);
  });
});
