import assert from 'node:assert/strict';
import { cpSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { AGENT, Site } from '../support/site.ts';
import { requireProgram } from '../support/system-packages.ts';

const EXAMPLE = new URL('../../examples/cobol', import.meta.url);
const DATE = '2027-03-31';

describe('the COBOL example', function () {
  this.timeout(180_000);
  const sites: Site[] = [];
  before(function () {
    this.timeout(0);
    requireProgram('cobc');
  });
  after(() => Promise.all(sites.map((site) => site.close())));

  function copyInto(site: Site) {
    sites.push(site);
    cpSync(EXAMPLE, site.dir, { recursive: true, filter: (path) => !/^datasets$|\.(so|out)$/.test(basename(path)) });
    return site;
  }

  async function dataSetsOf(site: Site) {
    const listing = site.launch([AGENT, 'dataset', 'list', '--json']);
    assert.equal(await listing.ended, 0, listing.text);
    const names = [...new Set(listing.out.match(/BANK\.(ACCOUNTS|\w+\.G\d{4}V00)/g))].sort();
    return Object.fromEntries(names.map((name) => [name, readFileSync(site.path(`datasets/${name}`), 'latin1')]));
  }

  async function runClean() {
    const site = copyInto(new Site());
    await site.must('run', 'bank.yaml', '--date', DATE);
    return dataSetsOf(site);
  }

  async function runWithAbend() {
    const site = copyInto(await Site.start({ systems: ['branch', 'ledger'] }));
    const limit = readFileSync(site.path('data/limit.txt'), 'utf8');
    site.write('data/limit.txt', '05000\n');
    await site.must('table', 'load', 'bank.yaml');
    await site.client.call('start', { table: 'bank', date: DATE });
    const post = async () => (await site.outcome('bank')).workloads.find(({ name }) => name === 'POST')!;
    assert.deepEqual([(await post()).status, (await post()).abend], ['failed', 'U0100']);
    assert.match((await site.must('logs', 'bank', 'POST')).out, /ABOVE THE LIMIT: 100004/);
    const halfBooked = await dataSetsOf(site);

    site.write('data/limit.txt', limit);
    await site.must('rerun', 'bank', 'POST', '--from-step', 'BOOK', '--yes');
    await site.reaches('bank', 'POST', 'ok');
    return { halfBooked, mended: await dataSetsOf(site) };
  }

  it('passes its check before anything is built or made', async () => {
    const { out } = await copyInto(new Site()).must('check', 'bank.yaml', '--date', DATE, '--strict');
    assert.match(out, /checked the jobs of 4 of its 4 workloads/);
  });

  it('abends with half the postings booked, restarts from a step, and ends with the bytes of a clean run', async () => {
    const [clean, { halfBooked, mended }] = await Promise.all([runClean(), runWithAbend()]);
    const accounts = [
      '100001 PAYROLL       +000809975 20270331',
      '100002 RENT          +000330000 20270331',
      '100003 SUPPLIES      -000011525 20270331',
      '100004 RESERVE       +004250000 20270331',
    ];
    assert.deepEqual(Object.keys(clean), [
      'BANK.ACCOUNTS',
      'BANK.BALANCES.G0001V00',
      'BANK.BALANCES.G0002V00',
      'BANK.JOURNAL.G0001V00',
    ]);
    assert.equal(clean['BANK.BALANCES.G0002V00'], accounts.join(''));
    assert.ok(halfBooked['BANK.ACCOUNTS'].includes(accounts[0]) && !halfBooked['BANK.ACCOUNTS'].includes(accounts[3]));
    assert.deepEqual(mended, clean);
  });
});
