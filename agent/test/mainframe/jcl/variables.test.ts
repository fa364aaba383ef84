import assert from 'node:assert/strict';
import { ddsOf, findingsOf, jobOf, resolve, stepsOf, type Options } from './reading.ts';

/** What lines of data become after these directives. The date is Thursday 2026-04-02, before a four-day weekend. */
function tailored(directives: string, data: string, options?: Options) {
  const { target } = stepsOf(`${directives}\n//S EXEC PGM=P\n//A DD *\n${data}`, options)[0].dds[0].allocations[0];
  return target.kind === 'instream' ? target.lines.join('|') : '';
}

const opc = (...directives: string[]) => ['SCAN', ...directives].map((each) => `//*%OPC ${each}`).join('\n');

describe('%OPC variables', () => {
  const supplied = {
    '&OYMD &OYMD1 &OYMD2 &OYMD3 &ODMY1 &ODMY2': '20260402 260402 26/04/02 2026/04/02 020426 02/04/26',
    '&OYYDDD &OYYYY &OYY &OMM &ODD &ODDD &OYM &OMMYY': '26092 2026 26 04 02 092 202604 0426',
    '&ODAY &OWW &OWWD &OWWMONTH &OWWLAST &OFREEDAY &OHHMM': '4 14 144 1 N W 2100',
    '&CYMD &CDDMMYY &CHHMM &CDAY &OADID &OJOBNAME': '20270115 150127 1234 5 NIGHTLY POST',
    '&ENV..log &ENV.X &DIR%ENV &&ENV %ENV. 5% &OTHER.': 'PRD.log PRDX live &&ENV PRD 5% &OTHER.',
    'A?10ODD': 'A        02',
  };
  for (const [text, value] of Object.entries(supplied)) {
    it(`fills in ${text}`, () => assert.equal(tailored(opc(), text, { env: { ENV: 'PRD', DIRPRD: 'live' } }), value));
  }

  it('counts the weeks of a month from Monday', () => {
    const weeks = ['1996-01-01', '1996-01-08', '1996-01-31'].map((date) =>
      tailored(opc(), '&OWWMONTH&OWWLAST', { date }),
    );
    assert.deepEqual(weeks, ['1N', '2N', '5Y']);
  });

  it('leaves everything before SCAN, and JCL symbols after it', () => {
    const [first, second] = stepsOf(`//A EXEC PGM=P,PARM='&ODD'\n${opc()}\n// SET X=Y\n//B EXEC PGM=P,PARM='&ODD&X'`);
    assert.deepEqual([first.parm, second.parm], ['&ODD', '02Y']);
  });

  const computed = {
    '(OYMD+1WD)': '20260407',
    '(OYMD2 - 3CD)': '26/03/30',
    '(OMM-1MO)': '03',
    '(OYMD1+1YR),PHASE=SUBMIT': '270402',
    '(OYMD+2WK)': '20260416',
    '(OHHMM+3HH+30MM)': '0030',
    'SUBSTR(&OYMD,3,4)': '2604',
    "('D&ODD..X Y')": 'D02.X Y',
    '(ODD+40)': '42',
    '(7)': '7',
  };
  for (const [expression, value] of Object.entries(computed)) {
    it(`computes ${expression}`, () => assert.equal(tailored(opc(`SETVAR TX=${expression}`), '&TX'), value));
  }

  it('formats with SETFORM, and counts on from a variable that SETVAR made', () => {
    const directives = opc(
      'SETFORM OCLASTW=(CCYY-MM-DD)',
      'SETFORM OCTIME=(HH.MM)',
      'SETVAR TA=(OCLASTW+1WD)',
      'SETVAR TB=(TA+1CD)',
    );
    assert.equal(tailored(directives, '&OCLASTW &OCTIME &TA &TB'), '2026-04-30 21.00 2026-05-01 2026-05-02');
  });

  it('keeps, drops and shields blocks', () => {
    const block = (action: string, comp: string, line: string) =>
      `//*%OPC BEGIN ACTION=${action}${comp && `,\n//*%OPC   COMP=${comp}`}\n${line}\n//*%OPC END ACTION=${action}`;
    const data = [
      block('INCLUDE', '(&ODAY..EQ.4)', 'thursday'),
      block('INCLUDE', '((&ODAY..EQ.(3,4)),(&OMM..NE.0*))', 'late in the year'),
      block('EXCLUDE', '(&ODD..LT.10)', 'after the ninth'),
      block('NOSCAN', '', '&ODD'),
    ];
    assert.equal(tailored(opc(), data.join('\n')), 'thursday|&ODD');
  });

  it('fetches a member, and marks a job that is not to run', () => {
    assert.equal(tailored(opc(), '//*%OPC FETCH MEMBER=CARD&ODAY', { members: { CARD4: 'day &ODD' } }), 'day 02');
    assert.equal(jobOf('//J JOB\n//*%OPC NOP\n//S EXEC PGM=P').typrun, 'SCAN');
  });

  it('keeps a sequence number out of the statement, and a long value in it', () => {
    const numbered = (line: string) => `${line.padEnd(72)}00000100`;
    const lines = `${opc()}\n//S EXEC PGM=P\n${numbered(`//A DD ${'DISP=SHR,DSN=&LONG'.padStart(64)}`)}\n//B DD *\n${numbered('&OYYYY')}`;
    const [step] = stepsOf(lines, { env: { LONG: 'A.VERY.LONG.NAME' } });
    assert.deepEqual(ddsOf(step), { A: 'A.VERY.LONG.NAME', B: `* ${numbered('2026')}` });
  });

  it('reports a faulty directive at its line', () => {
    const faulty = [
      'SETVAR TX=(OYMD+1XX)',
      'SETFORM OYMD=(DD)',
      'END ACTION=INCLUDE',
      'BEGIN ACTION=INCLUDE',
      'SETVAR',
    ];
    for (const directive of faulty) {
      assert.deepEqual(
        findingsOf(`//J JOB\n//*%OPC ${directive}\n//S EXEC PGM=P`),
        ['2:1 error bad-directive'],
        directive,
      );
    }
  });
});

