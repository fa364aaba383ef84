import assert from 'node:assert/strict';
import fc from 'fast-check';
import { findUtility } from '../../../src/mainframe/utilities/launch.ts';
import { deck, fixed, stepFolders } from './step-folder.ts';

function check(cards: string | null, { symbols = '', parm = '', dds = [] as string[], program = 'SORT' } = {}) {
  const controls = new Map([
    ['SYSIN', cards?.split('\n') ?? null],
    ['SYMNAMES', symbols.split('\n')],
  ]);
  return findUtility(program)!.check({ parm, controls, ddNames: new Set(['SYSIN', 'SYMNAMES', ...dds]) });
}
const problems = (...given: Parameters<typeof check>) =>
  check(...given).problems.map(({ dd, line, column, message }) => `${dd}:${line}:${column} ${message}`);

describe('SORT: cards', () => {
  const folder = stepFolders();
  const run = (cards: string, symbols = '') =>
    folder()
      .input('SORTIN', fixed(4), ['b012', 'a03J'])
      .output('SORTOUT')
      .cards('SYMNAMES', symbols)
      .run('SORT', cards)
      .records('SORTOUT');

  it('goes by all its names', () => {
    assert.deepEqual(
      new Set(['SORT', 'ICEMAN', 'DFSORT', 'SYNCSORT'].map(findUtility)),
      new Set([findUtility('sort')]),
    );
    assert.equal(findUtility('constructor'), undefined);
  });

  it('passes over labels, comments, remarks, sequence numbers and what follows END', () => {
    const cards = [
      '* by name',
      'FIRST SORT FIELDS=(1,1,   the key, (it is short)',
      '* between',
      '',
      '    CH;A)  done',
      ' OUTREC BUILD(3:',
      '   1,1)',
      ' END',
      'anything else',
    ];
    assert.deepEqual(run(cards.map((card, index) => `${card.padEnd(72)}0000${index}000\r\n`).join('')), ['  a', '  b']);
  });

  it('continues at column 16 after a mark in column 72, inside a constant or a word', () => {
    const cut = (text: string, rest: string) => `${text.padStart(71)}*\n${rest}\n`;
    assert.deepEqual(run(' OPTION COPY\n' + cut("OUTREC BUILD=(C'x ", `${' '.repeat(15)} y')`)), ['x  y', 'x  y']);
    assert.deepEqual(run(cut('SORT FIE', '   LDS=(1,1,CH,A)')), ['a03J', 'b012']);
  });

  it('takes the card after a marked remark for more of it', () => {
    assert.deepEqual(run(`${' OPTION COPY  a remark'.padEnd(71)}*\n that goes on\n`), ['b012', 'a03J']);
  });

  it('uses symbols for fields, constants and columns', () => {
    const symbols = [
      '* layout',
      'Name-1,1,1,ch  the name',
      'SKIP,1',
      'Tens,*,=,ZD',
      'POSITION,2',
      ' Amount,=,3,=',
      "Not_Z,'z z'  a remark",
      'Floor,-40',
      'Col,6',
      '__proto__,1,1',
    ];
    const cards = deck(
      'SORT FIELDS=(Amount,A,__proto__,CH,D)',
      'INCLUDE COND=(Name-1,NE,Not_Z,AND,Amount,GT,Floor)',
      'OUTREC BUILD=(Amount,Tens,Col:Amount,MUL,+2,EDIT=(STT),Amount,M10)',
    );
    assert.deepEqual(run(cards, symbols.join('\n')), ['03J3 -62 31', '0121  24 12']);
  });
});

