import assert from 'node:assert/strict';
import type { JobOrder } from '@estafet/protocol/jobs';
import { verifyHere } from '../../src/index.ts';
import { orderOf } from '../support/orders.ts';
import { awaiting, type TestHost, withHost } from '../support/test-host.ts';

const exiting = (status: number) => `#!/bin/sh\nexit ${status}\n`;

describe('the job library', () => {
  let host: TestHost;
  withHost((made) => (host = made));

  const endOf = async (member: string, rest?: Partial<JobOrder>) => (await host.run({ member }, rest)).end;

  it('finds members in any case, in the first library that has one', async () => {
    host.write('one/Post.sh', exiting(1));
    host.write('two/POST', exiting(2));
    host.write('two/prüfen', exiting(3));
    host.write('two/BOTH.yaml', 'steps: [{ name: s, run: exit 4 }]');
    host.write('two/BOTH.sh', exiting(5));
    host.write('one/both/a-folder');
    host.open({ library: ['absent', 'one', 'two'].map(host.path) });
    assert.deepEqual([(await endOf('POST')).cc, (await endOf('PRÜFEN')).cc, (await endOf('both')).cc], [1, 3, 4]);
  });

  it("fills in a YAML member's date templates by the order's calendar", async () => {
    host.write('jobs/M.yaml', 'steps:\r\n  - { name: s, run: echo $DAY, env: { DAY: "{{ date +1wd }}" } }\r\n');
    const run = await host.run(
      { member: 'M' },
      { workingDays: { weekend: ['sat', 'sun'], holidays: ['2026-04-03'], workdays: [] } },
    );
    assert.equal(await host.output(run), '2026-04-06\n');
  });

  it('finishes a run with the steps that it began with, though the member changes and the agent restarts', async () => {
    host.write('jobs/M.yaml', `steps: [{ name: a, run: "touch began; ${awaiting('go')}" }, { name: b, run: exit 3 }]`);
    const order = host.start({ member: 'M' });
    await host.appears('began');
    host.write('jobs/M.yaml', 'broken: [');
    host.open();
    host.write('go');
    assert.deepEqual((await host.ended(order)).codes, [0, 3]);
  });

  it('explains each member that cannot run', async () => {
    host.write('jobs/PAYROLL.sh', exiting(0), 0o644);
    host.write('jobs/DOS', '#!/bin/sh\r\nexit 0\r\n');
    host.write('jobs/ODD', '#!/no/such/shell\n');
    host.write('jobs/BAD.yaml', 'steps:\n  - { name: a, rn: x }');
    for (const [member, abend, reason] of [
      ['PAYROL', 'S806', /no member PAYROL in .*jobs\. Did you mean "PAYROLL"/],
      ['PAYROLL', 'S806', /not executable.*chmod \+x/],
      ['DOS', 'S013', /Windows line endings/],
      ['ODD', 'S806', /names \/no\/such\/shell/],
      ['BAD', 'S013', /BAD.yaml:2:\d+ .*rn/],
    ] as const) {
      const end = await endOf(member);
      assert.equal(end.abend, abend, member);
      assert.match(end.reason, reason);
    }
  });

  it('lets no name leave its folder', async () => {
    host.write('outside', '#!/bin/sh\ntouch ran\n');
    host.write('jobs/.hidden', '#!/bin/sh\ntouch ran\n');
    for (const name of [
      '../outside',
      'x/../../outside',
      host.path('outside'),
      '.hidden',
      '',
      '..',
      'a\0',
      'n'.repeat(999),
    ]) {
      assert.equal((await endOf(name)).abend, 'S806', name);
    }
    assert.equal(host.has('ran'), false);
  });

  describe('under membersOnly', () => {
    beforeEach(() => {
      host.write('jobs/M', exiting(0));
      host.open({ membersOnly: true, allowEnv: ['DAY', 'APP_*', 'path'] });
    });

    it('runs a member with the variables that the settings allow', async () => {
      assert.equal((await endOf('M', { env: { DAY: '1', APP_MODE: 'x', ESTAFET_FILE: 'f' }, dir: 'jobs' })).cc, 0);
    });

    it('refuses every way of sending it code', async () => {
      const variables = ['BASH_ENV', 'LD_PRELOAD', 'PATH', 'NODE_OPTIONS'].map((name) => ({ env: { [name]: 'x' } }));
      for (const rest of [...variables, { shell: 'sh' }, { dir: '..' }])
        assert.equal((await endOf('M', rest)).abend, 'S913');
      for (const kind of ['job', 'command'] as const)
        assert.equal((await host.run('touch ran', { kind })).end.abend, 'S913');
      assert.equal(host.has('ran'), false);
    });
  });

  describe('when jobs are verified', () => {
    const job = (workload: string, steps: Parameters<typeof orderOf>[0], after: string[] = [], rest = {}) => ({
      order: orderOf(steps, { workload, ...rest }),
      after,
    });

    it('reports what is not at hand as a warning, and what is wrong as an error', async () => {
      host.write('jobs/BAD.yaml', 'steps:\n  - { name: a, run: x, ok: many }');
      const lacking = { dir: 'nowhere', shell: 'no-shell', user: 'nobody', env: { KEY: { secret: 'key' } } };
      const jobs = [
        job('A', { member: 'ABSENT' }),
        job('B', { member: 'BAD' }),
        job('C', 'touch ran', [], lacking),
        job('D', 'touch ran'),
      ];
      const findings = await host.agent.query('verify', { jobs });
      assert.deepEqual(
        findings.map(({ workload, severity, code, place }) => `${workload} ${severity} ${place?.line ?? code}`),
        [
          'A warning member-missing',
          'B error 2',
          'C warning dir-missing',
          'C error user-not-allowed',
          'C warning secret-missing',
          'C warning program-missing',
          'C info not-checked',
        ],
      );
      assert.equal(host.has('ran'), false);
    });

    it('holds inputs against what exists and what predecessors write, with no agent running', async () => {
      host.write('rates');
      const jobs = [
        job('MAKE', [
          { run: 'x', inputs: ['rates'], outputs: ['feed'] },
          { run: 'x', inputs: ['./feed'] },
        ]),
        job('MIDDLE', 'x', ['MAKE']),
        job('TAKE', [{ run: 'x', inputs: ['feed', 'absent'] }], ['middle']),
        job('RACE', [{ run: 'x', inputs: ['feed'] }]),
      ];
      const findings = await verifyHere({ jobs }, { system: 'east', workdir: host.dir });
      assert.deepEqual(
        findings.map(({ workload, code }) => `${workload} ${code}`),
        ['TAKE input-missing', 'RACE input-race'],
      );
    });
  });
});
