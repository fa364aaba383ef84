import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { agentCommand } from '../../src/host/agent-command.ts';
import { type TestHost, withHost } from '../support/test-host.ts';

describe('estafet-agent dataset', () => {
  let host: TestHost;
  withHost((made) => (host = made));

  function dataset(line: string) {
    const [node, ...args] = agentCommand();
    return spawnSync(node, [...args, 'dataset', ...line.split(' '), '--data', 'data'], {
      cwd: host.dir,
      encoding: 'utf8',
    });
  }

  it('imports lines as a keyed data set, lists, shows and exports it, and replaces it only when told', () => {
    host.write('rates', 'USD 1\nEUR 2\n');
    assert.equal(dataset('import rates pay.rates --lrecl 8 --key 3,0').status, 0);
    assert.match(dataset('list PAY').stdout, /PAY.RATES +keyed data set +fixed 8 +2 records/);
    assert.deepEqual(JSON.parse(dataset('show PAY.RATES --json').stdout).key, { length: 3, offset: 0 });
    assert.match(dataset('import rates PAY.RATES').stderr, /already has records. Add --replace/);
    host.write('rates', 'USD 1\nUSD 2\n');
    assert.match(dataset('import rates PAY.RATES --replace').stderr, /two records with the key 'USD'/);
    assert.equal(dataset('export PAY.RATES').stdout, 'EUR 2\nUSD 1\n');
  });

  it('converts EBCDIC with RDWs both ways, and leaves packed fields alone', () => {
    const original = Buffer.from('00080000c1ad123c' + '00050000f1', 'hex');
    host.write('in', original);
    dataset('import in A.LIB(ONE) --recfm VB --lrecl 20 --code-page 1047 --binary 3-4');
    assert.equal(host.read('datasets/A.LIB/ONE'), '\0\x04\0\0A[\x12\x3c\0\x01\0\x001');
    dataset('export A.LIB(ONE) out --code-page 1047 --binary 3-4');
    assert.deepEqual(readFileSync(host.path('out')), original);
  });

  it('refuses a name that is none', () => {
    const { status, stderr } = dataset('export ../../etc/passwd');
    assert.deepEqual([status, /not a data set name/.test(stderr)], [2, true]);
  });
});