describe('%OPC RECOVER', () => {
  const member = (...statements: string[]) =>
    `//J JOB\n${statements.map((each) => `//*%OPC RECOVER ${each}\n`).join('')}//A EXEC PGM=P\n//B EXEC PGM=P\n//C EXEC PGM=P`;
  const entries = (...statements: string[]) => jobOf(member(...statements)).recover;

  it('becomes recover entries, in order', () => {
    assert.deepEqual(
      entries(
        'ERRSTEP=(A-B),JOBCODE=(12,16-4095,S0C4,UABE),\n//*%OPC RESSTEP=%,TIME=2000-2259',
        '',
        'RESSTEP=B,ALTWS=WEST,ADDAPPL=FIX',
      ),
      [
        {
          steps: ['A', 'B'],
          cc: ['12', '16..4095', 'abend S0C4', 'abend U2750'],
          time: { from: 72_000, to: 82_799 },
          retry: 1,
          from: 'failed',
        },
        { retry: 1, from: 'first' },
        { retry: 1, from: 'B', system: 'WEST', before: 'FIX' },
      ],
    );
  });

  it('spells out a mask of abend codes', () => {
    const [{ cc = [] }, any] = entries('JOBCODE=S*37', 'JOBCODE=*');
    assert.deepEqual([cc.length, cc.includes('abend SB37'), any.cc], [16, true, ['abend']]);
  });

  it('waits for an operator where it cannot do all that is asked, or is told not to rerun', () => {
    assert.deepEqual(
      entries('DELSTEP=A', 'RESTART=NO').map(({ confirm }) => confirm),
      [true, true],
    );
    assert.deepEqual(findingsOf(member('DELSTEP=A', 'JOBCOD=4')), [
      '2:17 warning not-supported',
      '3:17 error bad-directive',
    ]);
  });
});

