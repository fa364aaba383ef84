import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import type { RecordLayout } from '../../../src/mainframe/records/records.ts';
import { findUtility, prepareUtility, readUtilityResult } from '../../../src/mainframe/utilities/launch.ts';
import { deck, fixed, hex, stepFolders, TEXT, variable } from './step-folder.ts';

describe('IEBGENER', () => {
  const folder = stepFolders();
  const copy = (from: RecordLayout, records: string[], to: Partial<RecordLayout>, ...statements: string[]) =>
    folder()
      .input('SYSUT1', from, records)
      .output('SYSUT2', to)
      .run('IEBGENER', deck(...statements));

  it('gives the output the layout of the input', () => {
    for (const layout of [fixed(3), variable(9), TEXT]) {
      const step = copy(layout, ['a  ', 'bcd'], {});
      assert.deepEqual(readFileSync(step.file('SYSUT2')), readFileSync(step.file('SYSUT1')));
      assert.deepEqual(step.layout('SYSUT2'), { recordLength: undefined, ...layout });
    }
    assert.deepEqual(copy({ format: 'text', recordLength: 80 }, ['a'], {}).layout('SYSUT2'), fixed(80));
  });

  it('changes format and length, dropping nothing but blanks', () => {
    assert.deepEqual(copy(fixed(4), ['ab'], fixed(2)).records('SYSUT2'), ['ab']);
    assert.deepEqual(copy(variable(9), ['a', ''], fixed(2)).records('SYSUT2'), ['a ', '  ']);
    assert.deepEqual(copy(fixed(4), ['ab'], TEXT).records('SYSUT2'), ['ab']);
    copy(fixed(4), ['ab', 'abc'], fixed(2)).assertFailed(/Record 2 for SYSUT2 has 3 bytes/, 12);
  });

  it('makes records from fields, literals and conversions', () => {
    const record = "RECORD FIELD=(2,3,,1),FIELD=(3,'a,b',,3),FIELD=(2,1,ZP,7),FIELD=(2,5,PZ,9)";
    const step = copy(fixed(6), ['1Kxy' + hex('123D')], fixed(11), 'GENERATE MAXFLDS=4,MAXLITS=3', record);
    assert.deepEqual(step.records('SYSUT2'), [`xya,b\0${hex('012D')}12L`]);
  });

  it('fails on a field outside a record, and refuses by name what it cannot do', () => {
    copy(fixed(4), ['a'], {}, 'RECORD FIELD=(4,2,,1)').assertFailed(/reads up to byte 5/, 12);
    copy(fixed(4), ['a'], {}, 'RECORD FIELD=(4,1,,2)').assertFailed(/ends at byte 5/, 12);
    copy(fixed(4), ['a'], {}, 'MEMBER NAME=A').assertFailed(/MEMBER statement is not supported/);
    copy(fixed(4), ['a'], {}, "RECORD IDENT=(1,'a',1)").assertFailed(/IDENT on RECORD is not supported/);
  });

  it('checks its statements', () => {
    const { problems, needs } = findUtility('ICEGENER')!.check({
      parm: '',
      controls: new Map([['SYSIN', ['  GENERATE MAXFLD=1']]]),
      ddNames: new Set(),
    });
    assert.deepEqual(needs, ['SYSUT1', 'SYSUT2', 'SYSPRINT', 'SYSIN']);
    assert.deepEqual(
      problems.map(({ line, column, message }) => [line, column, message]),
      [[1, 12, '"MAXFLD" is not an operand of GENERATE. Did you mean "MAXFLDS"?']],
    );
  });
});

describe('a utility as a process', () => {
  const folder = stepFolders();

  it('leaves its result on disk, and its errors on standard error if it has no DD for them', () => {
    const step = folder().input('SYSUT1', fixed(2), ['ab']).output('SYSUT2');
    const requestPath = step.file('request.json');
    const launch = (dropped: string) => {
      const request = step.request('IEBGENER');
      const [program, ...rest] = prepareUtility(
        { ...request, dds: request.dds.filter(({ name }) => !dropped.includes(name)) },
        requestPath,
      );
      assert.equal(readUtilityResult(requestPath), undefined);
      return spawnSync(program!, rest, { cwd: step.path, encoding: 'utf8' });
    };
    assert.equal(launch('SYSPRINT').status, 0);
    assert.deepEqual(readUtilityResult(requestPath), {
      cc: 0,
      abend: null,
      written: [{ dd: 'SYSUT2', layout: fixed(2) }],
    });
    const failed = launch('SYSPRINT SYSUT1');
    assert.deepEqual([failed.status, readUtilityResult(requestPath)?.cc], [12, 12]);
    assert.match(failed.stderr, /needs a DD named SYSUT1/);
  });

  it('refuses a result from a later release', () => {
    const step = folder();
    writeFileSync(step.file('request.json.result'), '{"version":2}');
    assert.throws(() => readUtilityResult(step.file('request.json')), /has format 2, and this release reads format 1/);
  });
});
