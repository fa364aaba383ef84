import assert from 'node:assert/strict';
import { readStepsMember } from '../../src/documents/steps.ts';

const read = (text: string) => readStepsMember('JOB.yaml', text);

describe('a YAML member', () => {
  it('gives its steps with units converted, and names as they are defined', () => {
    const { steps, findings } = read(`
steps:
  - { name: 0010, run: true, ok: 0x0C, timeout: 1m30s, outputs: work, once: yes }
  - { name: Load, run: load, if: always, env: { N: 1e3, EMPTY: "", KEY: { secret: db.key } }, restartable: false }
  - { name: tidy, run: tidy, if: { step: LOAD, cc: GE 8 }, inputs: [a, b] }
`);
    assert.deepEqual(findings, []);
    assert.deepEqual(steps, [
      { name: '0010', run: 'true', ok: 12, timeoutMs: 90_000, outputs: ['work'], once: true },
      {
        name: 'Load',
        run: 'load',
        if: 'always',
        env: { N: '1e3', EMPTY: '', KEY: { secret: 'db.key' } },
        restartable: false,
      },
      { name: 'tidy', run: 'tidy', if: { step: 'Load', cc: '>= 8' }, inputs: ['a', 'b'] },
    ]);
  });

  it('lists every mistake once, and gives no steps', () => {
    const { steps, findings } = read(`steps:
  - { name: a, runn: x }
  - { name: b, run: x, ok: many, if: { step: c } }
  - { name: c, run: x, if: { step: c } }
  - { name: B, run: x }
`);
    assert.equal(steps, undefined);
    assert.deepEqual(
      findings.map(({ file, line, column, code }) => `${file}:${line}:${column} ${code}`),
      [
        'JOB.yaml:2:16 unknown-key',
        'JOB.yaml:3:28 bad-number',
        'JOB.yaml:3:46 later-step',
        'JOB.yaml:4:36 later-step',
        'JOB.yaml:5:13 duplicate-name',
      ],
    );
  });

  it('warns of a #! line that the text does not begin with', () => {
    const codesOf = (run: string) =>
      read(JSON.stringify({ steps: [{ name: 'a', run }] })).findings.map(({ code }) => code);
    assert.deepEqual(['\n#!/bin/bash\nx', ' #!/bin/bash\nx', '#!/bin/bash\nx'].map(codesOf), [
      ['no-effect'],
      ['no-effect'],
      [],
    ]);
  });

  it('must have a step', () => {
    assert.deepEqual(
      ['steps: []', 'steps:', 'description: x'].map((text) => read(text).findings.map(({ code }) => code)),
      [['empty'], ['empty'], ['missing-key']],
    );
  });

  it('is given, with a warning, when its first step can never run', () => {
    const { steps, findings } = read('steps: [{ name: a, run: x, if: failed }]');
    assert.deepEqual([steps?.length, findings.map(({ severity }) => severity)], [1, ['warning']]);
  });
});
