// Runs a utility in this process, on files in a folder of its own.
import assert from 'node:assert/strict';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readRecords, type RecordLayout, writeRecords } from '../../../src/mainframe/records/records.ts';
import type { Dd, UtilityRequest, UtilityResult } from '../../../src/mainframe/utilities/step/utility.ts';
import { findUtility } from '../../../src/mainframe/utilities/launch.ts';

export const fixed = (recordLength: number): RecordLayout => ({ format: 'fixed', recordLength });
export const variable = (recordLength: number): RecordLayout => ({ format: 'variable', recordLength });
export const TEXT: RecordLayout = { format: 'text' };
/** Records are strings of Latin-1, so that any byte can be written. */
export const hex = (digits: string) => Buffer.from(digits.replaceAll(' ', ''), 'hex').toString('latin1');

class StepFolder {
  readonly path = mkdtempSync(join(tmpdir(), 'estafet-utility-'));
  #dds = new Map<string, Dd>();
  result: UtilityResult = { cc: null, abend: null, written: [] };

  file(name: string) {
    return join(this.path, name);
  }

  dd(dd: Dd) {
    this.#dds.set(dd.name, dd);
    return this;
  }

  /** Adds a file to the DD, so a second call makes a concatenation. */
  input(name: string, layout: RecordLayout, records: string[]) {
    const earlier = this.#dds.get(name)?.files ?? [];
    const file = { ...layout, path: this.file(name + (earlier.length || '')) };
    writeRecords(
      file,
      records.map((record) => Buffer.from(record, 'latin1')),
    );
    return this.dd({ name, files: [...earlier, file] });
  }

  output(name: string, layout: Partial<RecordLayout> = {}) {
    return this.dd({ name, files: [{ ...layout, path: this.file(name) }] });
  }

  cards(name: string, text: string) {
    writeFileSync(this.file(name), text);
    return this.dd({ name, files: [{ path: this.file(name), format: 'text', recordLength: 80 }] });
  }

  request(program: string, parm = ''): UtilityRequest {
    const messages = {
      name: program.endsWith('GENER') ? 'SYSPRINT' : 'SYSOUT',
      files: [{ path: this.file('messages'), ...TEXT }],
    };
    return {
      program,
      parm,
      dds: [...this.#dds.values(), messages],
      datasets: this.path,
      workFolder: this.path,
      date: '2028-03-01',
    };
  }

  run(program: string, cards: string, parm = '') {
    this.cards('SYSIN', cards);
    this.result = findUtility(program)!.run(this.request(program, parm)) as UtilityResult;
    assert.deepEqual(
      readdirSync(this.path).filter((name) => name.startsWith('.')),
      [],
      'work files are left',
    );
    return this;
  }

  /** What the utility said, without its listing of the statements. */
  get messages() {
    return readFileSync(this.file('messages'), 'utf8').replace(/^\S+ +\d+ \|.*\n/gm, '');
  }

  layout(name: string) {
    return this.result.written.find(({ dd }) => dd === name)?.layout;
  }

  records(name: string, cc = 0) {
    assert.equal(this.result.cc, cc, this.messages);
    const file = { ...this.layout(name)!, path: this.#dds.get(name)!.files[0]!.path };
    return [...readRecords([file])].map((record) => record.toString('latin1'));
  }

  assertFailed(message: RegExp, outcome: number | string = 16) {
    assert.equal(this.result.cc ?? this.result.abend, outcome, this.messages);
    assert.match(this.messages, message);
    assert.ok(!existsSync(this.file('SORTOUT')) && !existsSync(this.file('SYSUT2')), 'a failed step left output');
  }
}

/** Gives a maker of folders, which are removed after each test. */
export function stepFolders() {
  const made: StepFolder[] = [];
  afterEach(() => made.splice(0).forEach(({ path }) => rmSync(path, { recursive: true })));
  return () => made[made.push(new StepFolder()) - 1]!;
}

/** Statements as cards, continued at commas so that each fits. */
export function deck(...statements: string[]) {
  const pieces = (statement: string) => statement.match(/(?:EDIT=\([^')]*\)|'[^']*'|[^,'])*,?/g)!;
  const fill = (cards: string, piece: string) =>
    cards.length - cards.lastIndexOf('\n') + piece.length > 68 ? `${cards}\n  ${piece}` : cards + piece;
  return statements.map((statement) => ` ${pieces(statement).reduce(fill)}\n`).join('');
}

/** Gives a function that sorts records to SORTOUT. They are fixed at the first one's length, unless a layout is given. */
export function sorts() {
  const folder = stepFolders();
  return (records: string[], statements: string[], layout = fixed(records[0]?.length ?? 10)) =>
    folder()
      .input('SORTIN', layout, records)
      .output('SORTOUT')
      .run('SORT', deck(...statements));
}
