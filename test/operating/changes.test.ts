import assert from 'node:assert/strict';
import { HttpClient } from '../../controller/src/contract/http-client.ts';
import { Site } from '../support/site.ts';

const NIGHT = `
overlap: allow
env: { MODE: delta }
workloads:
  - { name: GATE, flag: hold }
  - { name: POST, system: core, after: GATE, run: 'echo "mode $MODE"' }
  - { name: FAX, after: POST }
`;
const DATE = '2050-01-03';

describe('changes to one cycle or one date', () => {
  let site: Site;
  before(async () => (site = await Site.start({ systems: ['core', 'spare'] })));
  after(() => site?.close());

  const out = async (...words: string[]) => (await site.must(...words)).out;

  async function user(name: string, rights: object) {
    await site.client.call('addUser', { name, ...rights });
    const { token } = await site.client.call('addToken', { user: name, label: 'test' });
    return new HttpClient({ url: site.url, token });
  }

  it('are previewed, shown with who and why, and outlast a crash', async () => {
    await site.load('night', NIGHT);
    await site.must('start', 'night');
    const alter = ['alter', 'night', 'POST', '--system', 'spare', '--set', 'MODE=$(full)', '--reason', 'patching'];
    const { previewId } = (await site.must(...alter, '--dry-run', '--json')).json;
    await site.must(...alter, '--confirm', previewId);
    site.write('fix.yaml', 'workloads:\r\n  - { name: FIX, system: spare, after: POST, run: echo fixed }\r\n');
    assert.match(await out('add', 'night', 'fix.yaml'), /FIX: added to night/);
    await site.controller.stop('SIGKILL');
    await site.startController();

    assert.match(
      await out('why', 'night', 'FIX'),
      /Changed: POST, system spare \(the table says core\), by .*: patching/,
    );
    assert.match(await out('status'), /2 changed/);
    assert.match(await out('changes'), /POST +MODE="\$\(full\)" +"delta"/);
    await site.must('undo', 'night', 'GATE');
    const { workloads } = await site.outcome('night');
    assert.deepEqual(
      workloads.map(({ system, status }) => [system, status]),
      [null, 'spare', null, 'spare'].map((system) => [system, 'ok']),
    );
    assert.match(await out('logs', 'night', 'POST'), /mode \$\(full\)/);
    assert.match(await out('report', 'night'), /Changed in this cycle[^]*FIX +added/);
    const { items } = await site.client.call('audit', { table: 'night' });
    assert.equal(items.find(({ operation }) => operation === 'alter').reason, 'patching');
  });

  it('show in the forecast and in a simulation, and are told of by the load that breaks them', async () => {
    await site.load('later', NIGHT);
    await site.must('delete', 'later', 'FAX', '--date', DATE, '--reason', 'no paper');
    assert.match(await out('forecast', 'later', '--from', DATE, '--to', DATE), /FAX is deleted by .*no paper/);
    const played = JSON.parse((await site.estafet('simulate', 'later', '--date', DATE, '--json')).out);
    assert.equal(played.workloads.at(-1).status, 'deleted');
    assert.match(await out('status'), /Changed for coming dates\n +later +2050-01-03 +FAX/);
    site.write('extra.yaml', '- name: EXTRA\n');
    await site.must('add', 'later', 'extra.yaml', '--date', DATE);
    const { json } = await site.must(
      'forecast',
      'later',
      '--from',
      DATE,
      '--to',
      DATE,
      '--workload',
      'EXTRA',
      '--json',
    );
    assert.deepEqual(json.days[0].workloads, ['EXTRA']);
    site.write('later.yaml', NIGHT.replace('FAX', 'MAIL'));
    const warning = /change for 2050-01-03 that will have no effect: FAX \(deleted\)/;
    assert.match(await out('table', 'load', 'later.yaml', '--dry-run'), warning);
    assert.match(await out('table', 'load', 'later.yaml'), warning);
    assert.match(await out('changes', 'later'), /No effect: FAX \(deleted\)/);
    await site.must('table', 'rollback', 'later');
    assert.doesNotMatch(await out('changes', 'later'), /No effect/);
  });

  it('bring new shell text only from an admin, and no rights beyond those of whoever makes them', async () => {
    await site.load('shop', NIGHT);
    const address = { table: 'shop', date: DATE };
    const adding = (workload: string) => ({ ...address, source: { file: 'x.yaml', text: workload } });
    const operator = await user('op', { role: 'operator', tables: ['shop'] });
    await operator.call('alter', { ...address, workload: 'POST', priority: 9 });
    await assert.rejects(operator.call('add', adding('{ name: X, run: id }')), /needs the role admin/);
    await assert.rejects(operator.call('alter', { ...address, workload: 'POST', systems: ['spare'] }), /limited/);
    for (const after of [['night/POST'], ['nowhere/POST']])
      await assert.rejects(operator.call('alter', { ...address, workload: 'POST', after }), /limited to shop/);
    assert.ok(await operator.call('startChanges', {}));
    await assert.rejects(
      operator.call('alter', { ...address, workload: 'POST', values: { PATH: '.' } }),
      /what a job runs/,
    );
    assert.deepEqual(
      (await operator.call('changes', {})).changes.map(({ table, changedBy }) => [table, changedBy]),
      [['shop', 'op']],
    );
    const keeper = await user('keeper', { role: 'admin', tables: ['shop'] });
    await keeper.call('add', adding('{ name: X, run: id }'));
    await assert.rejects(keeper.call('add', adding('{ name: Y, command: halt night }')), /admin of the whole site/);
  });
});
