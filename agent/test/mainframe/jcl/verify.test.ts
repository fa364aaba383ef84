import assert from 'node:assert/strict';
import { chmodSync, readdirSync } from 'node:fs';
import { TestLibrary } from './test-library.ts';

/** A job whose first line after JOB is line 2. */
const job = (...lines: string[]) => ['//J JOB', ...lines].join('\n');
const step = (name: string, ...dds: string[]) =>
  [`//${name} EXEC PGM=IEFBR14`, ...dds.map((dd, index) => `//D${index} DD ${dd}`)].join('\n');
const idcams = (...cards: string[]) =>
  ['//AMS EXEC PGM=IDCAMS', '//SYSPRINT DD SYSOUT=*', '//SYSIN DD *', ...cards.map((card) => `  ${card}`)].join('\n');

describe('checking JCL', () => {
  let library: TestLibrary;
  const check = (...lines: string[]) => library.check([job(...lines)])[0];
  beforeEach(() => (library = new TestLibrary()));
  afterEach(() => library.remove());

  describe('syntax and variables', () => {
    it('warns of valid JCL that a run refuses', () => {
      assert.deepEqual(check(step('S', 'SYSOUT=(A,INTRDR)')), ['3 warning not-supported']);
    });

    it('says of a sound job only where its program is, and writes nothing', () => {
      library.write('datasets/PAY.RATES');
      const [findings] = library.findings([job(step('S', 'DSN=PAY.WORK,SPACE=(TRK,1)', 'DSN=PAY.RATES,DISP=SHR'))]);
      assert.deepEqual(
        findings.map(({ severity, message }) => `${severity} ${message}`),
        ['info IEFBR14 is built in.'],
      );
      assert.deepEqual(readdirSync(library.path('datasets')), ['PAY.RATES']);
    });

    it('reports every bad statement, and says that the host was then not checked', () => {
      assert.deepEqual(check('//S EXEC PGM=GONE,COND=NEVER', '//A DD DSX=PAY.A', '//B=1 DD DSN=PAY.GONE,DISP=SHR'), [
        '1 info not-checked',
        '2 error bad-value',
        '3 error unknown-keyword',
        '4 error bad-name',
      ]);
    });

    it('judges names with the variables of the date filled in', () => {
      const text = job(
        '//* %%SET %%BEFORE=%%CALCDATE %%ODATE -1',
        step('S1', 'DSN=PAY.D%%BEFORE,DISP=(MOD,DELETE)'),
        step('S2', 'DSN=PAY.D%%ODATE,DISP=(,CATLG)'),
      );
      library.write('datasets/PAY.D310301');
      assert.deepEqual(
        library
          .findings([text])[0]
          .filter(({ code }) => code !== 'program-found')
          .map(({ severity, message }) => `${severity} ${message.split('\n')[0]}`),
        [
          'info PAY.D310228 is not there, so nothing is deleted.',
          'warning PAY.D310301 is to be new, but is already there.',
        ],
      );
    });

    it('names a variable that nothing fills in, and is content once it is scanned', () => {
      const body = step('S', 'DSN=PAY.D&OYMD1,DISP=(,CATLG)');
      assert.deepEqual(check(body), ['3 info not-checked', '3 warning undefined-symbol']);
      assert.deepEqual(check('//*%OPC SCAN', body), []);
    });

    it('goes on to the next member after one that fails', () => {
      library.write('datasets/PAY.CARDS/OTHER');
      const members = [job(step('S', 'DSN=PAY.CARDS(GONE),DISP=SHR')), step('S'), '', job(step('S', 'DDNAME=LATER'))];
      assert.deepEqual(
        library.check(members).map((found) => found.filter((each) => !each.includes('info'))),
        [
          ['3 warning missing-member'],
          ['1 error missing-job'],
          ['1 error missing-job'],
          ['3 warning unsatisfied-ddname'],
        ],
      );
    });
  });

  describe('data sets', () => {
    const cases: [title: string, first: string, second: string, expected: string[]][] = [
      ['catalogued', 'DSN=A.B,DISP=(NEW,CATLG)', 'DSN=A.B,DISP=SHR', []],
      ['made by MOD', 'DSN=A.B,DISP=(MOD,KEEP)', 'DSN=A.B,DISP=OLD', []],
      ['new and not kept', 'DSN=A.B,DISP=NEW', 'DSN=A.B,DISP=SHR', ['5 warning missing-dataset']],
      ['made twice', 'DSN=A.B,DISP=(,CATLG)', 'DSN=A.B,DISP=(,CATLG)', ['5 warning dataset-exists']],
      ['deleted and read', 'DSN=A.OLD,DISP=(OLD,DELETE)', 'DSN=A.OLD,DISP=SHR', ['5 warning missing-dataset']],
      ['uncatalogued and made', 'DSN=A.OLD,DISP=(OLD,UNCATLG)', 'DSN=A.OLD,DISP=(,CATLG)', []],
      ['deleted and made', 'DSN=A.OLD,DISP=(MOD,DELETE)', 'DSN=A.OLD,DISP=(,CATLG)', []],
      ['temporary and passed', 'DSN=&&T,DISP=(,PASS)', 'DSN=&&T,DISP=(OLD,DELETE)', []],
      ['temporary and not passed', 'DSN=&&T', 'DSN=&&T,DISP=OLD', ['5 warning missing-dataset']],
      ['a new library', 'DSN=A.LIB(M),DISP=(,CATLG)', 'DSN=A.LIB(M),DISP=SHR', []],
      [
        'not what the DD takes it for',
        'DSN=A.OLD(M),DISP=SHR',
        'DSN=A.OLD(0),DISP=SHR',
        ['3 warning wrong-dataset-kind', '5 warning wrong-dataset-kind'],
      ],
      ['a file that is written', "PATH='out',PATHOPTS=(OWRONLY,OCREAT)", "PATH='out'", []],
      [
        'a file with no folder',
        "PATH='no/out',PATHOPTS=OCREAT",
        "PATH='in'",
        ['3 warning missing-file', '5 warning missing-file'],
      ],
    ];
    for (const [title, first, second, expected] of cases) {
      it(`follows one that is ${title}`, () => {
        library.write('datasets/A.OLD');
        assert.deepEqual(check(step('S1', first), step('S2', second)), expected);
      });
    }

    it('refuses one that is both new and old in a step', () => {
      assert.deepEqual(check(step('S', 'DSN=A.B,DISP=(,CATLG)', 'DSN=A.B,DISP=SHR')), [
        '4 error conflicting-dispositions',
      ]);
    });

    it('warns of one that a step makes twice', () => {
      assert.deepEqual(check(step('S', 'DSN=A.B,DISP=(,CATLG)', 'DSN=A.B,DISP=(,CATLG)')), [
        '4 warning dataset-exists',
      ]);
    });

    it('passes over a program library that is not there, as a run does', () => {
      assert.deepEqual(check('//JOBLIB DD DSN=CEE.SCEERUN,DISP=SHR', step('S')), ['2 info missing-library']);
    });

    it('carries them from member to member, unless they were only passed', () => {
      const waiter = job(step('S', 'DSN=PAY.FEED,DISP=SHR'));
      assert.deepEqual(library.check([waiter]), [['3 warning missing-dataset']]);
      assert.deepEqual(library.check([job(step('S', 'DSN=PAY.FEED,DISP=(,CATLG)')), waiter]), [[], []]);
      assert.deepEqual(library.check([job(step('S', 'DSN=PAY.FEED,DISP=(,PASS)')), waiter]), [
        [],
        ['3 warning missing-dataset'],
      ]);
    });

    it('keeps a relative generation fixed within a job, and moves it on for the next', () => {
      const maker = job(
        idcams('DEFINE GDG(NAME(A.G) LIMIT(5))'),
        step('S1', 'DSN=A.G(+1),DISP=(,CATLG)'),
        step('S2', 'DSN=A.G(+1),DISP=SHR', 'DSN=A.G(0),DISP=SHR'),
      );
      const waiter = job(
        step('S', 'DSN=A.G(0),DISP=SHR', 'DSN=A.G(-1),DISP=SHR', 'DSN=A.G(+1),DISP=SHR', 'DSN=A.G,DISP=SHR'),
      );
      assert.deepEqual(library.check([maker, waiter]), [
        ['10 warning missing-generation'],
        ['4 warning missing-generation', '5 warning missing-dataset'],
      ]);
    });

    it('lets a generation be deleted if it is there', () => {
      assert.deepEqual(check(idcams('DEFINE GDG(NAME(A.G) LIMIT(5))'), step('S', 'DSN=A.G(0),DISP=(MOD,DELETE)')), []);
    });

    it('counts what IDCAMS deletes and defines', () => {
      for (const name of ['A.ONE', 'B.ONE', 'B.TWO']) library.write(`datasets/${name}`);
      const cards = idcams(
        'DELETE A.ONE',
        'DELETE B.*',
        'DEFINE CLUSTER(NAME(A.KEYED) KEYS(4 0))',
        'PRINT INDATASET(B.ONE)',
      );
      assert.deepEqual(
        check(cards, step('S', 'DSN=A.ONE,DISP=(,CATLG)', 'DSN=B.TWO,DISP=(,CATLG)', 'DSN=A.KEYED,DISP=SHR')),
        ['8 warning missing-dataset'],
      );
    });

    it('keeps the clauses of an IF apart, and only remarks on what hangs on a failure', () => {
      const make = 'DSN=A.B,DISP=(,CATLG)';
      assert.deepEqual(
        check(step('S0'), '// IF RC = 0 THEN', step('S1', make), '// ELSE', step('S2', make), '// ENDIF'),
        [],
      );
      const cleanUp = [step('S0', make), '// IF RC > 4 THEN', step('S1', 'DSN=A.B,DISP=(OLD,DELETE)'), '// ENDIF'];
      assert.deepEqual(check(...cleanUp, step('S2', 'DSN=A.B,DISP=SHR')), ['9 info missing-dataset']);
    });

    it('goes on past a damaged catalogue entry', () => {
      library.write('datasets/.estafet/catalogue/A.B.json', '{');
      assert.deepEqual(check(step('S', 'DSN=A.B,DISP=SHR', 'DSN=A.C,DISP=SHR')), [
        '3 warning not-checked',
        '4 warning missing-dataset',
      ]);
    });
  });

  describe('access', () => {
    it('names the right that each disposition lacks', () => {
      library.write('datasets/PAY.SECRET', '', 0o000);
      library.write('datasets/PAY.RATES', '', 0o444);
      chmodSync(library.path('datasets'), 0o555);
      const uses = [
        'PAY.SECRET,DISP=SHR',
        'PAY.RATES,DISP=SHR',
        'PAY.RATES,DISP=OLD',
        'PAY.RATES,DISP=(SHR,DELETE)',
        'PAY.NEW,DISP=(,CATLG)',
      ];
      const [findings] = library.findings([job(step('S', ...uses.map((use) => `DSN=${use}`)))], { user: 'nobody' });
      chmodSync(library.path('datasets'), 0o755);
      assert.deepEqual(
        findings
          .filter(({ severity }) => severity !== 'info')
          .map(({ line, message }) => `${line}${message.replace('The account nobody may not', '')}`),
        ['3 read PAY.SECRET.', '5 update PAY.RATES.', '6 delete PAY.RATES.', '7 create PAY.NEW.'],
      );
    });

    it('is said not to be checked for an account that does not exist', () => {
      assert.deepEqual(library.check([job(step('S'))], { user: 'no-such-account' }), [['1 warning not-checked']]);
    });
  });

  describe('programs and utilities', () => {
    it('looks in STEPLIB, the site map and the library, and wants them executable', () => {
      library.write('datasets/PAY.LOAD/ONE', '#!/bin/sh\n', 0o755);
      library.write('jobs/TWO', '#!/bin/sh\n');
      library.write('jobs/jcl-site.yaml', 'programs: { THREE: IEFBR14 }');
      const steps = [
        '//A EXEC PGM=ONE',
        '//STEPLIB DD DSN=PAY.LOAD,DISP=SHR',
        '//B EXEC PGM=ONE',
        '//C EXEC PGM=TWO',
        '//D EXEC PGM=THREE',
      ];
      assert.deepEqual(check(...steps), ['4 warning missing-program', '5 warning missing-program']);
    });

    const sort = ['//S EXEC PGM=SORT', '//SYSOUT DD SYSOUT=*', '//SORTIN DD DUMMY', '//SORTOUT DD DUMMY'];

    it('reports a DD that a utility lacks, and a misspelt operand at its line', () => {
      const lines = [
        '//A EXEC PGM=IDCAMS',
        '//SYSIN DD *',
        '  LISTCAT',
        ...sort,
        '//SYSIN DD *',
        '  SORT FIELDS=(1,3,CH,A),EQUALZ',
      ];
      assert.deepEqual(check(...lines), ['2 error missing-dd', '10 error utility-syntax']);
    });

    it('only warns of statements that z/OS would take, or that wait for a value', () => {
      assert.deepEqual(check(idcams('DELETE &HLQ..A', 'DELETE <HLQ>.B', 'ALTER A NEWNAME(B)')), [
        '5 warning undefined-symbol',
        '6 warning unfilled-template',
        '7 warning utility-unsupported',
      ]);
    });

    it("reads a sort's statements under the options in its variables", () => {
      const dds = ['SYSOUT', 'SORTIN', 'SORTOUT'].map((name) => `//${name} DD DUMMY`);
      const text = job('//S EXEC PGM=SORT', ...dds, '//SYSIN DD *', ' OPTION COPY', " OMIT COND=(1,1,CH,EQ,X'40')");
      assert.deepEqual(library.check([text]), [['8 warning utility-unsupported']]);
      assert.deepEqual(library.check([text], { env: { SORT_OPTIONS: 'HEXTEXT=EBCDIC' } }), [[]]);
    });

    it('reads statements from a library, and says so when they are not at hand', () => {
      const file = library.write('datasets/PAY.CARDS/BAD', '* a comment\n  SORT FEILDS=COPY\n');
      const [findings] = library.findings([job(...sort, '//SYSIN DD DSN=PAY.CARDS(BAD),DISP=SHR')]);
      assert.deepEqual(
        findings.filter(({ severity }) => severity === 'error').map((found) => [found.file, found.line]),
        [[file, 2]],
      );
      assert.deepEqual(check(...sort, '//SYSIN DD DSN=PAY.GONE,DISP=SHR'), [
        '6 info not-checked',
        '6 warning missing-dataset',
      ]);
    });
  });

  describe('site rules', () => {
    const cataloguing = (jobClass: string, name: string) =>
      `//J JOB CLASS=${jobClass}\n${step('S', `DSNAME=${name},DISP=(,CATLG)`)}`;

    it('fire where every condition holds and the exception does not', () => {
      library.write(
        'jobs/jcl-site.yaml',
        `rules:
  - name: live-names
    when: { job.class: P, dd.disp.normal: CATLG }
    unless: { dd.dsn: [LIVE*, BASE*] }
    severity: error
    message: Production keeps only LIVE and BASE data sets.`,
      );
      const members = [cataloguing('P', 'TEMP.OUT'), cataloguing('P', 'LIVE.OUT'), cataloguing('T', 'TEMP.TWO')];
      assert.deepEqual(library.check(members), [['3 error site-live-names'], [], []]);
    });

    it('can ask for a keyword to be coded', () => {
      library.write(
        'jobs/jcl-site.yaml',
        'rules: [{ name: class, unless: { job.class: "?*" }, message: Give a CLASS. }]',
      );
      assert.deepEqual(library.check([cataloguing('P', 'A.B'), job(step('S'))]), [[], ['1 warning site-class']]);
    });

    it('have their own mistakes reported once, in their file', () => {
      const file = library.write('jobs/jcl-site.yaml', 'rules:\n  - { name: a, when: { job.clas: P }, message: No. }');
      const errors = library
        .findings([job(step('S')), job(step('S'))])
        .flat()
        .filter(({ severity }) => severity === 'error');
      assert.deepEqual(
        errors.map((error) => [error.file, error.line, error.code]),
        [[file, 2, 'unknown-field']],
      );
      assert.match(errors[0].message, /Did you mean "job.class"/);
    });
  });
});
