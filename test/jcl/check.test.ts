import assert from 'node:assert/strict';
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import type { OutputOf } from '../../controller/src/contract/client.ts';
import { HttpClient } from '../../controller/src/contract/http-client.ts';
import { AGENT, Site } from '../support/site.ts';

const DAILY = `//DAILY JOB
//CLEAR EXEC PGM=IEFBR14
//* %%SET %%BEFORE=%%CALCDATE %%ODATE -1
//OLD DD DSN=&HLQ..D%%BEFORE,DISP=(MOD,DELETE)
//MAKE EXEC PGM=IEFBR14
//NEW DD DSN=&HLQ..D%%ODATE,DISP=(,CATLG)
`;
const reader = (name: string) => `//READ JOB\n//S EXEC PGM=IEFBR14\n//IN DD DSN=${name},DISP=SHR\n`;
const table = (...workloads: string[]) => `workloads:\n${workloads.map((each) => `  - { ${each} }\n`).join('')}`;

describe('check through a controller', () => {
  let site: Site;
  before(async () => {
    site = await Site.start({
      files: {
        'east/jobs/DAILY.jcl': DAILY,
        'east/jobs/RATES.jcl': reader('PAY.RATES'),
        'east/jobs/TAKER.jcl': reader('&HLQ..D310301'),
        'east/datasets/PAY.RATES': '',
        'east/feed': '',
        'west/jobs/RATES.jcl': reader('PAY.RATES'),
      },
    });
    await site.client.call('addAgent', { system: 'away' });
    for (const system of ['east', 'west']) {
      const { token } = await site.client.call('addAgent', { system });
      mkdirSync(site.path(system), { recursive: true });
      site.launch([AGENT, 'run', '--data', `agent-${system}`, '--workdir', site.path(system), '--join', token]);
    }
    await site.connected('east', 'west');
  });
  after(() => site.close());

  const summary = ({ findings }: Pick<OutputOf<'verify'>, 'findings'>) =>
    findings
      .filter(({ code }) => code !== 'program-found')
      .map(({ file, line, code, systems = [] }) => `${file.replace(`${site.dir}/`, '')}:${line} ${code} ${systems}`);

  it("asks each system's own agent, about shell jobs too, and says what nobody checked", async () => {
    const feed = 'steps: [{ name: s, run: "true", inputs: [feed] }]';
    site.write(
      'sides.yaml',
      table(
        'name: A, system: east, member: RATES',
        'name: B, system: west, member: RATES',
        `name: C, system: east, ${feed}`,
        `name: D, system: west, ${feed}`,
        'name: E, system: west, run: "if true; then"',
        'name: F, system: away, run: "true"',
      ),
    );
    const expected = [
      'west/jobs/RATES.jcl:3 missing-dataset west',
      'sides.yaml:5 input-missing west',
      'sides.yaml:6 shell-syntax west',
      'sides.yaml:7 not-checked ',
    ];
    const ofFile = await site.estafet('check', 'sides.yaml', '--agents', '--json');
    assert.deepEqual([ofFile.code, summary(ofFile.json)], [2, expected]);
    assert.deepEqual((await site.client.call('tables', {})).tables, []);

    await site.must('table', 'load', 'sides.yaml');
    assert.deepEqual(summary(await site.client.call('verify', { table: 'sides' })), expected);
    await site.client.call('bypass', { table: 'sides', workload: 'E', always: true });
    const { code, out } = await site.estafet('check', 'sides', '--date', '2031-03-01');
    assert.equal(code, 0, out);
    assert.match(out, /RATES.jcl:3:\d+ +warning: On west: PAY.RATES is not there/);
    assert.match(out, /F was not checked on away: The agent of away is not connected/);
    assert.match(out, /sides on 2031-03-01: agents checked the jobs of 4 of its 6 workloads\./);
  });

  it('finds the same in a job that is ordered as in its definition, with the values that it will run with', async () => {
    const workloads = table(
      'name: GATE, system: east, run: "true", flag: hold',
      'name: DAILY, system: east, member: DAILY, after: GATE',
      'name: LAST, system: east, run: "true", after: DAILY, flag: hold',
      'name: TAKER, system: east, member: TAKER, after: LAST',
    );
    await site.load('pay', `env: { HLQ: PAY }\n${workloads}`);
    const check = async (date?: string) => {
      const { cycle, checked, findings } = await site.client.call('verify', { table: 'pay', date });
      return { cycle, checked, said: findings.filter(({ code }) => code !== 'program-found') };
    };
    const defined = await check('2031-03-01');
    assert.deepEqual(summary({ findings: defined.said }), ['east/jobs/DAILY.jcl:4 nothing-to-delete east']);
    assert.match(defined.said[0].message, /PAY\.D310228/);

    await site.client.call('start', { table: 'pay', date: '2031-03-01', values: { HLQ: 'LIVE' } });
    const ordered = await check();
    assert.deepEqual([defined.cycle, typeof ordered.cycle], [null, 'string']);
    assert.deepEqual(ordered.said, [{ ...defined.said[0], message: defined.said[0].message.replace('PAY', 'LIVE') }]);
    assert.ok(!existsSync(site.path('east/datasets/LIVE.D310301')));

    await site.client.call('undo', { table: 'pay', workload: 'GATE' });
    await site.reaches('pay', 'DAILY', 'ok');
    assert.deepEqual(await check(), { cycle: ordered.cycle, checked: 2, said: [] });
    rmSync(site.path('east/datasets/LIVE.D310301'));
    assert.deepEqual(summary({ findings: (await check()).said }), ['east/jobs/TAKER.jcl:3 missing-dataset east']);
  });

  it('lets only an admin send agents a table that is not loaded', async () => {
    await site.client.call('addUser', { name: 'night', role: 'operator' });
    const { token } = await site.client.call('addToken', { user: 'night', label: 'check' });
    const source = { file: 't.yaml', text: table('name: A, system: east, member: RATES') };
    await assert.rejects(
      new HttpClient({ url: site.url, token }).call('verify', { table: 't', source }),
      /Only an admin/,
    );
  });

  it('refuses an unknown table, a bad file, and options that only this machine could follow', async () => {
    site.write('bad.yaml', table('name: A, run: x, after: NOBODY'));
    const [unknown, bad, local] = await Promise.all([
      site.estafet('check', 'nosuch'),
      site.estafet('check', 'bad.yaml', '--agents'),
      site.estafet('check', 'bad.yaml', '--agents', '--library', 'east'),
    ]);
    assert.match(unknown.err, /no table "nosuch"/);
    assert.match(bad.out, /^bad.yaml:2:.*NOBODY[^]*were not checked, as it has errors/);
    assert.match(local.err, /--library is for a check on this machine/);
    assert.deepEqual([unknown.code !== 0, bad.code, local.code], [true, 2, 2]);
  });
});
