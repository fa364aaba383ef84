import assert from 'node:assert/strict';
import { headingKey, readSpreadsheet } from '../../src/lib/spreadsheet.ts';

const isFamiliar = (cell: string) => ['job', 'command'].includes(headingKey(cell));
const read = (text: string, mostRows = 100) =>
  readSpreadsheet(text, { isFamiliar, isHeader: (cells) => cells.some(isFamiliar), mostRows, mostCells: 1000 });
const cellsOf = (text: string) => read(text).rows.map(({ cells }) => cells);

describe('reading a spreadsheet', () => {
  it('finds the separator, though the cells are full of the others', () => {
    for (const separator of [',', ';', '\t', '|']) {
      const command = 'a,b,c; d; e | f | g'.replaceAll(separator, '');
      assert.deepEqual(cellsOf(`Job${separator}Command\nA${separator}${command}`), [['A', command]]);
    }
  });

  it("obeys Excel's sep= line", () => {
    assert.deepEqual(read('sep=^\nA^b,c\n').rows, [{ line: 2, cells: ['A', 'b,c'] }]);
  });

  it('passes over titles, empty rows and a repeated header, and keeps the lines', () => {
    const { header, rows } = read(
      'Night run, 2026;\n;\n\nJOB ; Command\nA;"one\n""two"""\n;\nJOB;Command\nB; "x;y"\nC\n',
    );
    assert.deepEqual(header, { line: 4, cells: ['JOB', 'Command'] });
    assert.deepEqual(rows, [
      { line: 5, cells: ['A', 'one\n"two"'] },
      { line: 9, cells: ['B', 'x;y'] },
      { line: 10, cells: ['C'] },
    ]);
  });

  it('keeps an empty first cell of a tab-separated row, and a quote inside a cell', () => {
    assert.deepEqual(cellsOf('Job\tCommand\n\techo "hi"\n\t\tx\n'), [
      ['', 'echo "hi"'],
      ['', '', 'x'],
    ]);
  });

  it('says where a quote is left open, and stops at the limit', () => {
    assert.equal(read('Job,Command\nA,b\nB,"open\nC,d\n').fault?.line, 3);
    assert.equal(read('a\nb\nc\n,\n,\n', 3).fault, undefined);
    assert.match(read('a\nb\nc\nd\n', 3).fault?.message ?? '', /more than 3 rows/);
  });

  it('compares headings without case, accents and punctuation', () => {
    assert.deepEqual([' Start_Date ', 'DURÉE (min)'].map(headingKey), ['startdate', 'dureemin']);
  });
});
