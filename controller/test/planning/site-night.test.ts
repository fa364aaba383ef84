import assert from 'node:assert/strict';
import { nightOf, runsIn, siteWith } from './site.ts';

const FEED = `{ schedule: ['21:00'], workloads: [{ name: LOAD, system: a, run: x, duration: 5h }] }`;
const BILL = `
  schedule: ['22:00']
  deadline: '03:00'
  workloads: [{ name: BILL, system: b, run: x, duration: 30m, after: { table: feed, job: LOAD } }]`;

const missed = ({ deadlines }) =>
  deadlines
    .filter(({ verdict }) => verdict !== 'kept')
    .map(({ why, verdict }) => [verdict, ...why.map(({ text }) => text)]);

describe('simulate, with several tables', () => {
  it('lets them trigger each other, and tells why a deadline is missed', async () => {
    const rig = await siteWith({ feed: FEED, bill: BILL });
    const plain = await nightOf(rig, { named: ['bill', 'feed'] });
    assert.deepEqual(runsIn(plain), ['feed/LOAD a 21:00-02:00', 'bill/BILL b 02:00-02:30']);
    assert.deepEqual([plain.status, plain.late, plain.deadlines.length], ['complete', false, 1]);
    assert.deepEqual(missed(await nightOf(rig, { slow: ['feed/LOAD=1h'] })), [
      [
        'missed',
        'feed starts at 21:00.',
        'feed/LOAD takes 6h on a, until 03:00.',
        'bill/BILL takes 30m on b, until 03:30.',
      ],
    ]);
    const failed = await nightOf(rig, { fail: ['LOAD=8'] });
    assert.equal(failed.status, 'stuck');
    assert.match(missed(failed).join(), /^blocked,feed\/LOAD: It failed .*cc 8/);
  });

  it('shares slots and resources, and names what was in the way', async () => {
    const needing = (name, at, more = '') =>
      `{ schedule: ['${at}'], ${more} resources: { DB: 1 }, workloads: [{ name: ${name}, system: a, run: x, duration: 2h, needs: { DB: 1 } }] }`;
    const tables = { one: needing('A', '21:00'), two: needing('B', '22:00', "deadline: '00:30',") };
    const night = await nightOf(await siteWith(tables));
    assert.deepEqual(runsIn(night), ['one/A a 21:00-23:00', 'two/B a 23:00-01:00']);
    assert.match(
      missed(night)[0][2],
      /two\/B is ready at 22:00, and waits 1h\. It needs 1 unit of DB.* held by A of one/,
    );

    const own = await nightOf(await siteWith(tables), { reach: ['two'] });
    assert.deepEqual(runsIn(own), ['two/B a 23:00-01:00']);
    assert.match(missed(own)[0][2], /held by another table/);
    assert.doesNotMatch(JSON.stringify(own), /\bone\b|\bA of/);
    await assert.rejects(nightOf(await siteWith(tables), { reach: ['two'], slow: ['one/A=1h'] }), /These are: two\./);

    const free = { feed: FEED, other: FEED.replace('21:00', '22:00') };
    assert.deepEqual(runsIn(await nightOf(await siteWith(free, 1))), [
      'feed/LOAD a 21:00-02:00',
      'other/LOAD a 02:00-07:00',
    ]);
    await assert.rejects(nightOf(await siteWith(free), { slow: ['LOAD=1h'] }), /Name one of feed\/LOAD.*other\/LOAD/);
  });

  it('makes every start of the day, and those of rules and console lines', async () => {
    const job = (more = '') => `workloads: [{ name: J, system: a, run: x, duration: 10m }${more}]`;
    const rig = await siteWith({
      ruled: job(),
      lined: job(),
      manual: job(),
      often: `schedule: ['06:00', '18:00']\n${job()}`,
      starter: `schedule: ['20:00']\n${job(', { name: GO, after: J, command: start lined }')}\nrules: [{ name: r, on: { at: '03:00' }, do: { start: ruled } }]`,
    });
    const night = await nightOf(rig);
    const times = [
      'ruled/J a 03:00-03:10',
      'often/J a 06:00-06:10',
      'often/J a 18:00-18:10',
      'starter/J a 20:00-20:10',
    ];
    assert.deepEqual(runsIn(night), [...times, 'lined/J a 20:10-20:20']);
    assert.ok(night.notes.includes('No cycle of manual starts for 2026-12-21.'));
    assert.deepEqual(runsIn(await nightOf(rig, { named: ['starter', 'lined', 'manual'] })), [
      ...['starter/J a 20:00-20:10', 'manual/J a 20:00-20:10', 'lined/J a 20:10-20:20'],
    ]);
  });

  it('supposes only the events that no played table brings about', async () => {
    const rig = await siteWith({
      feed: FEED.replace('5h', '5h, sets: [READY]'),
      use: `schedule: ['22:00']\nworkloads:
        - { name: C, system: b, run: x, after: { condition: READY } }
        - { name: F, system: b, run: x, after: { file: in.csv, system: b } }`,
    });
    assert.equal((await nightOf(rig)).status, 'active');
    assert.deepEqual(runsIn(await nightOf(rig, { event: ['all'] })).slice(1), [
      'use/C b 02:00-02:01',
      'use/F b 22:00-22:01',
    ]);
    assert.equal(runsIn(await nightOf(rig, { event: ['in.csv@01:00'] })).at(-1), 'use/F b 01:00-01:01');
    await assert.rejects(nightOf(rig, { event: ['HELLO'] }), /Nothing in these tables listens/);
  });

  it('takes the latest cycle of a table that starts later to be that of the night before', async () => {
    const rig = await siteWith({
      feed: FEED,
      bill: BILL.replace('22:00', '20:00').replace('job: LOAD', 'job: LOAD, match: latest'),
    });
    assert.deepEqual(runsIn(await nightOf(rig)), ['bill/BILL b 20:00-20:30', 'feed/LOAD a 21:00-02:00']);
  });
});
