import assert from 'node:assert/strict';
import { formatFinding } from '@estafet/shared/findings';
import { DOCUMENT_LIMITS } from '@estafet/shared/limits';
import fc from 'fast-check';
import { readTable } from '../../src/table/read.ts';
import { codesOf, CONTEXT, read } from './reading.ts';

type Case = [written: string, code: string, message: RegExp];

const OTHERS =
  '{ name: JOB, steps: [{ name: one, run: x }, { name: two, run: x, restartable: false }] }, { name: MARK }';
const inWorkload = (keys: string) => `workloads: [{ name: W, ${keys} }, ${OTHERS}]`;
const inTable = (keys: string) => `${keys}\nworkloads: [${OTHERS}]`;
const inRule = (keys: string) => inTable(`rules: [{ name: r, ${keys} }]`);
const inAction = (action: string) => inRule(`on: JOB, do: ${action}`);

function gives(severity: string, wrap: (written: string) => string, cases: Case[]) {
  for (const [written, code, message] of cases) {
    it(`gives one ${severity} for ${written.slice(0, 90)}`, async () => {
      const { table, findings } = await read(wrap(written));
      assert.deepEqual(
        findings.map((finding) => `${finding.severity} ${finding.code}`),
        [`${severity} ${code}`],
        findings.map(formatFinding).join('\n'),
      );
      assert.match(findings[0]!.message, message);
      assert.equal(table === undefined, severity === 'error');
    });
  }
}

