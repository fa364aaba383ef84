import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeZones } from '../../controller/test/time/zone-files.ts';
import { Site } from '../support/site.ts';

const TABLE = `
name: east
timezone: Asia/Tokyo
schedule: [{ at: '21:00' }]
workloads: [{ name: A, system: local, run: 'true' }]
`;

describe('a host whose zone rules are newer than those of Node', () => {
  let site: Site;
  let zones: string;
  const doctor = async () => (await site.estafet('doctor')).out;

  before(async () => {
    zones = mkdtempSync(join(tmpdir(), 'estafet-zones-'));
    writeZones(zones, '2999a', { 'Asia/Tokyo': 'JST-10' });
    site = await Site.start({ env: { TZDIR: zones }, files: { 'east.yaml': TABLE, 'thai.yaml': 'country: TH' } });
  });
  after(async () => {
    await site.close();
    rmSync(zones, { recursive: true });
  });

  it("plans by the host's, and says so in check, a load and doctor", async () => {
    const difference =
      /Node's rules for Asia\/Tokyo .* this host's \(2999a\) by 1h today\.\s+Estafet goes by the host's/;
    for (const words of [['check'], ['table', 'load']]) {
      const { out, err } = await site.must(...words, 'east.yaml');
      assert.match(out + err, difference);
    }
    assert.match((await site.must('table', 'list', '--json')).out, /T21:00:00\.000\+10:00/);
    assert.match(await doctor(), difference);
  });

  it('keeps to the rules that it has read, and asks for a restart when they change', async () => {
    writeZones(zones, '2999b', { 'Asia/Tokyo': 'JST-11' });
    assert.match(await doctor(), /warning +time zones +east: .*have changed since.*\n +Restart the controller/);
    assert.match((await site.must('table', 'list', '--json')).out, /T21:00:00\.000\+10:00/);
  });

  it("warns at a calendar's load, and in doctor, of holidays that run out", async () => {
    const { out, err } = await site.must('calendar', 'load', 'thai.yaml');
    assert.match(out + err, /holidays run out: .*Vesak Day/);
    // The data for Thailand may one day reach further than next year.
    if (/warning/.test(out + err)) assert.match(await doctor(), /warning +holidays +Calendar thai: .*Vesak Day/);
  });
});
