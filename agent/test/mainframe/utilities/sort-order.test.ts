import assert from 'node:assert/strict';
import { deck, fixed, hex, sorts, stepFolders, variable } from './step-folder.ts';

describe('SORT: order', () => {
  const sort = sorts();
  const folder = stepFolders();
  const ascends = (records: string[], ...statements: string[]) =>
    assert.deepEqual(sort(records.toReversed(), statements).records('SORTOUT'), records);

  it('puts digits before capitals and lower case, and the other way round in EBCDIC order', () => {
    ascends([' ', '1', 'A', 'a'], 'SORT FIELDS=(1,1,CH,A)');
    ascends([' ', 'a', 'A', '1'], 'SORT FIELDS=(1,1,CH,A)', 'OPTION COLLATE=EBCDIC');
    ascends([' ', '1', 'A', 'a'], 'SORT FIELDS=(1,1,AC,A)', 'OPTION COLLATE=EBCDIC');
  });

  it('takes options from SORT_OPTIONS, then the statements, then PARM', () => {
    const order = (cards: string, parm = '') =>
      folder()
        .input('SORTIN', fixed(1), ['1', 'A'])
        .output('SORTOUT')
        .run('SORT', deck('SORT FIELDS=(1,1,CH,A)') + cards, parm)
        .records('SORTOUT')
        .join('');
    process.env.SORT_OPTIONS = 'COLLATE=EBCDIC,MAINSIZE=1M';
    try {
      assert.deepEqual(
        [order(''), order(' OPTION COLLATE=ASCII'), order(' OPTION COLLATE=ASCII', 'COLLATE=EBCDIC')],
        ['A1', '1A', 'A1'],
      );
    } finally {
      delete process.env.SORT_OPTIONS;
    }
  });

  it('orders zoned decimals by value in both sign conventions, with minus zero first', () => {
    ascends(['12L', '12r', '01}', '00p', '000', '  5', '01{', '12C', '124'], 'SORT FIELDS=(1,3,ZD,A)');
    assert.deepEqual(sort(['0{', '0}'], ['SORT FIELDS=(1,2,ZD,A),NOSZERO']).records('SORTOUT'), ['0{', '0}']);
  });

  it('orders packed, binary, signed binary and free-form numbers by value', () => {
    ascends(['999D', '001D', '000C', '001F', '010C'].map(hex), 'SORT FIELDS=(1,2,PD,A)');
    ascends(['0000', '00FF', '7FFF', 'FFFF'].map(hex), 'SORT FIELDS=(1,2,A),FORMAT=BI');
    ascends(['7FFF', '0000', 'FFFF', '8000'].map(hex), 'SORT FIELDS=(1,2,FI,D)');
    ascends(['  -12', '   -3', '    0', '   +4', '00100'], 'SORT FIELDS=(1,5,FS,A)');
    ascends(['(1.50)', '0.25- ', '$3.00 '], 'SORT FIELDS=(1,6,SFF,A)');
  });

  it('counts the descriptor in the positions of variable records, and can sort on their length', () => {
    assert.deepEqual(sort(['b', 'a22', 'c3'], ['SORT FIELDS=(5,1,CH,A)'], variable(20)).records('SORTOUT'), [
      'a22',
      'b',
      'c3',
    ]);
    assert.deepEqual(sort(['b', 'a22', 'c3'], ['SORT FIELDS=(1,2,BI,D)'], variable(20)).records('SORTOUT'), [
      'a22',
      'c3',
      'b',
    ]);
  });

  it('fails on a record too short for its key, unless VLSHRT pads it', () => {
    sort(['ab', 'a'], ['SORT FIELDS=(5,2,CH,A)'], variable(20)).assertFailed(
      /Record 2 of SORTIN: It has 5 bytes.*VLSHRT/,
    );
    assert.deepEqual(sort(['ab', 'a'], ['SORT FIELDS=(5,2,CH,A)', 'OPTION VLSHRT'], variable(20)).records('SORTOUT'), [
      'a',
      'ab',
    ]);
  });

  it('skips before it selects, and stops after so many are selected', () => {
    const step = sort([...'1234567'], ['OPTION COPY,SKIPREC=2,STOPAFT=2', "OMIT COND=(1,1,CH,EQ,C'4')"]);
    assert.deepEqual(step.records('SORTOUT'), ['3', '5']);
  });

  it('sorts the longest records on the longest keys in the least memory', () => {
    const records = Array.from(
      { length: 40 },
      (_, index) => 'k'.repeat(4090) + String(index).padStart(2, '0').padEnd(28670, '.'),
    );
    for (const size of ['1K', '9M']) ascends(records, 'SORT FIELDS=(1,4092,CH,A)', `OPTION MAINSIZE=${size}`);
  });

  it('merges in the order of the DD numbers, and names the record that is out of order', () => {
    const merge = (second: string[]) =>
      folder()
        .input('SORTIN10', fixed(2), second)
        .input('SORTIN02', fixed(2), ['a1', 'c1'])
        .output('SORTOUT')
        .run('SORT', deck('MERGE FIELDS=(1,1,CH,A)'));
    assert.deepEqual(merge(['a2', 'b2']).records('SORTOUT'), ['a1', 'a2', 'b2', 'c1']);
    merge(['b2', 'a2']).assertFailed(/Record 2 of SORTIN10: It is out of order/);
  });
});