describe('a mistake in a workload', () => {
  gives('error', inWorkload, [
    ['afterr: JOB', 'unknown-key', /"afterr".*Did you mean "after"/],
    ['depends_on: JOB', 'unknown-key', /Did you mean "after"/],
    ['when: { days: mon-fri }', 'bad-word', /in a list/],
    ['run: echo a, b', 'unknown-key', /quotes/],
    ['run:x', 'unknown-key', /space after the colon/],
    ['__proto__: x', 'unknown-key', /__proto__/],
    ['run: ', 'empty', /"run" has no value/],
    ['run: " "', 'bad-text', /blank/],
    ['run: [a, b]', 'wrong-type', /must be text, not a list/],
    ['run: "a\\0b"', 'bad-text', /NUL/],
    ['run: x, member: M', 'conflict', /both "run" and "member"/],
    [`run: ${'x'.repeat(DOCUMENT_LIMITS.jobBytes)}`, 'too-large', /768 KiB/],
    ['member: ../etc', 'bad-name', /not a name/],
    ['member: POST.jcl', 'bad-name', /Write "POST"/],
    ['run: x, system: []', 'empty', /at least one/],
    ['run: x, ok: -1', 'bad-number', /0 to/],
    ['priority: 10', 'bad-number', /1 to 9/],
    ['run: x, timeout: 30', 'bad-duration', /30s/],
    ['run: x, timeout: 0s', 'bad-duration', /no time/],
    ['flag: hodl', 'bad-word', /Did you mean "hold"/],
    ['run: x, env: [A=1]', 'wrong-type', /mapping/],
    ['run: x, env: { A-B: 1 }', 'bad-variable', /"A-B"/],
    ['run: x, env: { ESTAFET_DATE: 1 }', 'bad-variable', /sets ESTAFET_DATE itself/],
    ['run: x, env: { A: "\\0" }', 'bad-variable', /NUL/],
    ['run: x, env: { A: "{{ monthend }}" }', 'bad-variable', /monthEnd/],
    ['run: x, env: { A: { secrett: k } }', 'unknown-key', /secret/],
    ['after: JBO', 'unknown-job', /Did you mean "JOB"/],
    ['after: JOB.on', 'unknown-step', /Its steps are one, two. Did you mean "one"/],
    ['after: JOB.one.p', 'unknown-step', /JCL/],
    ['after: MARK.one', 'unknown-step', /marker/],
    ['after: "JOB, MARK"', 'bad-name', /list/],
    ['after: [[JOB, MARK]]', 'wrong-form', /any/],
    ['after: { any: [] }', 'empty', /at least one/],
    ['after: { any: [{ any: [JOB] }] }', 'wrong-form', /"any" cannot stand here/],
    ['after: { mesage: X }', 'wrong-form', /Did you mean "message"/],
    ['after: { job: ELSE, tabel: feed }', 'unknown-key', /Did you mean "table"/],
    ['after: { job: JOB, cc: 8..4 }', 'bad-condition', /4\.\.8/],
    ['after: { job: JOB, on: start, cc: 0 }', 'conflict', /start/],
    ['after: { job: JOB, procstep: p }', 'missing-key', /step/],
    ['after: { job: X, system: a }', 'wrong-form', /external: true/],
    ['after: { job: X, external: true }', 'missing-key', /"system"/],
    ['after: { pattern: "(a" }', 'bad-pattern', /not a pattern/],
    ['after: { message: a, pattern: b }', 'conflict', /Keep one/],
    ['after: { file: x }', 'missing-key', /"system"/],
    ['after: { file: x, system: a, job: NONE }', 'unknown-job', /NONE/],
    ['after: W', 'loop', /itself/],
    ['when: { dates: { from: 2026-05-02, to: 2026-05-01 } }', 'reversed-dates', /2026-05-02/],
    ['when: { dates: { from: 2026-02-30 } }', 'bad-date', /no such date/],
    ['when: { days: [mon, funday] }', 'bad-word', /funday/],
    ['when: { rule: ONLY(31) DAY(DAY) MONTH(FEBRUARY) }', 'bad-selection', /never fires/],
    ['when: { only: WORKDAY, except: WORKDAY }', 'bad-selection', /never fires/],
    ['when: { time: { from: 25:00 } }', 'bad-time', /25:00/],
    ['when: daily', 'wrong-type', /not the text "daily"/],
    ['run: x, exception: { cc: 8, do: command }', 'missing-key', /command/],
    ['run: x, exception: { cc: 8, do: command, comand: x }', 'unknown-key', /comand/],
    ['run: x, exception: { cc: 8, do: hold, command: x }', 'conflict', /list of two/],
    ['run: x, recover: { step: load }', 'unknown-step', /Its steps are main/],
    ['run: x, recover: { from: load }', 'unknown-step', /Its steps are main/],
    ['run: x, recover: { before: T }', 'loop', /own table/],
    ['needs: { DB: all }', 'bad-amount', /shared or exclusive/],
    ['needs: { DB: shared, db: exclusive }', 'duplicate-name', /twice/],
  ]);

  gives('warning', inWorkload, [
    ['system: a', 'no-effect', /marker/],
    ['command: hlat t', 'unknown-command', /Did you mean "halt"/],
    ['command: "F XDI,Hlat t"', 'unknown-command', /^"Hlat" is not/],
    [
      'run: x, exception: { cc: 4, do: command, command: ./page.sh }',
      'unknown-command',
      /"\.\/page.sh" is not[^]*Shell text goes in "run"/,
    ],
    ['run: "load {{ date }}"', 'template-in-run', /env/],
    ['after: { message: X, job: ELSE }', 'unknown-job', /ELSE/],
    ['when: { days: mon, only: FMWD }', 'no-effect', /takes the place/],
    ['needs: { DB: 2 }', 'unknown-resource', /resources: \{ DB: 2 \}/],
    ['steps: [{ name: a, run: x, restartable: false }], recover: { from: A }', 'not-restartable', /"a"/],
    [
      'steps: [{ name: a, run: x, once: true }, { name: b, run: x }], recover: { retry: 2 }',
      'not-restartable',
      /"once"/,
    ],
  ]);
});

