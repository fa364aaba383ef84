import assert from 'node:assert/strict';
import { copyFileSync, symlinkSync } from 'node:fs';
import { parse } from 'yaml';
import { blocksOf, Reader } from '../support/manual.ts';
import { AGENT } from '../support/site.ts';
import { requireProgram } from '../support/system-packages.ts';

describe('a reader', function () {
  this.timeout(120_000);
  let reader: Reader;
  afterEach(() => reader.site.close());

  it('can follow the README', async () => {
    reader = new Reader('README.md');
    const { site } = reader;
    assert.match(reader.nextBlock(), /^(npm .*\n)+$/);
    site.write('nightly.yaml', blocksOf('README.md', 'yaml')[0]);
    assert.match(await reader.type(), /0 errors and 0 warnings[^]*is complete .*: 3 ok[^]*complete after 2h1m/);

    await reader.startController();
    await reader.type();
    copyFileSync(AGENT, site.path('estafet-agent.cjs'));
    reader.leaveRunning(`env -u ESTAFET_DATA ${reader.nextBlock()}`);
    assert.match(await reader.type(), /is complete .*: 3 ok[^]*Posted on ledger/);
    reader.assertAtEnd();
  });

  it('can take the first steps, with an image for each host and its unit started by hand', async function () {
    requireProgram('systemd-sysusers');
    reader = new Reader('docs/first-steps.md');
    const { site } = reader;
    const asRoot = (block = reader.nextBlock()) => block.replaceAll('sudo ', '');
    /** Gives the unit's command, with the image's folders. */
    async function install(host: string, line: string, unit: string) {
      site.write(`${host}/etc/hostname`, host);
      await reader.type(`${line.trim()} --manager systemd --root ${host}`);
      const command = site
        .lines(`${host}/etc/systemd/system/${unit}.service`)
        .find((each) => /^ExecStart=/.test(each))!;
      return command.replace('ExecStart=', '').replace('/var/lib/', `${site.path(host)}/var/lib/`);
    }

    // Installing the package has a test of its own.
    assert.match(reader.nextBlock(), /npm install -g/);
    const controller = await install('ops', `env -u ESTAFET_DATA ${asRoot()}`, 'estafet');
    symlinkSync('ops/var/lib/estafet/controller', site.path('controller'));
    await reader.startController(controller);

    const tokens = (await reader.type(asRoot())).trim().split('\n');
    const join = asRoot();
    for (const [index, host] of ['core', 'ledger'].entries()) {
      const agent = await install(host, `echo ${tokens[index]} | env -u ESTAFET_DATA ${join}`, 'estafet-agent');
      reader.leaveRunning(`${agent} --workdir ${site.path(host)}`);
    }
    await site.connected('core', 'ledger');

    // Or the schedule could start a cycle of its own, at 21:00.
    site.write('nightly.yaml', blocksOf('docs/first-steps.md', 'yaml')[0].replace(/^schedule:.*/m, ''));
    assert.match(await reader.type(asRoot(), 1), /nightly for \S+ is stuck/);
    assert.match(await reader.type(asRoot()), /rerun nightly POST --from-step interest[^]*is complete .*: 3 ok/);
    assert.deepEqual(site.lines('ledger/ledger.txt'), ['Booked']);
    assert.match(await reader.type(asRoot()), /\/sign-in#/);
    reader.assertAtEnd();
  });

  it('can load a table with values, sync its folder, and run the pipeline', async () => {
    reader = new Reader('docs/environments.md');
    const { site } = reader;
    const [table, values, pipeline] = blocksOf('docs/environments.md', 'yaml');
    site.write('tables/stock.yaml', table);
    site.write('tables/old.yaml', 'workloads: [{ name: J }]');
    site.write('tables/calendars/bank.yaml', 'weekend: [sun]');
    site.write('tables/jobs/POST.yaml', 'steps: [{ name: post, run: ./post }]');
    site.write('prod.yaml', values);
    await site.startController();
    await site.addAgent('prod1');
    assert.match(await reader.type(), /A quick count for north/);
    assert.match(await reader.type(), /Dry run[^]*--confirm[^]*Calendar bank is loaded.\nold is loaded as version 1/);
    reader.assertAtEnd();

    await site.client.call('addUser', { name: 'ci', role: 'admin' });
    const { token } = await site.client.call('addToken', { user: 'ci', label: 'pipeline' });
    const runner = `unset ESTAFET_DATA; export ESTAFET_URL=${site.url} ESTAFET_TOKEN=${token} CI_COMMIT_SHA=abc123`;
    const job = (name: string, code = 0) => reader.type([runner, ...parse(pipeline)[name].script].join('\n'), code);
    await site.client.call('syncTables', {
      folder: 'stock',
      sources: [{ file: 'gone.yaml', text: 'workloads: [{ name: J }]' }],
    });
    assert.match(await job('plan'), /gone is deleted/);
    site.write('prod.yaml', values.replace('north', 'south'));
    assert.match(await job('deploy', 1), /REGION: from "north" to "south"/);
    await job('plan');
    await job('deploy');
    const { tables } = await site.client.call('tables', {});
    assert.deepEqual(
      tables.map(({ name, version }) => `${name} ${version}`),
      ['old 1', 'stock 2'],
    );
    const [{ user, reason }] = (await site.client.call('audit', { table: 'gone' })).items;
    assert.deepEqual([user, reason], ['ci', 'abc123']);
  });

  it('sees what the page on planning shows', async () => {
    reader = new Reader('docs/planning.md');
    const tables = blocksOf('docs/planning.md', 'yaml');
    reader.site.write('night.yaml', tables[0]);
    reader.site.write(
      'billing.yaml',
      tables.find((text) => text.includes('name: BILL, system: ledger')),
    );
    const squeezed = (text: string) => text.replace(/ +/g, ' ');
    for (const shown of blocksOf('docs/planning.md', 'text')) {
      const printed = await reader.type();
      assert.ok(squeezed(printed).includes(squeezed(shown)), printed);
    }
    reader.assertAtEnd();
  });
});
