import assert from 'node:assert/strict';
import { Site } from '../support/site.ts';

const text = (word: string, at = '21:00') =>
  `name: night\nschedule: { at: '${at}', dates: { from: 2050-01-01 } }\nworkloads: [{ name: ${word} }]\n`;

describe('changing coming starts from the shell', () => {
  let site: Site;
  before(async () => (site = await Site.start()));
  after(() => site.close());
  const out = async (line: string) => (await site.must(...line.split(' '))).out;
  const load = async (source: string, flags = '') => {
    site.write('night.yaml', source);
    return out(`table load night.yaml ${flags}`.trim());
  };

  it('lists them, shows them in the forecast and keeps them through a crash', async () => {
    await load(text('OLD'));
    const [, id] = /--confirm (\w+)/.exec(await out('plan skip night --date 2050-01-01 --dry-run'))!;
    await out(`plan skip night --date 2050-01-01 --confirm ${id} --reason holiday`);
    await out('plan move night --date 2050-01-02 --to 02:00+1');
    await out('plan add night --date 2049-12-31');
    assert.match(await load(text('NEW', '22:00'), '--from 2050-01-03'), /version 2, for the dates from 2050-01-03 on/);
    await site.controller.stop('SIGKILL');
    await site.startController();

    const { days } = JSON.parse(await out('forecast night --from 2049-12-31 --to 2050-01-03 --json'));
    assert.deepEqual(
      days.map(({ starts, workloads }) => `${starts.map((at) => at.slice(8, 16))} ${workloads}`),
      ['31T21:00 OLD', ' OLD', '03T02:00 OLD', '03T22:00 NEW'],
    );
    const played = JSON.parse(await out('simulate night --date 2050-01-02 --json'));
    assert.match(played.startedAt, /^2050-01-03T02:00/);
    assert.equal(JSON.parse(await out('simulate night --date 2050-01-03 --json')).workloads[0].name, 'NEW');
    assert.match(await out('simulate night --date 2050-01-01'), /skipped/);
    await out('table suspend night --reason migration');
    const changes = /suspended.*migration\n.*added at 21:00.*\n.*skipped.*holiday\n.*to 02:00\+1.*\n.*version 2/;
    assert.match(await out('plan list'), changes);
    assert.match(await out('status'), /suspended by \S+ \(migration\), 3 changed starts, version 2 from 2050-01-03/);
    await out('plan undo night --date 2049-12-31');
    assert.match(await out('table unsuspend night'), /starts next for 2050-01-02 at 2050-01-03 02:00/);
    assert.match(await out('audit'), /skipStart.*holiday/);
  });

  it('shows, compares, rolls back past and withdraws a version that is to come', async () => {
    assert.match(await out('table history night'), /\n2 .* 2050-01-03 +to come\n1 .* in force/);
    assert.match(await out('table show night 2'), /from 2050-01-03 on[^]*NEW/);
    assert.match(await out('table diff night 2'), /^\+ workload NEW\n- workload OLD/m);
    assert.match(await load(text('FIX')), /version 3\.[^]*still gets version 2/);
    assert.match(await out('table diff night'), /^-.*OLD.*\n\+.*FIX/m);
    await out('table rollback night');
    assert.equal(await out('table export night'), text('OLD'));
    assert.match(await out('table withdraw night'), /Version 2 of night is withdrawn\. Its dates get version 4/);
    assert.match(await out('table rename night late'), /at version 5/);
    assert.match(await out('plan list late'), /late +2050-01-01 +skipped/);
  });

  it("warns a load of what another table's coming version will break", async () => {
    const warnings = async (name: string, workloads: string, from?: string) => {
      const sources = [{ file: `${name}.yaml`, text: `workloads: [${workloads}]` }];
      const { findings } = await site.client.call('loadTables', { sources, from });
      return findings.map(({ severity, message }) => `${severity}: ${message}`).join('\n');
    };
    const bill = (job: string) => `{ name: BILL, after: { table: feed, job: ${job} } }`;
    await warnings('feed', '{ name: LOAD }, { name: KEEP }');
    await warnings('feed', '{ name: IMPORT }, { name: KEEP }', '2050-02-01');
    assert.equal(await warnings('bill', bill('KEEP')), '');
    assert.match(await warnings('bill', bill('LOAD')), /^warning: From 2050-02-01 on, with version 2 of feed: .*LOAD/);
    assert.equal(await warnings('bill', bill('IMPORT'), '2050-02-01'), '');
    assert.equal(await warnings('bill', `${bill('LOAD')}, { name: MORE }`), '');

    await warnings('bill', bill('KEEP'), '2050-01-15');
    assert.match(
      await warnings('feed', '{ name: LOAD }'),
      /^warning: From 2050-01-15 on, with version \d of bill: BILL of the loaded table bill waits for KEEP/,
    );
  });
});
