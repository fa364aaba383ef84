import assert from 'node:assert/strict';
import { interpreterOf } from '../../src/job/steps-job.ts';
import { awaiting, type TestHost, withHost } from '../support/test-host.ts';

describe("the program that reads a step's text", () => {
  let host: TestHost;
  withHost((made) => (host = made));
  const PADDING = `# ${'x'.repeat(98)}\n`.repeat(3000);

  it('is the one that a first line of #! names, with its options, whatever `shell` says', async () => {
    const steps = ['#!/bin/bash -e\n[[ -s absent ]]\nexit 3', '#! /usr/bin/env bash -o pipefail\n(exit 2) | true'];
    for (const shell of [undefined, 'sh']) assert.deepEqual((await host.run(steps, { shell, ok: 4 })).codes, [1, 2]);
  });

  it('need not be a shell, and has an empty input', async () => {
    const run = await host.run(`#!${process.execPath}\nconsole.log(require('fs').readFileSync(0).length)`);
    assert.equal(await host.output(run), '0\n');
  });

  it('is not chosen by a later line', async () => {
    assert.deepEqual((await host.run('true\n#!/absent\nexit 4')).codes, [4]);
  });

  it('is given the rest of the line as one argument by `env -S`', () => {
    assert.deepEqual(interpreterOf('#!/usr/bin/env -S awk -F " " -f\n'), ['/usr/bin/env', '-S awk -F " " -f']);
  });

  it('is missed before the first step, as are Windows line endings', async () => {
    const { end } = await host.run(['touch began', '#!/absent/bash\ntrue', '#!/bin/sh\r\ntrue\r\n']);
    assert.match(end.reason, /no program \/absent\/bash.*Windows line endings/s);
    assert.deepEqual([end.abend, host.has('began')], ['S806', false]);
  });

  it('takes more text than fits in an argument', async () => {
    for (const shell of [undefined, 'bash -eu']) {
      assert.deepEqual((await host.run(`${PADDING}exit 4`, { shell })).codes, [4]);
    }
  });

  it('reads on after the agent has restarted', async () => {
    const order = host.start(`#!/bin/sh\ntouch began; ${awaiting('go')}\n${PADDING}exit 4`);
    await host.appears('began');
    host.open();
    host.write('go');
    assert.deepEqual((await host.ended(order)).codes, [4]);
  });
});
