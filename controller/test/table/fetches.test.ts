import assert from 'node:assert/strict';
import { describeDiff, diffTables } from '../../src/table/diff.ts';
import { readTable } from '../../src/table/read.ts';
import { CONTEXT } from './reading.ts';

const SOURCES = `workloads:
  - name: EXTRACT
    steps:
      - { name: sales, run: x, outputs: [out/sales.csv, 'day/{{ date | YYYY/MM }}.csv', 'by/$STORE.csv'] }
      - { name: rest, run: x, outputs: [reports] }
  - { name: 'LOAD_{{ N }}', each: { N: 1..2 }, run: x, outputs: [sum.csv] }
  - { name: GATE, after: EXTRACT }
  - { name: MEMBER, member: M }`;
const read = (after: string, fetch: string) =>
  readTable(
    { file: 't.yaml', text: `${SOURCES}\n  - { name: USE, run: x, after: ${after}, fetch: ${fetch} }` },
    CONTEXT,
  );

describe('fetch in a table', () => {
  for (const [after, fetch, to] of [
    ['EXTRACT.sales', '{ job: extract, file: out/sales.csv }', 'out/sales.csv'],
    ['GATE', '{ job: EXTRACT, file: reports/a/b.pdf, to: in/ }', 'in/'],
    ['EXTRACT', "{ job: EXTRACT, file: 'out/*.csv' }", 'out/'],
    ['EXTRACT', "{ job: EXTRACT, file: '*/sales.csv' }", './'],
    ['EXTRACT', "{ job: EXTRACT, file: 'day/{{ date | YYYY/MM }}.csv', to: d }", 'd'],
    ['EXTRACT', '{ job: EXTRACT, file: by/S01.csv }', 'by/S01.csv'],
    ['MEMBER', '{ job: MEMBER, file: PAY.DAILY(0) }', 'PAY.DAILY(+1)'],
  ]) {
    it(`takes ${fetch}`, async () => {
      const { table, findings } = await read(after, fetch);
      assert.deepEqual([findings, table?.workloads.at(-1)?.fetch?.[0].to], [[], to]);
    });
  }

  for (const [after, fetch, finding] of [
    ['EXTRACT', '{ job: EXTRAC, file: a }', /^unknown-job .*Did you mean "EXTRACT"/s],
    ['EXTRACT', "{ job: 'X*', file: a }", /^unknown-job/],
    ['EXTRACT', '{ job: EXTRACT, file: out/sale.csv }', /^not-an-output .*Did you mean "out\/sales.csv"/s],
    ['EXTRACT', '{ job: EXTRACT, file: reports/../secret, to: a }', /^not-an-output/],
    ['EXTRACT', '{ job: EXTRACT, file: /etc/passwd, to: a }', /^not-an-output/],
    ['GATE', '{ job: GATE, file: a }', /^not-an-output .*is a marker/],
    ['MEMBER', '{ job: EXTRACT, file: reports }', /^not-a-predecessor/],
    ['EXTRACT.sales', '{ job: EXTRACT, file: reports }', /^not-a-predecessor .*Add EXTRACT.rest/s],
    ['{ job: EXTRACT, on: start }', '{ job: EXTRACT, file: reports }', /^not-a-predecessor/],
    ['EXTRACT', '{ job: EXTRACT, file: reports, to: in/../../x }', /^bad-path .*outside/],
    ['EXTRACT', '{ job: EXTRACT, file: reports, to: /tmp/x }', /^bad-path .*outside/],
    ['EXTRACT', "{ job: EXTRACT, file: reports, to: 'in/*' }", /^bad-path .*wildcard/],
    ['EXTRACT', "{ job: EXTRACT, file: reports, to: '{{ date + 1 }}' }", /^bad-text/],
    ['[LOAD_1, LOAD_2]', "{ job: 'LOAD_*', file: sum.csv, to: in/ }", /^conflict .*both to in\/sum.csv/],
    [
      'EXTRACT',
      '[{ job: EXTRACT, file: reports, to: in }, { job: EXTRACT, file: out/sales.csv, to: in/ }]',
      /^conflict .*one inside the other/,
    ],
  ] as const) {
    it(`refuses ${fetch} after ${after}`, async () => {
      const { findings } = await read(after, fetch);
      assert.deepEqual(
        findings.map(({ line, severity }) => `${line} ${severity}`),
        ['9 error'],
      );
      assert.match(`${findings[0].code} ${findings[0].message}`, finding);
    });
  }

  it('writes a pattern out, and shows as a change of the job that fetches alone', async () => {
    const { table } = await read('[LOAD_1, LOAD_2]', "{ job: 'load_*', file: sum.csv, to: in/&job.csv }");
    assert.deepEqual(
      table!.workloads.at(-1)!.fetch!.map(({ to }) => to),
      ['in/LOAD_1.csv', 'in/LOAD_2.csv'],
    );
    const before = await read('[LOAD_1, LOAD_2]', '{ job: LOAD_1, file: sum.csv }');
    assert.match(describeDiff(diffTables(before.table!, table!)).join('\n'), /^~ workload USE: fetch$/);
  });

  it('wants the outputs of a job with steps on those steps', async () => {
    const text = 'workloads: [{ name: J, steps: [{ name: s, run: x }], outputs: [a] }]';
    const { findings } = await readTable({ file: 't.yaml', text }, CONTEXT);
    assert.match(findings[0].message, /Put it on the step/);
  });
});
