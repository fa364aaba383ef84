// A sheet as a spreadsheet program saves it: any usual separator, with titles, empty rows and ragged ends.
import { CsvError, type Options, parse } from 'csv-parse/sync';

export interface Row {
  /** Where the row begins in the file. */
  line: number;
  /** Trimmed. A cell's column, for a finding, is its index plus one. */
  cells: string[];
}

export interface Sheet {
  header?: Row;
  /** Those below the header that hold anything and do not repeat it; with no header, all that hold anything. */
  rows: Row[];
  /** Why reading stopped early. */
  fault?: { line: number; message: string };
}

export interface SheetShape {
  /** Whether a cell looks like one of this kind of sheet, heading or value. The right separator brings out most. */
  isFamiliar(cell: string): boolean;
  isHeader(cells: string[]): boolean;
  mostRows: number;
  mostCells: number;
}

/** The likelier to turn up inside a cell, the later. */
const SEPARATORS = ['\t', ';', '|', ','];
const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t]*\n/i;
const SAMPLE_CHARACTERS = 16_384;
const SAMPLE_ROWS = 200;
const ROWS_ABOVE_HEADER = 50;

export function readSpreadsheet(text: string, shape: SheetShape): Sheet {
  const declared = SEPARATOR_LINE.exec(text)?.[1];
  const body = withoutEmptyEnd(text.replace(SEPARATOR_LINE, '\n'));
  const separator = declared ?? sniffSeparator(body, shape);
  if (body.split(separator, shape.mostCells + 1).length > shape.mostCells) {
    return { rows: [], fault: { line: 1, message: `There are more than ${shape.mostCells} cells.\nSplit the file.` } };
  }
  const { rows, fault } = rowsOf(body, separator, shape.mostRows);
  const index = rows.slice(0, ROWS_ABOVE_HEADER).findIndex(({ cells }) => shape.isHeader(cells));
  const header = rows[index];
  if (header === undefined) return { rows, fault };
  const repeatsHeader = ({ cells }: Row): boolean => cells.every((cell, column) => cell === header.cells[column]);
  return { header, rows: rows.slice(index + 1).filter((row) => !repeatsHeader(row)), fault };
}

/** A heading without its case, accents, blanks and punctuation: `Start_Date ` is `startdate`. */
export function headingKey(cell: string): string {
  return cell
    .normalize('NFKD')
    .replace(/[^\p{L}\p{N}]/gu, '')
    .toLowerCase();
}

/** A sheet whose whole columns were formatted is saved with a million empty rows. */
function withoutEmptyEnd(text: string): string {
  const blanks = `${SEPARATORS.join('')} \n`;
  let end = text.length;
  while (end > 0 && blanks.includes(text.charAt(end - 1))) end--;
  const lineEnd = text.indexOf('\n', end);
  return lineEnd < 0 ? text : text.slice(0, lineEnd);
}

function sniffSeparator(text: string, shape: SheetShape): string {
  const ranked = SEPARATORS.map((separator) => {
    const { rows, fault } = rowsOf(text.slice(0, SAMPLE_CHARACTERS), separator, SAMPLE_ROWS);
    const familiar = rows.flatMap(({ cells }) => cells).filter((cell) => shape.isFamiliar(cell)).length;
    // A quote opens only at the start of a cell, so even one that is left open speaks for this separator.
    const divided = rows.filter(({ cells }) => cells.length > 1).length + (fault === undefined ? 0 : 1);
    return { separator, familiar, divided };
  }).sort((a, b) => b.familiar - a.familiar || b.divided - a.divided);
  return ranked[0]?.separator ?? ',';
}

function rowsOf(text: string, delimiter: string, mostRows: number): Sheet {
  const rows: Row[] = [];
  let linesRead = 0;
  const options: Options = {
    delimiter,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
    ltrim: true,
    to: mostRows + 1,
    on_record(record: string[], { lines }) {
      const cells = record.map((cell) => cell.trim());
      if (cells.some(Boolean)) rows.push({ line: linesRead + 1, cells });
      linesRead = lines;
      return [];
    },
  };
  try {
    if (parse(text, options).length <= mostRows) return { rows };
    return { rows, fault: { line: linesRead, message: `There are more than ${mostRows} rows.\nSplit the file.` } };
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const message = 'A quoted cell in this row is not closed.\nEnd it with ", and write a " inside it as "".';
    return { rows, fault: { line: linesRead + 1, message } };
  }
}
