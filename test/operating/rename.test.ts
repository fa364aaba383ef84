import assert from 'node:assert/strict';
import { Site } from '../support/site.ts';

const named = (name, text = 'one') =>
  `name: ${name}\nschedule: { at: '21:00' }\nworkloads: [{ name: J, run: echo ${text} }]\n`;

describe('a change of name', () => {
  let site: Site;
  before(async () => (site = await Site.start({ files: { 'night.yaml': named('old') } })));
  after(() => site.close());
  const loaded = async () => (await site.must('table', 'list', '--json')).json.tables.map(({ name }) => name);

  it('is refused by reload, and made by rename with the history and the versions', async () => {
    await site.must('table', 'load', 'night.yaml');
    await site.must('start', 'old', '--date', '2020-01-01');
    await site.outcome('old');
    site.write('night.yaml', named('new', 'two'));
    const refused = await site.estafet('table', 'reload', 'old');
    assert.deepEqual([refused.code, /estafet table rename old new/.test(refused.err)], [1, true]);

    await site.must('table', 'rename', 'old', 'new');
    await site.must('table', 'reload', 'new');
    await site.controller.stop('SIGKILL');
    await site.startController();
    assert.deepEqual(await loaded(), ['new']);
    assert.equal((await site.must('report', 'new', '--date', '2020-01-01', '--json')).json.table, 'new');
    await site.connected('local');
    assert.match((await site.must('logs', 'new', 'J')).out, /one/);
    assert.match((await site.estafet('start', 'new', '--date', '2020-01-01')).err, /started for 2020-01-01 already/);
    await site.must('rerun', 'new', 'J', '--yes');
    assert.equal((await site.outcome('new')).status, 'complete');

    await site.must('table', 'rollback', 'new', '1');
    assert.deepEqual([await loaded(), (await site.must('table', 'export', 'new')).out], [['new'], named('new')]);
  });

  it('lets a cycle of the old name read its watermark again', async () => {
    const env = 'env: { SINCE: { value: J.UNTIL, match: previous, default: never } }';
    const run = `'echo "since $SINCE"; echo UNTIL=$ESTAFET_DATE >> "$ESTAFET_VALUES"'`;
    site.write('marks.yaml', `workloads: [{ name: J, ${env}, run: ${run} }]`);
    await site.must('table', 'load', 'marks.yaml');
    for (const date of ['2020-01-01', '2020-01-02']) {
      await site.client.call('start', { table: 'marks', date });
      await site.outcome('marks');
    }
    await site.must('table', 'rename', 'marks', 'levels');
    await site.must('rerun', 'levels', 'J', '--yes');
    assert.equal((await site.outcome('levels')).status, 'complete');
    assert.match((await site.must('logs', 'levels', 'J')).out, /since 2020-01-01/);
  });

  it('is pointed out by a load', async () => {
    site.write('day.yaml', named('first'));
    await site.must('table', 'load', 'day.yaml');
    site.write('day.yaml', named('second'));
    assert.match((await site.must('table', 'load', 'day.yaml')).text, /first came from this file too/);
  });
});