describe('SORT: SUM', () => {
  const sort = sorts();
  const sum = (records: string[], fields: string, ...more: string[]) =>
    sort(records, ['SORT FIELDS=(1,1,CH,A)', `SUM FIELDS=${fields}`, ...more]);

  it('keeps the first record of each key', () => {
    assert.deepEqual(sum(['b1', 'a2', 'b3', 'a4'], 'NONE').records('SORTOUT'), ['a2', 'b1']);
  });

  it('signs a zoned total as the data was signed, and leaves lone records alone', () => {
    assert.deepEqual(sum(['a01', 'a0L', 'b1{'], '(2,2,ZD)').records('SORTOUT'), ['a0K', 'b1{']);
    assert.deepEqual(sum(['a01', 'a0s'], '(2,2,ZD)').records('SORTOUT'), ['a0r']);
    assert.deepEqual(sum(['a0A', 'a0B'], '(2,2,ZD)').records('SORTOUT'), ['a03']);
    assert.deepEqual(sum(['a01', 'a02'], '(2,2,ZD)', 'OPTION NZDPRINT').records('SORTOUT'), ['a0C']);
  });

  it('adds 31 digits exactly', () => {
    assert.deepEqual(sum([`a1${'9'.repeat(30)}`, `a${'0'.repeat(30)}2`], '(2,31,ZD)').records('SORTOUT'), [
      `a2${'0'.repeat(29)}1`,
    ]);
  });

  it('leaves records apart when any total would overflow, says so, and gives the cc that OVFLO asks for', () => {
    const records = ['a160', 'a130', 'a120', 'a105'];
    const step = sum(records, '(2,1,3,2),FORMAT=ZD');
    assert.deepEqual(step.records('SORTOUT'), ['a290', 'a225']);
    assert.match(step.messages, /overflowed.*: 1/);
    assert.deepEqual(sum(records, '(3,2,ZD)', 'OPTION OVFLO=RC4').records('SORTOUT', 4), ['a190', 'a125']);
    sum(records, '(3,2,ZD)', 'OPTION OVFLO=RC16').assertFailed(/overflowed/);
  });

  it('adds fields that INREC widened with zeros', () => {
    assert.deepEqual(sum(['a99', 'a99'], '(2,3,ZD)', 'INREC BUILD=(1,1,Z,2,2)').records('SORTOUT'), ['a198']);
  });

  it('abends S0C7 on a number that is none', () => {
    sum(['a1.5', 'a100'], '(2,3,ZD)').assertFailed(/record 2 in key order: X'312E35' is not a valid ZD/, 'S0C7');
    sum([hex('61 1234'), hex('61 001C')], '(2,2,PD)').assertFailed(/X'1234' is not a valid PD/, 'S0C7');
    sum([hex('61 F1F2'), hex('61 F1F2')], '(2,2,ZD)').assertFailed(/X'F1F2'/, 'S0C7');
  });

  it('leaves short variable records unsummed under VLSHRT', () => {
    const step = sort(
      ['a1', 'a2', 'a', 'a4'],
      ['SORT FIELDS=(5,1,CH,A)', 'SUM FIELDS=(6,1,ZD)', 'OPTION VLSHRT'],
      variable(9),
    );
    assert.deepEqual(step.records('SORTOUT'), ['a3', 'a', 'a4']);
  });
});

