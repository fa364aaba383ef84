import assert from 'node:assert/strict';
import { DEFAULT_CALENDAR } from '@estafet/shared/time/calendar';
import { conflictsIn, Precedence } from '../../src/planning/precedence.ts';
import { describeAfter } from '../../src/table/describe.ts';
import { readTable } from '../../src/table/read.ts';
import { planFor } from '../../src/verify/plan.ts';

const read = (text: string) => readTable({ file: 't.yaml', text }, { timezone: 'UTC', today: '2026-12-21' });
const tableWith = (keys: string, rest = '') => `schedule: ['21:00']
workloads:
  - { name: A1, steps: [{ name: s, run: x, outputs: [a] }] }
  - { name: A2, run: x }
  - { name: B, after: T }
  - { name: T, ${keys} }
${rest}`;

describe('patterns, quorums and times in a table', () => {
  /** Each with its code, the text that it points at, and its message. */
  const FINDINGS = [
    ["after: 'Z*'", 'unknown-job', "'Z*'", /no other workload matches/],
    ["after: { atLeast: 3, of: 'A*' }", 'quorum-above-total', '3', /at least 3, but "of" gives only 2/],
    ["after: { any: [{ at: '23:00' }, { atLeast: 2, of: [A1, a1] }] }", 'quorum-above-total', '2, of', /only 1/],
    ["after: { atLeast: 2, of: ['A*', NONE] }", 'unknown-job', 'NONE', /no such workload/],
    ["after: { any: ['A*', { atLeast: 1, of: [A1, 'Z?'] }] }", 'unknown-job', "'Z?'", /matches/],
    ["after: { atLeast: 0, of: 'A*' }", 'bad-number', '0', /whole number from 1/],
    ["after: { atLeast: 90%, of: 'A*' }", 'bad-number', '90%', /whole number/],
    ["after: { atleast: 1, of: 'A*' }", 'unknown-key', 'atleast', /Did you mean "atLeast"/],
    ['after: { atLeast: 1, of: [] }', 'empty', 'of', /at least one entry/],
    ['after: { atLeast: 2, of: [A1, { job: A2, tabel: x }] }', 'unknown-key', 'tabel', /Did you mean "table"/],
    ['after: { atLeast: 1, of: [{ any: [A1, A2] }] }', 'wrong-form', '{ any', /"any" cannot stand here/],
    ["after: 'A*.s'", 'unknown-step', "'A*.s'", /step "s" of A2/],
    ["after: 'A1.*'", 'bad-name', "'A1.*'", /is not a name/],
    ["after: { job: 'A*', table: other }", 'bad-name', "'A*'", /only workloads of its own table/],
    ["after: '*'", 'loop', 'T }', /B waits for T, which waits for B/],
    ["after: { atLeast: 3, of: ['A*', B] }", 'loop', 'T }', /B waits for T/],
    ["after: { at: '25:00' }", 'bad-time', "'25:00'", /not a time of day/],
    ["after: { any: ['A*', { at: '02:00' }] }", 'early-window', "'02:00'", /write "02:00\+1"/],
    ["when: { time: { to: '02:00' }, expired: skip }", 'early-window', "'02:00'", /closes at 02:00/],
    ['when: { expired: skip }', 'conflict', 'skip', /has no end/],
    ["after: { file: '{{ date | QQ +}', system: a }", 'bad-text', "'{{", /\{\{/],
    ["after: { message: 'END {{ date }}' }", 'unfilled-template', "'END", /not filled in/],
  ];
  for (const [keys, code, place, message] of FINDINGS) {
    it(`gives ${code} for ${keys}`, async () => {
      const text = tableWith(keys);
      const { findings } = await read(text);
      assert.deepEqual(
        findings.map((each) => each.code),
        [code],
      );
      const [{ line, column }] = findings;
      assert.equal(text.split('\n')[line - 1].substr(column - 1, place.length), place);
      assert.match(findings[0].message, message);
    });
  }

  it('refuses a pattern and "expired" in a rule, and warns of a date in its file', async () => {
    const codesOf = async (keys) =>
      (await read(tableWith('run: x', `rules: [{ name: r, do: { wto: x }, ${keys} }]`))).findings.map(
        ({ code }) => code,
      );
    assert.deepEqual(await codesOf("on: 'A*'"), ['bad-name']);
    assert.deepEqual(await codesOf('on: A1, when: { expired: skip }'), ['unknown-key']);
    assert.deepEqual(await codesOf("on: { file: '{{ date }}', system: a }"), ['unfilled-template']);
  });

  it('warns of a date template in the value of a variable', async () => {
    const { findings } = await read("variables: { DAY: { default: '{{ date }}' } }\nworkloads: [{ name: A, run: x }]");
    assert.deepEqual(
      findings.map(({ code, line }) => [code, line]),
      [['unfilled-template', 1]],
    );
  });

  it('takes a circle that the rest of a quorum gets round', async () => {
    const { table } = await read(tableWith("after: [A2, { any: [{ atLeast: 2, of: ['A*', B] }, 'B*'] }]"));
    assert.equal(
      describeAfter(table.workloads[3]),
      'A2 ends ok and (at least 2 of (A1 ends ok, A2 ends ok, B ends ok) or (B* ends ok, for all 1))',
    );
  });

  it('refuses patterns that stand for too many triggers', async () => {
    const { findings } = await read(`workloads:
  - { name: 'A{{ N }}', each: { N: 1..5000 } }
  - { name: 'B{{ N }}', each: { N: 1..201 }, after: 'A*' }`);
    assert.deepEqual(
      findings.map(({ code }) => code),
      ['too-large'],
    );
  });

  it('takes as sure to come first only what every quorum has', async () => {
    const sureOf = async (after) => {
      const { table } = await read(tableWith(`steps: [{ name: s, run: x, inputs: [a] }], after: ${after}`));
      const conflicts = conflictsIn(table);
      const planned = planFor(table, DEFAULT_CALENDAR, '2026-12-21').due.find(({ workload }) => workload.name === 'T');
      return [
        new Precedence(table, conflicts).isOrdered(conflicts[0]),
        planned.after.map(({ workload }) => workload.name),
      ];
    };
    assert.deepEqual(await sureOf("'A*'"), [true, ['A1', 'A2']]);
    assert.deepEqual(await sureOf("{ atLeast: 2, of: 'A*' }"), [true, ['A1', 'A2']]);
    assert.deepEqual(await sureOf("{ atLeast: 1, of: 'A*' }"), [false, []]);
    assert.deepEqual(await sureOf("{ any: ['A*', { at: '23:00' }] }"), [false, []]);
  });
});
