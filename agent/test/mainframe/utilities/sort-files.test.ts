import assert from 'node:assert/strict';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import type { RecordLayout } from '../../../src/mainframe/records/records.ts';
import { deck, fixed, sorts, stepFolders, TEXT, variable } from './step-folder.ts';

describe('SORT: inputs and outputs', () => {
  const folder = stepFolders();
  const copy = (from: RecordLayout, records: string[], to: Partial<RecordLayout>, ...statements: string[]) =>
    folder()
      .input('SORTIN', from, records)
      .output('SORTOUT', to)
      .run('SORT', deck('OPTION COPY', ...statements));
  const ascending = deck('SORT FIELDS=(1,1,CH,A)');

  it('gives an output the layout of its records, and reports it', () => {
    assert.deepEqual(copy({ format: 'text', recordLength: 80 }, ['a'], {}).layout('SORTOUT'), fixed(80));
    assert.deepEqual(copy(fixed(9), ['a'], {}, 'OUTREC BUILD=(1,4)').layout('SORTOUT'), fixed(4));
    assert.deepEqual(copy(fixed(9), ['a'], { format: 'variable' }).layout('SORTOUT'), variable(13));
  });

  it('reads lines of no stated length as padded with blanks, and writes them trimmed', () => {
    const step = folder().input('SORTIN', TEXT, ['bb', '', 'a long line']).output('SORTOUT');
    step.run('SORT', deck('SORT FIELDS=(1,40,CH,A)', "OUTREC FINDREP=(IN=C'long',OUT=C'very much longer')"));
    assert.equal(readFileSync(step.file('SORTOUT'), 'utf8'), '\na very much longer line\nbb\n');
  });

  it('takes from RECORD what a file does not say, and refuses what contradicts it', () => {
    assert.deepEqual(copy(TEXT, ['ab'], TEXT, 'RECORD TYPE=V', 'OUTREC BUILD=(1,4,6)').records('SORTOUT'), ['b']);
    copy(fixed(2), ['ab'], {}, 'RECORD TYPE=V').assertFailed(/TYPE is not that of SORTIN/);
  });

  it('cuts and pads fixed records for SORTOUT as z/OS does, and says so', () => {
    const cut = copy(fixed(3), ['abc', 'd  '], fixed(2));
    assert.deepEqual(cut.records('SORTOUT'), ['ab', 'd ']);
    assert.match(cut.messages, /lost data past SORTOUT's LRECL: 1/);
    assert.deepEqual(copy(fixed(1), ['a'], fixed(3), 'OPTION PAD=RC4').records('SORTOUT', 4), ['a\0\0']);
    copy(fixed(3), ['abc'], fixed(2), 'OPTION TRUNC=RC16').assertFailed(/cut to SORTOUT's LRECL of 2/);
  });

  it('cuts nothing else without being told to', () => {
    copy(TEXT, ['abc'], fixed(2)).assertFailed(/Record 1 for SORTOUT has 3 bytes/);
    copy(fixed(3), ['abc'], fixed(2), 'OUTFIL FILES=OUT').assertFailed(/Record 1 for SORTOUT has 3 bytes/);
    copy(variable(9), ['abc'], variable(6)).assertFailed(/Record 1 for SORTOUT has 3 bytes/);
    copy(variable(9), ['abc'], fixed(5)).assertFailed(/VTOF/);
    assert.deepEqual(copy(variable(9), ['abc'], variable(6), 'OPTION VLLONG').records('SORTOUT'), ['ab']);
  });

  it('reads a concatenation of like files, and refuses unlike ones', () => {
    const both = (second: RecordLayout) =>
      folder()
        .input('SORTIN', fixed(2), ['b1'])
        .input('SORTIN', second, ['a'])
        .output('SORTOUT')
        .run('SORT', ascending);
    assert.deepEqual(both(TEXT).records('SORTOUT'), ['a ', 'b1']);
    both(fixed(3)).assertFailed(/one LRECL/);
    both(variable(9)).assertFailed(/mix fixed and variable/);
  });

  it('rewrites its own input, or appends to it', () => {
    for (const [isAppend, expected] of [
      [false, 'ab'],
      [true, 'baab'],
    ] as const) {
      const step = folder().input('SORTIN', fixed(1), ['b', 'a']);
      step.dd({ name: 'SORTOUT', files: [{ path: step.file('SORTIN') }], isAppend }).run('SORT', ascending);
      assert.equal(step.records('SORTOUT').join(''), expected);
    }
  });

  it('leaves the old output when the input proves to be cut short', () => {
    const step = folder().input('SORTIN', fixed(2), ['aa']).output('SORTOUT');
    appendFileSync(step.file('SORTIN'), 'b');
    writeFileSync(step.file('SORTOUT'), 'old');
    step.run('SORT', ' OPTION COPY');
    assert.deepEqual([step.result.cc, readFileSync(step.file('SORTOUT'), 'utf8')], [16, 'old']);
    assert.match(step.messages, /Record 2 of SORTIN has only 1 of its 2 bytes/);
  });

  it('takes DUMMY for an empty input, and gives the cc that NULLOUT asks for', () => {
    const empty = (cards: string) => folder().dd({ name: 'SORTIN', files: [] }).output('SORTOUT').run('SORT', cards);
    assert.deepEqual(empty(deck('SORT FIELDS=(200,5,CH,A)')).records('SORTOUT'), []);
    assert.deepEqual(empty(deck('OPTION COPY,NULLOUT=RC4')).records('SORTOUT', 4), []);
  });

  it('names a missing DD and a work folder that cannot be used, and abends under ABEND', () => {
    folder()
      .output('SORTOUT')
      .run('SORT', ascending)
      .assertFailed(/needs a DD named SORTIN/);
    folder()
      .output('SORTOUT')
      .run('SORT', ascending, 'ABEND')
      .assertFailed(/needs a DD named SORTIN/, 'U0016');
    const step = folder()
      .input('SORTIN', fixed(1), [...'abcdefghij'])
      .output('SORTOUT');
    const request = step.request.bind(step);
    step.request = (...given) => ({ ...request(...given), workFolder: step.file('absent') });
    step.run('SORT', ascending, 'MAINSIZE=1').assertFailed(/The work file in .*absent failed/);
  });

  it('keeps the bytes of constants, whether the cards are UTF-8 or Latin-1', () => {
    for (const encoding of ['utf8', 'latin1'] as const) {
      const step = folder().input('SORTIN', fixed(1), ['a']).output('SORTOUT').cards('DFSPARM', '');
      writeFileSync(step.file('DFSPARM'), "OUTREC BUILD=(C'é')", encoding);
      assert.deepEqual(step.run('SORT', ' OPTION COPY').records('SORTOUT'), [
        Buffer.from('é', encoding).toString('latin1'),
      ]);
    }
  });
});

describe('SORT: OUTFIL', () => {
  const folder = stepFolders();
  const sort = sorts();
  const deal = (names: string[], ...statements: string[]) => {
    const step = folder().input('SORTIN', fixed(1), [...'1234567']);
    for (const name of names) step.output(name);
    step.run('SORT', deck('OPTION COPY', ...statements.map((operands) => `OUTFIL ${operands}`)));
    return names.map((name) => step.records(name).join(''));
  };
  const report = (records: string[], operands: string) =>
    sort(records, ['OPTION COPY', `OUTFIL ${operands}`])
      .records('SORTOUT')
      .map((line) => line.trimEnd());

  it('gives SAVE what no other statement chose, and SORTOUT everything', () => {
    const statements = [
      'FNAMES=REST,SAVE',
      'FILES=1,INCLUDE=(1,1,ZD,LT,3)',
      'FNAMES=(A,B),STARTREC=2,ENDREC=5,OMIT=(1,1,ZD,EQ,4)',
    ];
    assert.deepEqual(deal(['REST', 'SORTOF1', 'A', 'B', 'SORTOUT'], ...statements), [
      '467',
      '12',
      '235',
      '235',
      '1234567',
    ]);
  });

  it('splits in turn, in batches, or once round', () => {
    assert.deepEqual(deal(['A', 'B'], 'FNAMES=(A,B),SPLIT'), ['1357', '246']);
    assert.deepEqual(deal(['A', 'B'], 'FNAMES=(A,B),SPLITBY=2'), ['1256', '347']);
    assert.deepEqual(deal(['A', 'B'], 'FNAMES=(A,B),SPLIT1R=2'), ['12', '34567']);
  });

  it('samples, accepts so many, and repeats with fresh sequence numbers', () => {
    assert.deepEqual(
      deal(['A', 'B'], 'FNAMES=A,STARTREC=2,SAMPLE=(3,2)', 'FNAMES=B,ACCEPT=2,REPEAT=2,BUILD=(1,1,SEQNUM,1,ZD)'),
      ['2356', '11122324'],
    );
  });

  it('makes several lines of a record', () => {
    assert.deepEqual(sort(['ab'], ['OPTION COPY', 'OUTFIL OUTREC=(1,2,2/,2,1)']).records('SORTOUT'), [
      'ab',
      '  ',
      'b ',
    ]);
  });

  it('converts between variable and fixed', () => {
    const toFixed = sort(['a', 'abc'], ['OPTION COPY', "OUTFIL VTOF,BUILD=(5,2),VLFILL=C'*'"], variable(9));
    assert.deepEqual([toFixed.records('SORTOUT'), toFixed.layout('SORTOUT')], [['a*', 'ab'], fixed(2)]);
    const toVariable = sort(['a  ', '   '], ['OPTION COPY', "OUTFIL FTOV,VLTRIM=C' '"]);
    assert.deepEqual([toVariable.records('SORTOUT'), toVariable.layout('SORTOUT')], [['a', ' '], variable(7)]);
  });

  it('writes a header and a trailer with counts and statistics', () => {
    const trailer =
      "TRAILER1=('N',COUNT,COUNT+2=(M11,LENGTH=3),/,TOT=(2,2,ZD,M10,LENGTH=3),MIN=(2,2,ZD),MAX=(2,2,ZD),AVG=(2,2,ZD),1,1)";
    assert.deepEqual(report(['a10', 'b05'], `REMOVECC,HEADER1=('H',1,1,X,DATE=(4MD-)),${trailer}`), [
      'Ha 2028-03-01',
      'a10',
      'b05',
      'N       2004',
      ' 15 5 10  7 b',
    ]);
  });

  it('writes the trailer of an empty report', () => {
    assert.deepEqual(report([], 'REMOVECC,NODETAIL,TRAILER1=(COUNT=(EDIT=(TT)),TOT=(1,2,ZD,EDIT=(TT)))'), ['0000']);
  });

  it('begins each page with its header and a carriage control', () => {
    assert.deepEqual(report([...'abc'], "LINES=3,HEADER1=('T'),HEADER2=('P',PAGE=(EDIT=(T)),1,1),TRAILER1=('E')"), [
      '1T',
      '1P1a',
      ' a',
      ' b',
      '1P2c',
      ' c',
      '1E',
    ]);
  });

  it('breaks into nested sections, with totals for each and running totals', () => {
    const outer = "1,1,SKIP=L,HEADER3=('>',1,1),TRAILER3=('=',TOT=(3,1,ZD,EDIT=(T)),SUBTOT=(3,1,ZD,EDIT=(TT)))";
    const inner = 'TRAILER3=(1,2,COUNT=(EDIT=(T)))';
    assert.deepEqual(report(['ax1', 'ax2', 'ay3', 'by4'], `REMOVECC,NODETAIL,SECTIONS=(${outer},2,1,${inner})`), [
      '>a',
      'ax2',
      'ay1',
      '=606',
      '',
      '>b',
      'by1',
      '=410',
    ]);
  });

  it('repeats a section header on each page, and begins a section on a new one', () => {
    assert.deepEqual(report([...'aab'], "LINES=2,SECTIONS=(1,1,SKIP=P,HEADER3=('>',1,1),PAGEHEAD)"), [
      '1>a',
      ' a',
      '1>a',
      ' a',
      '1>b',
      ' b',
    ]);
  });
});
