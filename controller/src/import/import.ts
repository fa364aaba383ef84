// The way in. Each importer turns its files into tables and tells a ledger what became of every field.
import { IMPORT_LIMITS } from '@estafet/shared/limits';
import { type ControlMOptions, convertExports } from './controlm/convert.ts';
import { convertCrontabs, type CrontabOptions } from './crontab/convert.ts';
import { finishImport, type Imported } from './finish.ts';
import { Ledger } from './report.ts';
import { convertRunBooks, type RunBookOptions } from './runbook/convert.ts';
import { readSource, type SourceKind } from './source.ts';

export { writeTables } from './output.ts';
export { reportText } from './report-text.ts';

export type ImportOptions = { out: string } & ControlMOptions & CrontabOptions & RunBookOptions;

const IMPORTERS = {
  controlm: { convert: convertExports, maxBytes: IMPORT_LIMITS.xmlBytes },
  crontab: { convert: convertCrontabs, maxBytes: IMPORT_LIMITS.crontabBytes },
  csv: { convert: convertRunBooks, maxBytes: IMPORT_LIMITS.sheetBytes },
};

/** Writes nothing. */
export async function importFiles(kind: SourceKind, paths: string[], options: ImportOptions): Promise<Imported> {
  const { convert, maxBytes } = IMPORTERS[kind];
  const ledger = new Ledger();
  const tables = convert(
    paths.map((path) => readSource(path, maxBytes)),
    options,
    ledger,
  );
  return finishImport(tables, ledger, options.out);
}
