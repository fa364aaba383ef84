// Sound members are damaged at random. JCL_FUZZ_SEED and JCL_FUZZ_RUNS give another or a longer search.
import assert from 'node:assert/strict';
import { Refusal } from '@estafet/shared/errors';
import fc from 'fast-check';
import { checkSameMeaning, formatMember } from '../../../src/mainframe/jcl/edit/format.ts';
import { readCards } from '../../../src/mainframe/jcl/syntax/cards.ts';
import { decodeMember } from '../../../src/mainframe/jcl/syntax/encoding.ts';
import { Reporter } from '../../../src/mainframe/jcl/syntax/reporter.ts';
import { readStatements } from '../../../src/mainframe/jcl/syntax/statements.ts';
import { TestLibrary } from './test-library.ts';
import { environment, resolve } from './reading.ts';

const SEARCH = { seed: Number(process.env.JCL_FUZZ_SEED ?? 1964), numRuns: Number(process.env.JCL_FUZZ_RUNS ?? 400) };

const MEMBERS = [
  `//PAY JOB (1,'A B'),'O''NEIL',CLASS=A,  remark
// COND=(8,LT),RESTART=CALL.P1
// EXPORT SYMLIST=*
// SET HLQ=PAY,Q='A,B'
//TWO PROC CODE=0
//P1 EXEC PGM=IEFBR14,PARM='&CODE &Q'
//OUT DD DSN=&&T,DISP=(NEW,PASS),
//* between
//  DCB=(RECFM=FB,LRECL=80)
// PEND
//CALL EXEC TWO,CODE=3,COND.P1=EVEN
//P1.OUT DD SPACE=(TRK,(1,1))
// IF (CALL.P1.RC > 4 | ¬ABEND) THEN
//S2 EXEC PGM=SORT
//SYSOUT DD SYSOUT=*
//SORTIN DD DSN=*.CALL.P1.OUT,DISP=OLD
//SORTOUT DD DSN=&HLQ..G(+1),DISP=(,CATLG)
//SYSIN DD *,SYMBOLS=JCLONLY
  SORT FIELDS=(1,3,CH,A)
  INCLUDE COND=(1,3,CH,EQ,C'&HLQ')
// ELSE
//S3 EXEC PGM=X,PARM=(A,'B C')
//IN DD DATA,DLM=$$
//NOT JCL
$$
//F DD PATH='out',PATHOPTS=(OWRONLY,OCREAT)
// ENDIF`,
  `//DAY JOB
//*%OPC SCAN
//*%OPC SETFORM OCDATE=(YYMMDD)
//*%OPC SETVAR TX=(OCDATE-1WD)
//*%OPC RECOVER JOBCODE=S0C4,RESTART=YES
//*%OPC BEGIN ACTION=INCLUDE,COMP=(&ODAY..NE.5)
//S1 EXEC PGM=IDCAMS
//SYSPRINT DD SYSOUT=*
//SYSIN DD *
  DELETE (PAY.D&TX PAY.* PAY.LIB(M))
  IF LASTCC = 8 THEN SET MAXCC = 0
  DEFINE GDG (NAME(PAY.G) -
     LIMIT(5))
  REPRO INDATASET(PAY.G(0)) OUTDATASET(PAY.LIB(M))
//*%OPC END ACTION=INCLUDE
//S2 EXEC PGM=IEFBR14
//A DD DDNAME=B
//B DD DSN=PAY.G(+1),DISP=(MOD,DELETE)`,
  `//CTM JOB
//* %%SET %%A=%%$CALCDTE %%$ODATE -1
//* %%SET %%B=%%SUBSTR %%A 3 6
//* %%IF %%B GT 1
//S1 EXEC PGM=IEBGENER,PARM=%%A
//* %%ELSE
//* %%GOTO END
//* %%ENDIF
//SYSUT2 DD DSN=PAY.D%%B..X(M),DISP=(,KEEP)
//* %%LABEL END
// INCLUDE MEMBER=J1`,
];

const PIECES = [
  ..."(),'=&%.*/ \n\r\t\0?+-¬😀9",
  '//',
  '\n// ',
  '&&',
  '%%',
  '../',
  '__proto__',
  '99999999999',
  ' '.repeat(50),
  'X'.repeat(70),
  '('.repeat(300),
];
const ALL_LINES = MEMBERS.flatMap((member) => member.split('\n'));

const damaged = fc
  .tuple(
    fc.constantFrom(...MEMBERS),
    fc.array(
      fc.tuple(
        fc.noBias(fc.nat(9999)),
        fc.constantFrom(0, 0, 1, 2, 9, 60),
        fc.oneof(
          fc.constant(''),
          fc.constantFrom(...PIECES),
          fc.constantFrom(...ALL_LINES).map((line) => `\n${line}\n`),
        ),
      ),
      { maxLength: 4 },
    ),
  )
  .map(([member, edits]) =>
    edits.reduce(
      (text, [at, cut, added]) => text.slice(0, at % text.length) + added + text.slice((at % text.length) + cut),
      member,
    ),
  );

describe('JCL that is damaged at random', function () {
  this.timeout(Math.max(60_000, SEARCH.numRuns * 50));

  it('begins as sound JCL', () => {
    for (const member of MEMBERS) assert.ok(resolve(member, { members: { J1: '//X DD DUMMY' } }).job, member);
  });

  it('gives a job or an error, each finding with a place', () => {
    const property = fc.property(damaged, (text) => {
      const { job, findings } = resolve(text, { members: { J1: text } });
      assert.equal(
        job === undefined,
        findings.some(({ severity }) => severity === 'error'),
      );
      for (const { line, column } of findings)
        assert.ok(line >= 1 && line <= text.split(/[\r\n]/).length && column >= 1);
    });
    fc.assert(property, SEARCH);
  });

  it('is checked against a host without an exception', () => {
    const library = new TestLibrary();
    try {
      fc.assert(
        fc.property(damaged, (text) => library.findings([text]).length === 1),
        SEARCH,
      );
    } finally {
      library.remove();
    }
  });

  it('keeps its meaning when formatted, if it has one, and is not changed by a second formatting', () => {
    const property = fc.property(damaged, fc.boolean(), (text, isOnePerLine) => {
      const options = { members: { J1: '//X DD DUMMY' } };
      // What a scheduler's directive skips need not be JCL, and such a member is refused.
      const raw = new Reporter();
      readStatements(readCards('job.jcl', text), raw);
      if (raw.errors > 0 || !resolve(text, options).job) return;
      const style = { isOnePerLine, order: ['DISP', 'DSN'] };
      const once = formatMember('job.jcl', text, style);
      // A scheduler variable may hold a blank, which makes meaning hang on layout. That too is refused.
      if (!text.includes('%%')) checkSameMeaning('job.jcl', text, once, environment(options));
      assert.equal(formatMember('job.jcl', once, style), once);
    });
    fc.assert(property, SEARCH);
  });

  it('is read or refused when it is only bytes', () => {
    const property = fc.property(fc.uint8Array({ maxLength: 400, size: 'max' }), (bytes) => {
      try {
        assert.equal(resolve(decodeMember(Buffer.from(bytes), 'job.jcl')).job, undefined);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
      }
    });
    fc.assert(property, SEARCH);
  });
});