describe("a mistake in a table's own keys", () => {
  gives('error', inTable, [
    ['name: my table', 'bad-name', /1-64/],
    ['timezone: Jakarta', 'unknown-timezone', /Did you mean "Asia\/Jakarta"/],
    ['timezone: Europe/Berlim', 'unknown-timezone', /Did you mean "Europe\/Berlin"/],
    ['schedule: { cron: 0 0 30 2 * }', 'bad-cron', /never/],
    ['schedule: { cron: 0 0 * * *, at: 01:00 }', 'conflict', /own times/],
    ['schedule: { days: mon }', 'missing-key', /"at"/],
    ['schedule: { at: 01:00, until: 02:00 }', 'missing-key', /"every"/],
    ['schedule: { at: 01:00, every: 0s }', 'bad-duration', /1s/],
    ['schedule: { at: 01:00, rule: NONSENSE }', 'bad-selection', /NONSENSE/],
    ['calendar: bank\nschedule: { at: 01:00, rule: NONSENSE }', 'bad-selection', /NONSENSE/],
    ['calendar: { holidays: 03/04/2026 }', 'bad-date', /ambiguous/],
    ['calendar: { weekend: [mon, tue, wed, thu, fri, sat, sun] }', 'no-working-day', /no working day/],
    ['calendar: { dayStart: 24:00 }', 'bad-time', /00:00/],
    ['calendar: { periods: { p: { from: 2026-01-01, every: 0w } } }', 'bad-period', /4w/],
    ['calendar: { files: /etc/hostname }', 'unreadable', /did not come with/],
    ['resources: { DB: 1, db: 1 }', 'duplicate-name', /twice/],
  ]);

  gives('warning', inTable, [
    ['schedule: [01:00, { at: 01:00, exclude: true }]', 'no-next-start', /exclude/],
    ['schedule: { at: 01:00, dates: { to: 2020-01-01 } }', 'no-next-start', /from today on/],
  ]);

  gives('error', String, [
    ['name: x', 'no-workloads', /no workloads/],
    ['workload: [{ name: A }]', 'unknown-key', /Did you mean "workloads"/],
    ['workloads: { A: { run: x } }', 'wrong-type', /- name:/],
    ['workloads: [A]', 'wrong-type', /must be a workload/],
    ['workloads: [{ run: x }]', 'missing-key', /"name"/],
    ['workloads: [{ nmae: A }, { name: B, after: A.x }]', 'unknown-key', /nmae/],
    ['workloads: [{ name: A, steps: x }, { name: B, after: A.x }]', 'wrong-type', /a step/],
    ['workloads: [{ name: A, steps: [{ name: x }] }, { name: B, after: A.x }]', 'missing-key', /"run"/],
    ['workloads: [{ name: Gebühr }, { name: GEBÜHR }]', 'duplicate-name', /"Gebühr", at line 1/],
    ['resources: { DB: 2 }\nworkloads: [{ name: A, needs: { db: 3 } }]', 'need-above-total', /needs 3 of DB.*only 2/],
    ['steps: [{ name: a, run: x }]', 'wrong-kind', /job member/],
    ['{ name: x, version: 1, files: [dist], main: x, license: x }', 'wrong-kind', /not a table.*name, version/],
    ['holidays: [2026-12-25]', 'wrong-kind', /calendar/],
  ]);

  it("asks for a name when the file's cannot serve", async () => {
    const { findings } = await readTable({ file: 'dir/my table.yaml', text: 'workloads: [{ name: A }]' }, CONTEXT);
    assert.match(findings[0]!.message, /"my table", cannot serve/);
  });
});

describe('a mistake in a rule', () => {
  gives('error', inRule, [
    ['do: { wto: x }', 'missing-key', /"on"/],
    ['on: JOB', 'missing-key', /does nothing/],
    ['on: JOB.three, do: { wto: x }', 'unknown-step', /Rule r waits/],
    ['on: { alert: faild }, do: { wto: x }', 'bad-word', /Did you mean "failed"/],
    ['on: { alert: late, job: NONE }, do: { wto: x }', 'unknown-job', /NONE/],
    ['on: JOB, do: { wto: x } }, { name: R, on: JOB, do: { wto: x }', 'duplicate-name', /rule named/],
  ]);

  gives('error', inAction, [
    ['reboot', 'wrong-form', /not an action/],
    ['{ wto: x, start: t }', 'wrong-form', /two actions/],
    ['{ command: "a\\nSHUTDOWN" }', 'bad-text', /line break/],
    ['{ mail: "a@example.com\\nBcc: b@example.com" }', 'bad-address', /one mail address/],
    ['{ mail: "a@example.com, b@example.com" }', 'bad-address', /list/],
    ['{ mail: a@example.com, subject: "Batch: &text" }', 'bad-text', /in the body/],
    ['{ mail: a@example.com, subject: "x\\r\\nBcc: b@example.com" }', 'bad-text', /line break/],
    ['{ webhook: "file:///x" }', 'bad-url', /http/],
    ['{ webhook: "https://u:hidden@example.com/" }', 'bad-url', /^(?!.*hidden).*password/s],
    ['{ webhook: "https://example.com", headers: { A: "x\\r\\nB: y" } }', 'bad-header', /line break/],
    ['{ webhook: "https://example.com", headers: { "A B": x } }', 'bad-header', /"A B"/],
  ]);

  gives('warning', inAction, [
    ['{ command: rerunn t &arg }', 'unknown-command', /Did you mean "rerun"/],
    ['{ run: drop &arg }', 'placeholder-in-run', /\$ESTAFET_ARG/],
    ['{ wto: x }, suppress: true', 'no-effect', /message/],
  ]);
});

