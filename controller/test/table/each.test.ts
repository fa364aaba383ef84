import assert from 'node:assert/strict';
import { codesOf, read, tableOf } from './reading.ts';

const namesOf = async (each: string, name = 'J_{{ N }}') =>
  (await tableOf(`workloads: [{ name: '${name}', each: ${each} }]`)).workloads.map((workload) => workload.name);

describe('each', () => {
  it('takes a list, ranges, every combination, or a list of mappings', async () => {
    assert.deepEqual(await namesOf('{ N: [a, 007, no] }'), ['J_a', 'J_007', 'J_no']);
    assert.deepEqual(await namesOf('{ N: S08..S10 }'), ['J_S08', 'J_S09', 'J_S10']);
    assert.deepEqual(await namesOf('{ N: [9..11, web] }'), ['J_9', 'J_10', 'J_11', 'J_web']);
    assert.deepEqual(await namesOf('{ A: [x, y], N: 1..2 }', '{{A}}{{ N }}'), ['x1', 'x2', 'y1', 'y2']);
    assert.deepEqual(await namesOf('[{ N: a, H: p }, { N: b, H: q }]', '{{ N }}_{{ H }}'), ['a_p', 'b_q']);
  });

  it('fills in everything but shell text and date templates, and gives the job its values', async () => {
    const { workloads } = await tableOf(`
resources: { TILL_S1: 1, TILL_S2: 1 }
workloads:
  - name: LOAD_{{ STORE }}
    each: [{ STORE: S1, HOST: north }, { STORE: S2, HOST: south }]
    system: '{{ HOST }}'
    needs: { 'TILL_{{ STORE }}': 1 }
    after: { file: 'in/{{ STORE }}_{{ date }}.csv', system: '{{ HOST }}' }
    run: echo "$STORE" '{{ STORE }}'
`);
    const { name, family, systems, needs, after, env, body } = workloads[1]!;
    assert.deepEqual([name, family, systems, env], ['LOAD_S2', 'LOAD_*', ['south'], { STORE: 'S2', HOST: 'south' }]);
    assert.match(JSON.stringify([needs, after]), /"TILL_S2".*"in\/S2_\{\{ date \}\}\.csv"/);
    assert.deepEqual(body, { kind: 'steps', steps: [{ name: 'main', run: `echo "$STORE" '{{ STORE }}'` }] });
  });

  it('reports a mistake once, at the line that was written', async () => {
    const text = `workloads:
  - name: A_{{ N }}
    each: { N: 1..40 }
    run: echo {{ N }}
    timeout: soon
    after: B_{{ N }}
  - name: LAST
    priority: high
    description: '{{ N }}'
`;
    assert.deepEqual(await codesOf(text), ['4 template-in-run', '5 bad-duration', '6 unknown-job', '8 bad-number']);
  });

  for (const [each, code, words] of [
    ['{ N: S10..S01 }', 'bad-range', /runs backwards/],
    ['{ N: S01..T40 }', 'bad-range', /is not a range/],
    ['{ N: 1..99999999999999999999 }', 'bad-range', /10000 workloads at most/],
    ['{ N: 1..200, M: 1..200 }', 'too-large', /10000 workloads at most/],
    ['{ N: [a, A] }', 'duplicate-name', /makes "J_A" twice/],
    ['{ N: [] }', 'empty', /at least one entry/],
    ['{}', 'empty', /names no variable/],
    ['{ date: [a] }', 'bad-variable', /date template/],
    ['[{ N: a }, { M: b }]', 'missing-key', /same names/],
    ['{ N: ["a b"] }', 'bad-name', /J_a b/],
  ] as const) {
    it(`refuses ${each}`, async () => {
      const { table, findings } = await read(`workloads: [{ name: 'J_{{ N }}', each: ${each} }]`);
      assert.deepEqual([table, findings.map((finding) => finding.code)], [undefined, [code]]);
      assert.match(findings[0]!.message, words);
    });
  }

  it('says what to do about braces without quotes, and about a misspelt name', async () => {
    const bare = await read('workloads:\n  - name: J{{ N }}\n    each: { N: [a] }\n    run: x\n    system: {{ N }}\n');
    assert.match(bare.findings.map(({ line, message }) => `${line} ${message}`).join(), /^5 .*quotes/s);
    const slip = await read(`workloads: [{ name: 'J{{ STORE }}', each: { STORE: a }, description: '{{ STOR }}' }]`);
    assert.match(slip.findings[0]!.message, /Did you mean "STORE"/);
  });

  it('leaves the braces of a table, or of a workload, that repeats nothing', async () => {
    const plain = `{ name: A, run: 'docker ps -f {{ Name }}', description: '{{ N }}', dir: '{{ N }}' }`;
    for (const text of [`workloads: [${plain}]`, `workloads: [${plain}, { name: 'B{{ N }}', each: { N: a } }]`]) {
      const { table, findings } = await read(text);
      assert.deepEqual(
        [table?.workloads[0]?.description, table?.workloads[0]?.dir, findings],
        ['{{ N }}', '{{ N }}', []],
      );
    }
  });
});