describe('SORT: INCLUDE and OMIT', () => {
  const sort = sorts();
  const cases: [string, string, string[], string[]][] = [
    ['binds AND before OR', "(1,1,CH,EQ,C'a',OR,1,1,CH,EQ,C'b',AND,2,1,CH,EQ,C'1')", ['a0', 'b1'], ['b0']],
    ['follows brackets', "((1,1,CH,EQ,C'a',|,1,1,CH,EQ,C'b'),&,2,1,CH,EQ,C'1')", ['a1', 'b1'], ['a0']],
    ['pads text with blanks', "(1,3,CH,EQ,C'a')", ['a  '], ['ab ']],
    ['pads hexadecimal with zeros', "(1,2,BI,EQ,X'61')", ['a\0'], ['a ']],
    ['reads a doubled quote as one', "(1,3,CH,EQ,C'a'' ')", ["a' "], ['a  ']],
    ['compares decimals with numbers of any length', '(1,2,ZD,GT,-5,AND,1,2,ZD,LT,+1000)', ['0M', '99'], ['0N', '1p']],
    [
      'compares binary fields with numbers',
      '(1,2,FI,LT,0,OR,1,2,BI,EQ,256)',
      [hex('FFFF'), hex('0100')],
      [hex('0001')],
    ],
    ['compares zoned with packed', '(1,2,ZD,EQ,3,2,PD)', ['1K' + hex('012D')], ['12' + hex('012D')]],
    ['compares text fields of different lengths', '(1,1,CH,EQ,2,2,CH)', ['aa '], ['aab']],
    ['tells a field from a number under FORMAT', '(1,1,GT,2,1,OR,1,1,EQ,0),FORMAT=ZD', ['21', '05'], ['12']],
    ['finds a constant in a field', "(1,4,SS,EQ,C'ok')", ['.ok.', '..ok'], ['o.k.']],
    ['finds a field in a constant', "(1,2,SS,NE,C'J1,K2')", ['L3'], ['K2']],
    ['tests for numbers', '(1,2,ZD,EQ,NUM,AND,3,1,FS,NE,NUM)', ['1Kx'], ['1 x', '121']],
    ['takes text in a decimal field for no number, without failing', '(1,3,ZD,EQ,215)', ['215'], ['1.5', 'HDR']],
    ['compares with the business date', '(1,8,CH,GE,DATE1-1)', ['20280229'], ['20280228']],
  ];
  for (const [title, condition, met, unmet] of cases) {
    it(title, () => {
      assert.deepEqual(sort([...unmet, ...met], ['OPTION COPY', `INCLUDE COND=${condition}`]).records('SORTOUT'), met);
      assert.deepEqual(sort([...unmet, ...met], ['OPTION COPY', `OMIT COND=${condition}`]).records('SORTOUT'), unmet);
    });
  }

  it('compares in the collating order that is in force', () => {
    const kept = (order: string) =>
      sort(['1', 'a'], [`OPTION COPY,COLLATE=${order}`, "INCLUDE COND=(1,1,CH,GT,C'Z')"]).records('SORTOUT');
    assert.deepEqual([kept('ASCII'), kept('EBCDIC')], [['a'], ['1']]);
  });

  it('fails on a short record, pads it under VLSCMP, and takes the whole test for false under VLSHRT', () => {
    const run = (options: string) =>
      sort(['a', 'bx'], [`OPTION COPY${options}`, "INCLUDE COND=(5,1,CH,EQ,C'a',OR,6,1,CH,EQ,C'x')"], variable(9));
    run('').assertFailed(/Record 1 of SORTIN.*VLSCMP/);
    assert.deepEqual([run(',VLSCMP').records('SORTOUT'), run(',VLSHRT').records('SORTOUT')], [['a', 'bx'], ['bx']]);
  });
});