describe('Control-M variables', () => {
  const supplied = {
    '%%ODATE %%$ODATE %%OYEAR %%$OYEAR %%OMONTH %%ODAY': '260402 20260402 26 2026 04 02',
    '%%OJULDAY %%$OJULDAY %%OWEEK %%OWDAY %%RDATE': '092 2026092 14 5 260402',
    '%%DATE %%$DATE %%TIME %%JOBNAME %%RN': '270115 20270115 123456 POST 1',
    '%%ODAY.%%OMONTH %%ODAY..%%OMONTH A%%ODAY%%.UP': '0204 02.04 A02UP',
    'X.%%MODE.JCL %%MODE..X %%TAPE_%%ODAY, 100%% a%%BLANK3%%.b': 'X.PROD.JCL PROD.X EE1022, 100%% a   b',
  };
  for (const [text, value] of Object.entries(supplied)) {
    it(`fills in ${text}`, () =>
      assert.equal(tailored('//*', text, { env: { MODE: 'PROD', TAPE_02: 'EE1022' } }), value));
  }

  const computed = {
    '%%$CALCDTE %%$ODATE -2': '20260331',
    '%%$CALCDTE 20020130 +M1': '20020228',
    '%%$CALCDTE 20000229 + Y1': '20010228',
    '%%CALCDATE %%ODATE +30': '260502',
    '%%$WCALC %%$ODATE +1 BANK': '20260407',
    '%%$WCALC 20260404 < BANK': '20260402',
    '%%$JULIAN 20241231': '2024366',
    '%%$GREG 2024060': '20240229',
    '%%$LEAP 21000101': '0',
    '%%$YEARWK# 20270101': '2026W53',
    '%%$WEEKDAY 20260404': '0',
    '%%SUBSTR %%$ODATE 5 2': '04',
    '%%$LENGTH %%ODATE': '6',
    '%%ODAY %%PLUS 10 %%MINUS 1': '11',
    'two words %%ODAY': 'two words 02',
  };
  for (const [expression, value] of Object.entries(computed)) {
    it(`computes ${expression}`, () => assert.equal(tailored(`//* %%SET %%X=${expression}`, '%%X'), value));
  }

  it('chooses lines with %%IF and %%GOTO', () => {
    const data = `%%IF %%ODAY EQ 02
%%THEN
second
%%IF %%OMONTH GT 4
%%SET %%X=%%NEVER
%%ELSE
early
%%ENDIF
%%GOTO END
%%ELSE
other
%%ENDIF
skipped
//* %%LABEL END
last`;
    assert.equal(tailored('//*', data), 'second|early|last');
  });

  it('loads variables and lines from members', () => {
    const members = { 'CTM.PARM(VARS)': '* a comment\n%%BRANCH=B%%ODAY', LINES: 'branch %%BRANCH' };
    assert.equal(
      tailored('//* %%LIBSYM CTM.PARM %%MEMSYM VARS', '%%INCLIB CTM.JCL %%INCMEM LINES', { members }),
      'branch B02',
    );
  });

  it('obeys %%RANGE and %%RESOLVE', () => {
    assert.equal(
      tailored('//*', '%%RANGE 8 80\n%%ODAY %%ODAY\n%%RESOLVE OFF\n       %%ODAY'),
      '%%ODAY 02|       %%ODAY',
    );
  });

  it('fails a run on a variable with no value, and warns a check once', () => {
    const text = '//J JOB\n//* %%SET %%A=%%$CALCDTE %%ODAT -1\n//S EXEC PGM=P   100%%SURE\n//A DD DSN=PAY.D%%A';
    assert.deepEqual(findingsOf(text), ['2:26 error undefined-variable']);
    assert.deepEqual(findingsOf(text, { notAtHand: 'warning' }), ['2:26 warning undefined-variable']);
    assert.match(resolve(text).findings[0].message, /Did you mean "%%ODATE"/);
  });

  it('leaves the data of a member that was not written for Control-M', () => {
    assert.equal(tailored('//*', "%%Page: 1 LIKE '%%A%%'"), "%%Page: 1 LIKE '%%A%%'");
  });

  it('reports a faulty statement at its line', () => {
    const faulty = [
      '%%SET A',
      '%%SET %%A=%%$CALCDTE 260402 -1',
      '%%IF A B',
      '%%ENDIF',
      '%%GOTO NOWHERE',
      '%%SET %%A=X %%PLUS 1',
    ];
    for (const statement of faulty) {
      assert.deepEqual(
        [...new Set(findingsOf(`//J JOB\n//S EXEC PGM=P\n//* ${statement}`))],
        ['3:1 error bad-directive'],
        statement,
      );
    }
  });
});