describe('the list of mistakes', () => {
  it('gives place, cause and fix', async () => {
    const { findings } = await read(`workloads:
  - name: EXTRACT
    steps: [{ name: accounts, run: x }, { name: cards, run: x }, { name: loans, run: x }]
  - name: POST
    after:
      - EXTRACT.acounts`);
    assert.deepEqual(findings.map(formatFinding), [
      `t.yaml:6:9  POST waits for step "acounts" of EXTRACT, which has no such step.
            Its steps are accounts, cards, loans. Did you mean "accounts"?`,
    ]);
  });

  it('is whole after one pass, with mistakes of meaning beside those of form', async () => {
    const text = `timezone: Mars/Olympus
workloads:
  - name: A
    timeout: soon
    run: x
    member: y
    after:
      - { job: B, cc: bad }
      - NONE
      - any:
          - { job: B, colour: red }
          - B.nostep
  - { name: B, run: x, afterr: A }
  - { name: C, priority: high, after: D }
  - { name: D, after: C }
  - { name: d }`;
    assert.deepEqual(await codesOf(text), [
      '1 unknown-timezone',
      '4 bad-duration',
      '6 conflict',
      '8 bad-condition',
      '9 unknown-job',
      '11 unknown-key',
      '12 unknown-step',
      '13 unknown-key',
      '14 bad-number',
      '14 loop',
      '16 duplicate-name',
    ]);
  });

  it('names a mistake under an anchor once', async () => {
    const text = 'workloads:\n  - { name: A, when: &w { days: x } }\n  - { name: B, when: *w }';
    assert.deepEqual(await codesOf(text), ['2 bad-word']);
  });

  it('stops at its limit, and says so', async () => {
    const { findings } = await read(`workloads:\n${'  - { name: A, bad: 1 }\n'.repeat(3000)}`);
    assert.deepEqual([findings.length, findings.at(-1)?.code], [DOCUMENT_LIMITS.findings + 1, 'too-many-findings']);
  });

  it('stops when aliases repeat its mistakes without end', async () => {
    const group = `&g { any: [${Array(500).fill('"!"')}] }`;
    const { findings } = await read(inWorkload(`after: [${group}, ${Array(500).fill('*g')}]`));
    assert.deepEqual([findings.length, findings.at(-1)?.code], [501, 'too-many-findings']);
  });

  it('lets no control character through, and no endless quotation', async () => {
    const { findings } = await read(inWorkload(`after: { job: JOB, cc: "\\e[2J${'x'.repeat(9000)}" }`));
    assert.match(findings[0]!.message, /^"\\x1b\[2Jx{1,999}…x+" is not a condition/);
  });

  it('holds an error whenever no table is given, whatever stands where', async () => {
    const keys =
      `name run steps after any job step cc table match when time from rule needs units recover exception do on
      env if mail webhook body calendar files periods schedule at cron rules resources __proto__ <<`.split(/\s+/);
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom('A', 'A.x', '', '4', 'ok', '20:00', 'true', null),
        fc.array(tie('value'), { maxLength: 2 }),
        fc.dictionary(fc.constantFrom(...keys), tie('value'), { maxKeys: 3 }),
      ),
    }));
    const extra = fc.dictionary(fc.constantFrom(...keys), value, { maxKeys: 2 });
    await fc.assert(
      fc.asyncProperty(extra, extra, extra, async (head, workload, rule) => {
        const rules = [{ name: 'r', on: 'A', do: { wto: 'x' }, ...rule }];
        const { table, findings } = await read(
          JSON.stringify({ workloads: [{ name: 'A', ...workload }], rules, ...head }),
        );
        assert.equal(
          table === undefined,
          findings.some(({ severity }) => severity === 'error'),
        );
        for (const { message } of findings) assert.doesNotMatch(message, /undefined|Invalid input|\[object|^$/);
      }),
      { seed: 1, numRuns: 1000 },
    );
  });
});
