import assert from 'node:assert/strict';
import { hex, sorts, variable } from './step-folder.ts';

type Case = [title: string, operands: string, input: string[], output: string[]];

describe('SORT: INREC and OUTREC', () => {
  const sort = sorts();
  const reformat = (operands: string, records: string[], layout?: ReturnType<typeof variable>) =>
    sort(records, ['SORT FIELDS=COPY', `OUTREC ${operands}`], layout);

  const cases: Case[] = [
    [
      'builds from fields, constants, blanks and columns',
      "BUILD=(3,2,2X,2C'-',X'41',Z,12:1,1)",
      ['abcd'],
      ['cd  --A\0   a'],
    ],
    ['overlays in turn, and lengthens the record', "OVERLAY=(2:1,3,1:C'X',7:1,2)", ['abcd'], ['Xabc  Xa']],
    ['translates', 'BUILD=(1,2,TRAN=LTOU,1,2,TRAN=UTOL,1,2,HEX,1,1,TRAN=BIT)', ['aZ'], ['AZaz615A01100001']],
    [
      'looks values up',
      "BUILD=(1,2,CHANGE=(3,C'a',C'one',C'bb',3,1),NOMATCH=(C'?'))",
      ['a x', 'bby', 'ccz'],
      ['one', 'y  ', '?  '],
    ],
    [
      'numbers records, and wraps at the length',
      'BUILD=(SEQNUM,2,ZD,START=90,INCR=5)',
      ['a', 'b', 'c'],
      ['90', '95', '00'],
    ],
    [
      'numbers afresh when a field changes',
      'OVERLAY=(2:SEQNUM,2,FS,RESTART=(1,1))',
      ['a', 'a', 'b'],
      ['a 1', 'a 2', 'b 1'],
    ],
    [
      'inserts the business date',
      'BUILD=(DATE1,X,DATE1(-)-1,X,DATE2-3,X,DATE3(/),X,DATE=(DM4.))',
      ['a'],
      ['20280301 2028-02-29 202712 2028/061 01.03.2028'],
    ],
    [
      'edits with a floating sign',
      'BUILD=(1,6,ZD,EDIT=(SI,IIT.TT),SIGNS=(+,-))',
      ['123456', '00005J'],
      ['+1,234.56', '    -0.51'],
    ],
    [
      'floats a currency sign, and shows CR for a credit',
      'BUILD=(1,4,ZD,EDIT=($II.TTCR))',
      ['1234', '000N'],
      ['$12.34  ', '  $.05CR'],
    ],
    [
      'edits with colons, and loses digits on the left',
      "BUILD=(1,5,ZD,EDIT=(TT:TT),1,5,ZD,EDIT=('(T) T'))",
      ['91234'],
      ['12:34(3) 4'],
    ],
    [
      'cuts or pads an edited number on the left',
      'BUILD=(1,3,ZD,M11,LENGTH=2,1,3,ZD,M11,LENGTH=5)',
      ['012'],
      ['12  012'],
    ],
    [
      'gives binary and packed fields their digits',
      'BUILD=(1,2,BI,M11,X,1,2,FI,X,3,2,PD,M11)',
      [hex('FFFE 012C')],
      ['65534     2- 012'],
    ],
    [
      'converts to packed and binary',
      'BUILD=(1,4,ZD,TO=PD,1,4,ZD,BI,LENGTH=2,1,4,ZD,TO=FI)',
      ['025O'],
      [hex('00256D 0100 FFFFFF00')],
    ],
    [
      'converts to zoned and floating sign',
      'BUILD=(1,2,PD,TO=ZD,1,2,PD,ZDC,1,2,PD,TO=FS)',
      [hex('012C'), hex('012D')],
      ['01201B  12', '01K01K -12'],
    ],
    [
      'reads numbers out of text',
      'BUILD=(1,9,SFF,M26,LENGTH=7,1,9,UFF,TO=ZD,LENGTH=6)',
      ['-1,234.50'],
      ['0123450123450'],
    ],
    [
      'does MIN and MAX, then MUL, DIV and MOD, then ADD and SUB',
      'BUILD=(+1,ADD,1,1,ZD,MUL,+9,MIN,+3,SUB,+7,MOD,+4,EDIT=(TT))',
      ['5'],
      ['13'],
    ],
    ['follows brackets, and drops the remainder', 'BUILD=((1,1,ZD,SUB,+9),DIV,+2,M25,LENGTH=3)', ['2'], [' -3']],
    ['shows a result in 15 digits, and divides by zero to zero', 'BUILD=(1,1,ZD,DIV,+0,M11)', ['5'], ['0'.repeat(15)]],
    [
      'multiplies past what a double holds',
      'BUILD=(1,16,ZD,MUL,+1001,TO=ZD,LENGTH=20)',
      ['9007199254740993'],
      ['09016206453995733993'],
    ],
    ['replaces and shifts', "FINDREP=(INOUT=(C'aa',C'b',C'c',C'dd',C'-',C''))", ['aaac- x '], ['badd x  ']],
    [
      'replaces within limits',
      "FINDREP=(IN=(C'a',C'b'),OUT=C'.',STARTPOS=2,ENDPOS=5,DO=2)",
      ['aabab', 'xxxxa'],
      ['a..ab', 'xxxx.'],
    ],
    ['replaces without shifting', "FINDREP=(INOUT=(C'abc',C'X',C'd',C'YZ'),SHIFT=NO)", ['abcdef'], ['XbcYZf']],
    ['lengthens a record to MAXLEN', "FINDREP=(IN=C'a',OUT=C'xyz',MAXLEN=5)", ['ab'], ['xyzb ']],
    [
      'stops at the first clause that is met, and falls back on NONE',
      "IFTHEN=(WHEN=INIT,BUILD=(1,1,C'.')),IFTHEN=(WHEN=(1,1,CH,LE,C'a'),OVERLAY=(3:C'1')),IFTHEN=(WHEN=(1,1,CH,LE,C'b'),BUILD=(C'2')),IFTHEN=(WHEN=NONE,OVERLAY=(2:C'n'))",
      ['a___', 'b___', 'c___'],
      ['a.1', '2  ', 'cn '],
    ],
    [
      'goes on after HIT=NEXT, and applies ANY only after a hit',
      "IFTHEN=(WHEN=(1,1,CH,EQ,C'a'),OVERLAY=(3:C'A'),HIT=NEXT),IFTHEN=(WHEN=(2,1,CH,EQ,C'b'),OVERLAY=(4:C'B'),HIT=NEXT),IFTHEN=(WHEN=ANY,OVERLAY=(5:C'!'),HIT=NEXT),IFTHEN=(WHEN=NONE,OVERLAY=(5:C'?'))",
      ['ab', 'a.', '..'],
      ['abAB!', 'a.A !', '..  ?'],
    ],
    [
      'cuts work fields off with IFOUTLEN',
      'IFOUTLEN=2,IFTHEN=(WHEN=INIT,OVERLAY=(9:SEQNUM,1,ZD)),IFTHEN=(WHEN=(9,1,ZD,EQ,2),OVERLAY=(2:9,1))',
      ['a', 'b'],
      ['a ', 'b2'],
    ],
    [
      'marks groups from BEGIN to END',
      "IFTHEN=(WHEN=GROUP,BEGIN=(1,1,CH,EQ,C'H'),END=(1,1,CH,EQ,C'T'),PUSH=(3:2,1,ID=1,SEQ=1))",
      ['x.', 'Ha', 'T.', 'x.', 'Hb', 'd.'],
      ['x.   ', 'Haa11', 'T.a12', 'x.   ', 'Hbb21', 'd.b22'],
    ],
    [
      'marks groups by key',
      'IFTHEN=(WHEN=GROUP,KEYBEGIN=(1,1),RECORDS=2,PUSH=(2:ID=1))',
      [...'aaab'],
      ['a1', 'a1', 'a ', 'b2'],
    ],
    ['marks groups by count', 'IFTHEN=(WHEN=GROUP,RECORDS=2,PUSH=(2:ID=1))', [...'abc'], ['a1', 'b1', 'c2']],
  ];
  for (const [title, operands, input, output] of cases) {
    it(title, () => assert.deepEqual(reformat(operands, input).records('SORTOUT'), output));
  }

  it('edits through each of the 27 masks', () => {
    const masks = Array.from({ length: 27 }, (_, number) => `1,8,ZD,M${number}`).join(',/,');
    const step = sort(['0123456P'], ['OPTION COPY', `OUTFIL BUILD=(${masks.replaceAll(',/', ",C'|',/")},C'|')`]);
    // prettier-ignore
    assert.deepEqual(step.records('SORTOUT').map((line) => line.split('|')[0]), [
      ' 1234567-', '01234567-', ' 12,345.67-', ' 12,345.67CR', ' -12,345.67', ' (12,345.67)', '    123-4567',
      '001-23-4567', '23:45:67', '23/45/67', ' 1234567', '01234567', ' -1,234,567', ' -1.234.567', ' (1 234 567)',
      ' 1 234 567-', ' -1 234 567', " -1'234'567", ' -12,345.67', ' -12.345,67', ' (12 345,67)', ' 12 345,67-',
      ' -12 345,67', " -12'345.67", " -12'345,67", ' -1234567', '-01234567',
    ]);
  });

  it("writes GnuCOBOL's own signs on request", () => {
    assert.deepEqual(sort([hex('012D')], ['OPTION COPY,ZDSIGN=ASCII', 'INREC BUILD=(1,2,PD,ZD)']).records('SORTOUT'), [
      '01r',
    ]);
  });

  it('selects before INREC, and sorts between INREC and OUTREC', () => {
    const statements = [
      'OUTREC BUILD=(2,1)',
      'SORT FIELDS=(1,1,CH,A)',
      'INREC BUILD=(2,1,1,1)',
      "OMIT COND=(1,1,CH,EQ,C'x')",
    ];
    assert.deepEqual(sort(['a2', 'x0', 'b1'], statements).records('SORTOUT'), ['b', 'a']);
  });

  it('rebuilds variable records around their descriptor', () => {
    const step = reformat('BUILD=(1,4,1,2,BI,EDIT=(TT),6)', ['abc', 'a'], variable(10));
    assert.deepEqual([step.records('SORTOUT'), step.layout('SORTOUT')], [['07bc', '05'], variable(11)]);
    assert.deepEqual(reformat("OVERLAY=(7:C'!')", ['a', 'abcd'], variable(10)).records('SORTOUT'), ['a !', 'ab!d']);
    assert.deepEqual(reformat("FINDREP=(IN=C'a',OUT=C'xx')", ['aba'], variable(10)).records('SORTOUT'), ['xxbxx']);
    assert.deepEqual(reformat('IFTHEN=(WHEN=INIT,BUILD=(1,4,6,2,5,1))', ['ab'], variable(10)).records('SORTOUT'), [
      'b a',
    ]);
  });

  it('fails rather than guess', () => {
    reformat('BUILD=(5,2)', ['ab'], variable(10)).assertFailed(/beginning with its descriptor/);
    reformat("OVERLAY=(C'x')", ['ab'], variable(10)).assertFailed(/overwrite a variable record's descriptor/);
    reformat('BUILD=(1,4,5,3)', ['ab'], variable(10)).assertFailed(/Record 1 of SORTIN: It has 6 bytes/);
    reformat('BUILD=(1,3)', ['ab']).assertFailed(
      /SYSIN:2:16 {2}This field ends at byte 3, and the records here have 2/,
    );
    reformat('BUILD=(1,1,2)', ['ab']).assertFailed(/needs a length/);
    reformat("BUILD=(1,1,CHANGE=(1,C'a',C'b'))", ['a', 'z']).assertFailed(/Record 2 of SORTIN.*no NOMATCH/);
    reformat("FINDREP=(IN=C'a',OUT=C'xx')", ['ab']).assertFailed(/pushes its data past byte 2/);
    reformat('BUILD=(1,2,ZD,M11)', ['-5']).assertFailed(/Record 1 of SORTIN: X'2D35' is not a valid ZD/, 'S0C7');
  });
});
