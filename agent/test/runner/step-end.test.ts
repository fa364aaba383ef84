import assert from 'node:assert/strict';
import { chmodSync, readdirSync } from 'node:fs';
import { parseValues } from '../../src/runner/output/values.ts';
import { awaiting, type TestHost, until, withHost } from '../support/test-host.ts';

const setting = (text: string) => `printf '${text}' >> "$ESTAFET_VALUES"`;
const valuesIn = ({ events }) => events.filter(({ type }) => type === 'step-ended').map(({ values }) => values);
const ORA = [{ pattern: 'ORA-\\d+', cc: 12 }];

describe('a file of values', () => {
  const parse = (text: string | Buffer) => parseValues(Buffer.from(text), (line) => line);

  it('is read the same with a byte-order mark, CRLF, blank lines and no last newline', () => {
    assert.deepEqual(parse('\ufeffA=1\r\n\r\nB= "é" a=b\r\nC=\nA=2'), { A: '2', B: ' "é" a=b', C: '' });
  });

  it('is refused with the cause', () => {
    const lines = (count: number, text: string) => Array.from({ length: count }, (_, n) => `V${n}=${text}`).join('\n');
    for (const [text, cause] of [
      ['A=1\nno sign', /line 2 is not NAME=value/],
      ['A = 1', /line 1 is not/],
      ['__proto__=1', /line 1 is not/],
      [Buffer.from('A=\xe9', 'latin1'), /not UTF-8/],
      ['A=\0', /not UTF-8/],
      [lines(1, 'x'.repeat(4097)), /V0 is larger than 4 KiB/],
      [lines(101, ''), /more than 100 values/],
      [lines(20, 'x'.repeat(4000)), /larger than 64 KiB/],
    ] as const)
      assert.throws(() => parse(text), cause);
  });
});

describe('the end of a step', () => {
  let host: TestHost;
  withHost((each) => (host = each));

  it('brings its own values, also if it failed, and a step that sets none makes no file', async () => {
    const report = await host.run([setting('A=1\\n'), 'true', `${setting('B=2')}; exit 8`]);
    assert.deepEqual(valuesIn(report), [{ A: '1' }, undefined, { B: '2' }]);
    assert.equal(readdirSync(host.path('data/values/agent')).length, 2);
  });

  it('has secrets masked in its values and in the line that a scan gives', async () => {
    host.write('data/secrets/db', 'hunter22\n', 0o600);
    const report = await host.run('echo "URL=db://$PASS@x" >> "$ESTAFET_VALUES"; echo "ORA-1017 $PASS"', {
      env: { PASS: { secret: 'db' } },
      scan: ORA,
    });
    assert.deepEqual(valuesIn(report), [{ URL: 'db://********@x' }]);
    assert.equal(report.end.reason, 'Step a wrote: ORA-1017 ********');
  });

  it('is a failure, with no value at all, if its file has a mistake or is a link or a pipe', async () => {
    host.write('other', 'A=1\n');
    for (const run of [setting('A=1\\nB'), 'ln -s "$PWD/other" "$ESTAFET_VALUES"', 'mkfifo "$ESTAFET_VALUES"']) {
      const report = await host.run([run, 'true']);
      assert.deepEqual(
        [report.codes, valuesIn(report)],
        [
          ['S013', 'not-run'],
          [undefined, undefined],
        ],
        run,
      );
      assert.match(report.end.reason, /The values of step a, in .*, are refused: (line 2|it is not a plain file)/);
    }
  });

  it("brings the values of another user's step", async function () {
    if (process.getuid?.() !== 0) this.skip();
    chmodSync(host.dir, 0o755);
    host.open({ users: ['nobody'] });
    assert.deepEqual(valuesIn(await host.run(setting('A=1'), { user: 'nobody' })), [{ A: '1' }]);
  });

  it('is scanned and read by the next agent, if it came while there was none', async () => {
    const order = host.start(`: > began; ${awaiting('go')}; ${setting('A=1')}; echo ORA-1; : > done`, { scan: ORA });
    await host.appears('began');
    host.close();
    host.write('go');
    await until(() => host.has('done'));
    host.open();
    const report = await host.ended(order);
    assert.deepEqual([report.codes, valuesIn(report)], [[12], [{ A: '1' }]]);
  });

  it("is raised by a scan to its worst match, which later steps see, and a step's own scan comes first", async () => {
    const scan = [{ pattern: '^WARN', cc: 4 }, ...ORA];
    const report = await host.run(
      [
        { run: 'echo ORA-1', scan: [] },
        "printf 'WARN\\r\\n'",
        "echo WARN; printf '\\033[31mORA\\033[0m-942 here' >&2",
        'true',
        { run: 'echo ORA-2; exit 16', if: { step: 'c', cc: '12' } },
      ],
      { scan, ok: 4 },
    );
    assert.deepEqual(report.codes, [0, 4, 12, 'not-run', 16]);
    assert.equal(report.end.reason, 'Step b wrote: WARN\nStep c wrote: ORA-942 here');
  });

  it('is scanned across the pieces of a very long line', async () => {
    for (const before of [8189, 65_533]) {
      const { codes } = await host.run(`head -c ${before} /dev/zero; echo ORA-00942`, { scan: ORA });
      assert.deepEqual(codes, [12]);
    }
  });

  it('is judged by a list of codes, and no scan turns a failure into a success', async () => {
    const steps = ['exit 12', 'echo ORA-1; exit 8', 'echo BAD; exit 12'].map((run) => ({ run, if: 'always' as const }));
    const { results } = await host.run(steps, { ok: [0, 12], scan: [...ORA, { pattern: 'BAD', cc: 8 }] });
    assert.deepEqual(
      results.map(({ cc, failed }) => `${cc} ${failed}`),
      ['12 false', '8 true', '8 true'],
    );
  });

  it('is judged so in a member and in JCL too', async () => {
    host.write('jobs/Y.yaml', 'steps: [{ name: a, run: echo NOTE, ok: [0, 2], scan: { pattern: NOTE, cc: 2 } }]');
    host.write('jobs/SAY', `#!/bin/sh\necho ORA-1\n${setting('A=1')}`);
    host.write('jobs/J.jcl', '//J JOB\n//ONE EXEC PGM=SAY\n//TWO EXEC PGM=IEFBR14,COND=(12,EQ,ONE)\n');
    const [yaml, jcl] = [await host.run({ member: 'Y' }), await host.run({ member: 'J' }, { scan: ORA })];
    assert.deepEqual([yaml.codes, yaml.end.failed], [[2], false]);
    assert.deepEqual([jcl.codes, valuesIn(jcl)[0]], [[12, 'not-run'], { A: '1' }]);
  });
});