describe('SORT: check', () => {
  const folder = stepFolders();

  it('names the DDs that the statements need', () => {
    assert.deepEqual(check(' SORT FIELDS=(1,5,CH,A)'), { problems: [], needs: ['SYSOUT', 'SORTIN', 'SORTOUT'] });
    assert.deepEqual(check(' MERGE FIELDS=(1,5,CH,A)\n OUTFIL FNAMES=A,FILES=2').needs, [
      'SYSOUT',
      'SORTIN01',
      'A',
      'SORTOF2',
    ]);
    assert.deepEqual(check(null), { problems: [], needs: ['SYSOUT'] });
  });

  it('reports every bad statement at its line and column', () => {
    assert.deepEqual(
      problems(' SORT FEILDS=(1,5,CH,A)\n INCLUDE COND=(1,1,CH,\n   EQ,Nme)\n OUTRC BUILD=(1,2)', {
        symbols: 'Name,1,1\nName,2,2',
        parm: 'QUICKLY',
      }),
      [
        'PARM:1:1 "QUICKLY" is not an operand of PARM.',
        'SYMNAMES:2:1 Name is defined twice.',
        'SYSIN:1:7 "FEILDS" is not an operand of SORT. Did you mean "FIELDS"?',
        'SYSIN:3:7 Expected a constant or a field, and found "Nme". Did you mean "Name"?',
        'SYSIN:4:2 "OUTRC" is not a SORT statement. Did you mean "OUTREC"?',
      ],
    );
  });

  const mistakes: [string, RegExp][] = [
    ['SORT FIELDS=COPY', /column 1, which makes it a label/],
    [' OPTION EQUALS', /no SORT, MERGE or OPTION COPY/],
    [' SORT FIELDS=(1,5,CH,A),', /ends in a comma/],
    [' SORT FIELDS=(1,5,CH,A', /not closed/],
    [' SORT FIELDS=(1,5,CH)', /the order, A or D/],
    [' SORT FIELDS=(0,5,CH,A)', /position from 1/],
    [' SORT FIELDS=(1,5,A)', /Expected a format/],
    [' SORT FIELDS=(1,4093,CH,A)', /4092 bytes in all/],
    [' SORT FIELDS=(1,5,CH,A)\n SUM FIELDS=(5,2,ZD)', /overlap a key/],
    [' SORT FIELDS=(1,5,CH,A)\n SUM FIELDS=(6,3,BI)', /2, 4 or 8/],
    [' OPTION COPY\n SUM FIELDS=NONE', /this is a copy/],
    [' OPTION COPY\n INCLUDE COND=ALL\n OMIT COND=NONE', /cannot go with the INCLUDE on line 2/],
    [" OPTION COPY\n OMIT COND=(1,2,ZD,EQ,C'12')", /compared with a number/],
    [" OPTION COPY\n OMIT COND=(1,2,CH,EQ,X'1')", /pairs of hexadecimal/],
    [' OPTION COPY\n INREC BUILD=(1,5,3:1,1)', /Column 3 overlaps/],
    [' OPTION COPY\n INREC BUILD=(1,5),OVERLAY=(X)', /cannot go together/],
    [' OPTION COPY\n INREC BUILD=(32760X,X)', /past the longest record/],
    [' OPTION COPY\n OUTFIL FNAMES=A\n OUTFIL FNAMES=A', /already the output/],
    [' OPTION COPY\n OUTFIL HEADER1=(COUNT)', /belongs in a trailer/],
    [`${' OPTION COPY'.padEnd(71)}1\n OMIT COND=ALL`, /would make a remark of the OMIT/],
    [` OPTION COPY\n OMIT COND=${`${'('.repeat(40)}1,\n  `.repeat(2)}1`, /nested 64 deep/],
  ];
  for (const [cards, message] of mistakes) {
    it(`finds ${message.source}`, () => assert.match(problems(cards).join('\n'), message));
  }

  it('refuses by name what is not supported, and the step then fails with cc 16', () => {
    const refused: [string, string][] = [
      ['JOINKEYS F1=A,FIELDS=(1,1,A)', 'JOINKEYS'],
      ['ALTSEQ CODE=(0040)', 'ALTSEQ'],
      ['MODS E15=(X,1)', 'MODS'],
      ['OPTION CHALT', 'CHALT'],
      ['INREC PARSE=(%01=(FIXLEN=2)),BUILD=(%01)', 'PARSE'],
      ['INREC BUILD=(1,1,SQZ=(SHIFT=LEFT))', 'SQZ'],
      ['INREC BUILD=(1,1,TRAN=ETOA)', 'ETOA'],
      ['INREC BUILD=(1,8,Y4T,ADDDAYS,+1)', 'Y4T'],
      ["OMIT COND=(1,1,BI,ALL,X'01')", 'bit test ALL'],
      ["OMIT COND=(1,1,BI,EQ,B'1.......')", "B'"],
      ["OUTFIL TRAILER2=('x')", 'TRAILER2'],
    ];
    for (const [statement, name] of refused) {
      const cards = deck('OPTION COPY', statement);
      assert.deepEqual(
        check(cards).problems.map(({ code }) => code),
        ['utility-unsupported'],
        statement,
      );
      folder()
        .input('SORTIN', fixed(9), ['a'])
        .output('SORTOUT')
        .run('SORT', cards)
        .assertFailed(new RegExp(`${name}.* is not supported`));
    }
  });

  it('warns of a constant longer than its field', () => {
    const found = check(" OPTION COPY\n OMIT COND=(1,1,CH,EQ,C'ab')").problems;
    assert.deepEqual(
      found.map(({ severity, column }) => [severity, column]),
      [['warning', 23]],
    );
  });

  it('takes no hexadecimal constant for EBCDIC text, or for bytes, until it is told which', () => {
    const copy = (option: string, statement: string) =>
      folder()
        .input('SORTIN', fixed(2), ['A ', '@\xc1'])
        .output('SORTOUT')
        .run('SORT', deck(`OPTION COPY${option}`, statement));
    const include = "INCLUDE COND=(1,1,CH,EQ,X'C1',OR,2,1,CH,EQ,X'40')";
    copy('', include).assertFailed(/EBCDIC text such as X'C1' is not supported. Write C'A'/);
    copy('', "OUTREC BUILD=(1,1,2X'40')").assertFailed(/X'40' is not supported/);
    copy('', "OUTREC FINDREP=(IN=X'F0F0',OUT=C'')").assertFailed(/X'F0F0' is not supported/);
    assert.deepEqual(copy(',HEXTEXT=EBCDIC', include).records('SORTOUT'), ['A ']);
    assert.deepEqual(
      copy(',HEXTEXT=EBCDIC', "OUTREC BUILD=(X'7D05',X'00FF',X'001C')").records('SORTOUT')[0],
      "'\t\0\xff\0\x1c",
    );
    assert.deepEqual(copy(',HEXTEXT=ASCII', "INCLUDE COND=(1,1,CH,EQ,X'40')").records('SORTOUT'), ['@\xc1']);
    assert.deepEqual(copy('', "INCLUDE COND=(2,1,BI,EQ,X'C1')").records('SORTOUT'), ['@\xc1']);
  });

  it('abends S013, as IEBGENER does, for a member that its library lacks', () => {
    for (const [program, input, output, cards] of [
      ['SORT', 'SORTIN', 'SORTOUT', ' OPTION COPY'],
      ['IEBGENER', 'SYSUT1', 'SYSUT2', ''],
    ]) {
      const step = folder().output(output);
      step.dd({ name: input, files: [{ ...fixed(4), path: step.file('GONE'), label: 'A.LIB(GONE)' }] });
      step.run(program, cards).assertFailed(/names A.LIB\(GONE\), a member that its library lacks/, 'S013');
    }
  });

  it('never throws, in checking or in running, whatever is done to good statements', () => {
    const seeds = [
      'SORT FIELDS=(1,2,CH,A,3,2,ZD,D),EQUALS',
      'SUM FIELDS=(5,2,ZD,7,2,BI)',
      "INCLUDE COND=((1,2,SS,EQ,C'a',OR,F,GT,-1),AND,1,1,CH,NE,2,1,CH)",
      "INREC IFTHEN=(WHEN=GROUP,RECORDS=2,PUSH=(9:ID=1,1,2)),IFTHEN=(WHEN=(1,1,ZD,EQ,NUM),FINDREP=(IN=C'1',OUT=C'')),IFOUTLEN=9",
      "OUTREC BUILD=(1,4,6:(F,MUL,+2),EDIT=(SIT.T),SEQNUM,2,PD,DATE1-1,1,1,CHANGE=(1,C'1',X'00'),NOMATCH=(2,1),5,2,HEX)",
      "OUTFIL FTOV,LINES=5,HEADER2=(PAGE,2/,'x'),SECTIONS=(1,1,SKIP=L,TRAILER3=(COUNT,AVG=(F,M4))),OVERLAY=(5:F,TO=FI)",
    ].map((statement) => statement.replace(/\bF\b/g, 'Fld').match(/\w+|./g)!);
    const token = fc.constantFrom(
      ...seeds.flat(),
      '0',
      '32760',
      '99999999999999999999',
      '',
      'é',
      '/',
      'X',
      'constructor',
    );
    const edits = fc.array(fc.tuple(fc.nat(seeds.length - 1), fc.nat(90), token), { minLength: 1, maxLength: 2 });
    const step = folder()
      .input('SORTIN', fixed(8), ['12345678', '12345678', '92345678'])
      .dd({ name: 'SORTOUT', files: [] })
      .cards('SYMNAMES', 'Fld,3,2,ZD');
    const cardsOf = (changes: [number, number, string][]) => {
      const statements = seeds.map((tokens) => [...tokens]);
      for (const [number, at, text] of changes) statements[number]![at % statements[number]!.length] = text;
      return deck(...statements.map((tokens) => tokens.join('')));
    };
    assert.deepEqual(problems(cardsOf([]), { symbols: 'Fld,3,2,ZD' }), []);
    const property = fc.property(edits, (changes) => {
      const cards = cardsOf(changes);
      check(cards, { program: 'IEBGENER', symbols: cards });
      if (check(cards, { symbols: 'Fld,3,2,ZD' }).problems.length === 0) step.run('SORT', cards);
      check('', { symbols: cards.replaceAll(/^ \w+ /gm, 'A1,'), parm: cards });
    });
    fc.assert(property, { seed: 7, numRuns: Number(process.env.FUZZ_RUNS ?? 800) });
  });
});
