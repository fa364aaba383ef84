import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { Refusal } from '@estafet/shared/errors';
import { runLine } from '../../src/verbs/run-line.ts';
import type { Client } from '../../src/contract/client.ts';

/** The first request that a rule's line makes, and what the line prints when that is turned down. */
async function asked(line: string, arg: string): Promise<{ name?: string; input?: object; text: string }> {
  const calls: { name: string; input: object }[] = [];
  const client: Client = {
    call(name, input) {
      if (name === 'me') return Promise.resolve({ role: 'operator' } as never);
      calls.push({ name, input: JSON.parse(JSON.stringify(input)) as object });
      return Promise.reject(new Refusal('not-found', 'Not here.'));
    },
  };
  const { text } = await runLine(line, client, { yes: true, table: 't', event: { arg, text: `GO ${arg}` } });
  return { ...calls[0], text };
}

describe("an event's text in a rule's line", () => {
  it('is one operand, whatever it looks like', async () => {
    for (const arg of ['--always', '-h', '--', '--date=2026-01-01', 'A B', 'a,TAB=b', '&text']) {
      for (const line of ['hold t &arg', 'SCD HOLD JOB=&arg', 'F XDI,hold -- t &arg']) {
        assert.deepEqual((await asked(line, arg)).input, { table: 't', workload: arg }, `${line} with ${arg}`);
      }
      const { input } = await asked('hold --reason &arg &arg A --always', arg);
      assert.deepEqual(input, { table: arg, workload: 'A', reason: arg, always: true });
    }
  });

  it("can be an option's value", async () => {
    assert.deepEqual((await asked('start t --date &arg', '2026-04-01')).input, { table: 't', date: '2026-04-01' });
    assert.deepEqual((await asked('start t --set=WHO=&arg', '* --force')).input, {
      table: 't',
      values: { WHO: '* --force' },
    });
  });

  it('is no pattern, though the line may have one of its own', async () => {
    for (const line of [
      'hold t &arg',
      'cancel t L&arg',
      'SCD HOLD JOB=&arg',
      'resource release t &text',
      'hold t &arg*',
    ]) {
      const { name, text } = await asked(line, '?*');
      assert.equal(name, 'issue');
      assert.match(text, /never taken as a pattern/);
    }
    assert.deepEqual((await asked('hold t &arg*', 'L')).input, { table: 't', workload: 'L*', several: true });
    assert.deepEqual((await asked('wto &arg', 'why?')).input, { text: 'why?' });
  });

  it('chooses no verb and no option', async () => {
    for (const [line, arg, cause] of [
      ['&arg', 'shutdown', /never taken as a verb/],
      ['submission &arg', 'off', /where a verb belongs/],
      ['hold t A --&arg', 'always', /where an option belongs/],
      ['SCD &arg', 'STOP', /SCD takes one of/],
      ['SCD HALT &arg', 'TAB=other', /does not take/],
    ] as const) {
      const { name, text } = await asked(line, arg);
      assert.equal(name, 'issue');
      assert.match(text, cause);
    }
  });

  it('is no shell text', async () => {
    const arg = `a'; echo "$(id)" \`id\` *`;
    for (const line of ['F XDI,RCMD east printf %s &arg', 'rcmd --timeout 1s east printf %s &arg']) {
      const { text } = (await asked(line, arg)).input as { text: string };
      assert.equal(execFileSync('/bin/sh', ['-c', text], { encoding: 'utf8' }), arg);
    }
  });
});
