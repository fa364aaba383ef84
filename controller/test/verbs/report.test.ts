import assert from 'node:assert/strict';
import { parse } from 'csv-parse/sync';
import { renderCsv } from '../../src/verbs/report/csv.ts';
import { renderHtml } from '../../src/verbs/report/html.ts';
import { renderReport } from '../../src/verbs/report/text.ts';
import { grid } from '../../src/verbs/text/layout.ts';
import { toJson } from '../../src/verbs/text/safe.ts';
import { PLAIN, styleOf } from '../../src/verbs/text/style.ts';
import type { Report, StepView, WorkloadView } from '../../src/contract/shapes/cycles.ts';

const at = (minute: number) => `2026-12-21T21:${String(minute).padStart(2, '0')}:00.000+07:00`;
const span = (from: number, to: number) => ({ startedAt: at(from), endedAt: at(to) });
const step = (name: string, from: number, to: number, cc = 0): StepView => ({
  name,
  status: 'ok',
  cc,
  abend: null,
  number: 1,
  run: 1,
  ...span(from, to),
});

function workload(name: string, rest: Partial<WorkloadView>): WorkloadView {
  return {
    ...{
      name,
      system: 'core',
      status: 'ok',
      cc: 0,
      abend: null,
      runs: 1,
      startedAt: null,
      endedAt: null,
      reason: null,
    },
    ...{ steps: [], kind: 'job', description: null, flag: null, handled: false, triggeredBy: null, triggers: [] },
    ...{ expectedStart: null, expectedEnd: null, latestStart: null, critical: false, ...rest },
  };
}

function reportWith(text: string): Report {
  const trigger = {
    kind: 'message',
    state: 'met',
    expected: 'message "GO"',
    actual: text,
    table: null,
    job: null,
    step: null,
    cc: null,
  } as const;
  return {
    ...{
      table: 'nightly',
      date: '2026-12-21',
      status: 'stuck',
      cycle: 'c1',
      version: 1,
      origin: 'operator',
      reason: null,
    },
    ...{ startedAt: at(0), endedAt: null, counts: { ok: 2, waiting: 1 }, total: 3, deadline: null, expectedEnd: null },
    ...{ late: false, timezone: 'Asia/Jakarta', criticalPath: [], alerts: [] },
    workloads: [
      workload('EXTRACT', { ...span(0, 32), cc: 4, steps: [step('accounts', 0, 8), step('cards', 8, 32, 4)] }),
      workload('@POST', {
        ...span(8, 16),
        system: 'ledger',
        triggeredBy: { text, job: null, step: null },
        triggers: [[trigger]],
      }),
      workload('PRINT', { status: 'waiting', cc: null, runs: 0, reason: text }),
    ],
  };
}

