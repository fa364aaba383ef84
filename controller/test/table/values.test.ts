import assert from 'node:assert/strict';
import { describeDiff, diffTables } from '../../src/table/diff.ts';
import { codesOf, read, siteWith, tableOf } from './reading.ts';

const withUse = (keys: string) => `workloads:
  - { name: COUNT, run: x }
  - { name: JOIN, after: COUNT }
  - { name: USE, run: x, ${keys} }`;
const withRule = (keys: string) => `workloads: [{ name: COUNT, run: x }]\nrules: [{ name: r, ${keys} }]`;

describe('a table that reads values', () => {
  it('may read from any predecessor, or from an earlier cycle', async () => {
    for (const keys of [
      'after: JOIN, env: { N: { value: count.ROWS } }',
      'env: { N: { value: USE.MARK, match: previous } }',
      'after: { job: X, table: other }, env: { N: { value: X.ROWS, table: other } }',
    ])
      assert.deepEqual(await codesOf(withUse(keys)), [], keys);
  });

  for (const [keys, code, words] of [
    ['env: { N: { value: COUNT.ROWS } }', 'not-a-predecessor', /Add COUNT to its "after"/],
    ['env: { N: { value: USE.ROWS } }', 'not-a-predecessor', /match: previous/],
    ['env: { N: { value: X.ROWS, table: other } }', 'not-a-predecessor', /\{ job: X, table: other \}/],
    ['after: COUNT, env: { N: { value: CUONT.ROWS } }', 'unknown-job', /Did you mean "COUNT"/],
    ['after: JOIN, env: { N: { value: JOIN.ROWS } }', 'sets-no-values', /marker/],
    ['after: COUNT, env: { N: { value: COUNT.main.ROWS } }', 'bad-value', /Write JOB.NAME/],
    ['after: COUNT, env: { N: { value: COUNT.1x } }', 'bad-value', /a letter/],
    ["scan: { pattern: '(?<=a)b', cc: 8 }", 'bad-pattern', /Look-around/],
    ["scan: { pattern: '(abcdefgh){1000}', cc: 8 }", 'bad-pattern', /limit/],
    [`scan: [${Array(51).fill('{ pattern: a, cc: 8 }')}]`, 'too-large', /more than 50/],
  ] as const) {
    it(`is refused for ${keys.slice(0, 60)}`, async () => {
      const { findings } = await read(withUse(keys));
      assert.deepEqual(
        findings.map((each) => `${each.line} ${each.code}`),
        [`4 ${code}`],
      );
      assert.match(findings[0].message, words);
    });
  }

  it('is refused for an empty list of codes, and for a value in the env of the table', async () => {
    assert.equal((await read(withUse('ok: []'))).table, undefined);
    const { findings } = await read(`env: { N: { value: COUNT.ROWS } }\n${withUse('after: COUNT')}`);
    assert.match(findings[0].message, /Only a workload/);
  });

  it("reads its own member's in each workload of a family", async () => {
    const { workloads } = await tableOf(`workloads:
  - { name: 'COUNT_{{ S }}', each: { S: [A, B] }, run: x }
  - { name: 'USE_{{ S }}', each: { S: [A, B] }, run: x, after: 'COUNT_{{ S }}', env: { N: { value: 'COUNT_{{ S }}.N' } } }`);
    assert.deepEqual(
      workloads.flatMap(({ reads = [] }) => reads.map(({ job }) => job)),
      ['COUNT_A', 'COUNT_B'],
    );
  });

  it('has a rule refused that puts a value where none may go', async () => {
    for (const [keys, code] of [
      ["on: { job: COUNT }, do: { run: 'echo &value(ROWS)' }", 'misplaced-value'],
      ["on: { job: COUNT }, do: { command: 'hold t &value(ROWS)' }", 'misplaced-value'],
      ["on: { at: '06:00' }, do: { wto: '&value(COUNT.ROWS)' }", 'misplaced-value'],
      ["on: { job: COUNT }, do: { wto: '&value(NONE.ROWS)' }", 'unknown-job'],
    ])
      assert.deepEqual(await codesOf(withRule(keys)), [`2 ${code}`], keys);
  });

  it('warns a new version of the other table that drops the job', async () => {
    const reader = await tableOf(
      'name: reader\nworkloads: [{ name: U, run: x, env: { N: { value: GONE.N, table: t, match: latest } } }]',
    );
    assert.deepEqual(await codesOf('workloads: [{ name: J }]', siteWith({ tables: [reader] })), ['1 breaks-dependant']);
  });

  it('differs from its last version only in what was edited', async () => {
    const versions = ['', ', env: { N: { value: COUNT.ROWS } }'].map((env) => tableOf(withUse(`after: COUNT${env}`)));
    assert.deepEqual(describeDiff(diffTables(await versions[0], await versions[1])), ['~ workload USE: env']);
  });
});