describe('a report', () => {
  it('draws each step where it ran, under its system', () => {
    const lines = renderReport(reportWith('EXTRACT.accounts ended'), PLAIN).split('\n');
    const origin = lines[2].indexOf('█');
    const barOf = (name: string) =>
      lines
        .find((line) => line.includes(name))
        ?.slice(origin, origin + 32)
        .trimEnd();
    assert.deepEqual([lines[1], lines[5]], ['core', 'ledger']);
    assert.deepEqual(['EXTRACT', 'accounts', 'cards', '@POST'].map(barOf), [
      '█'.repeat(32),
      '─'.repeat(8),
      ' '.repeat(8) + '─'.repeat(24),
      ' '.repeat(8) + '█'.repeat(8),
    ]);
    assert.match(lines[4], /cards +ok +cc 4 +21:08:00 +24m/);
    assert.match(
      lines.join('\n'),
      /Not started\n {2}PRINT +waiting.*\n\nnightly for 2026-12-21 is stuck: 2 ok, 1 waiting/,
    );
  });

  it('does not list a job whose rerun was refused as not started', () => {
    const refused = workload('PAY', { status: 'failed', runs: 2, steps: [step('post', 0, 8)], reason: 'Refused.' });
    const text = renderReport({ ...reportWith(''), workloads: [refused] }, PLAIN);
    assert.match(text, /Not ok\n {2}PAY +failed/);
    assert.doesNotMatch(text, /Not started/);
  });

  it('lets no text act on a terminal, in any form', () => {
    const report = reportWith('\x1b[2J\x9b31m\r\u202e');
    for (const text of [
      renderReport(report, PLAIN, { triggers: true }),
      renderCsv(report),
      renderHtml(report),
      toJson(report),
    ]) {
      assert.deepEqual(
        [...'\x1b\x9b\r\u202e'].filter((control) => text.includes(control)),
        [],
      );
    }
    assert.deepEqual(JSON.parse(toJson(report)), report);
  });

  it('has colour on a terminal, unless NO_COLOR is set', () => {
    const isColoured = (isTTY: boolean, env: NodeJS.ProcessEnv) =>
      renderReport(reportWith('x'), styleOf({ isTTY }, env)).includes('\x1b[');
    assert.deepEqual(
      [isColoured(true, {}), isColoured(true, { NO_COLOR: '1' }), isColoured(false, {})],
      [true, false, false],
    );
  });

  it('as CSV has a row for each workload, step and trigger, and no formula', () => {
    for (const formula of ['=1+1', '+1', '-1', '@SUM(A1)', ' =1', '\t1', '\n="a,b"']) {
      const rows: Record<string, string>[] = parse(renderCsv(reportWith(formula)), { columns: true });
      assert.deepEqual(
        rows.map(({ record }) => record),
        ['workload', 'step', 'step', 'workload', 'trigger', 'workload'],
      );
      assert.deepEqual(
        [rows[2].cc, rows[2].seconds, rows[4].workload, rows[4].actual],
        ['4', '1440', "'@POST", `'${formula}`],
      );
    }
  });

  it('tells of pending and standing flags, and of a missed deadline, in every form', () => {
    const noted = { status: 'waiting', flag: 'bypass', standingFlag: 'hold', deadline: at(5), late: true } as const;
    const report = { ...reportWith('x'), file: '/in/north.csv', workloads: [workload('SEND', noted)] };
    for (const text of [renderReport(report, PLAIN), renderHtml(report)])
      for (const note of ['to be bypassed', 'held in later cycles', 'its deadline is 21:05', 'the file /in/north.csv'])
        assert.ok(text.includes(note), `${note} in ${text}`);
    const [{ flags, deadline, late }]: Record<string, string>[] = parse(renderCsv(report), { columns: true });
    assert.deepEqual([flags, deadline, late], ['to be bypassed, held in later cycles', at(5), 'true']);
  });

  it('has values in every form, as text', () => {
    const report = { ...reportWith('x'), workloads: [workload('COUNT', { values: { ROWS: '=1<b>\x1b[2J' } })] };
    assert.match(renderReport(report, PLAIN), /COUNT +ROWS +=1<b>\\x1b\[2J/);
    assert.match(renderHtml(report), /ROWS<.*=1&#60;b&#62;/);
    const [, { record, name, value }]: Record<string, string>[] = parse(renderCsv(report), { columns: true });
    assert.deepEqual([record, name, value], ['value', 'ROWS', "'=1<b>\\x1b[2J"]);
  });

  it('folds a family in the timeline of its text and its HTML, unless it is told not to', () => {
    const workloads = ['S1', 'S2'].map((store) => workload(`LOAD_${store}`, { family: 'LOAD_*', ...span(0, 8) }));
    const family = { name: 'LOAD_*', total: 2, counts: { ok: 2 }, status: 'ok', system: 'core', ...span(0, 8) };
    const report = { ...reportWith('x'), workloads, families: [family] } as Report;
    for (const render of [renderHtml, (given, options) => renderReport(given, PLAIN, options)]) {
      assert.match(render(report, {}), /LOAD_\*.*2 ok/);
      assert.doesNotMatch(render(report, {}), /LOAD_S2/);
      assert.match(render(report, { unfold: true }), /LOAD_S2/);
    }
  });

  it('as HTML keeps text as text, places its bars, and refers to nothing outside', () => {
    const page = renderHtml(reportWith('<img src=x onerror="alert(1)">'));
    assert.doesNotMatch(page, /<img|<script|<link|url\(|https?:/);
    assert.match(page, /&#60;img src=x onerror=&#34;/);
    assert.match(page, /cards<.*left:25.00%;width:75.00%/);
  });

  it('lines up columns that hold wide characters', () => {
    assert.deepEqual(
      grid(
        [
          ['日次', '', 'a'],
          ['POSTS', null, 'b'],
        ],
        ['JOB', 'EMPTY', 'X'],
      ),
      ['JOB    X', '日次   a', 'POSTS  b'],
    );
  });
});
