import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { IANAZone } from 'luxon';
import { parseTzif } from '../../src/time/tzif.ts';
import { readZoneSources } from '../../src/time/zone-sources.ts';
import { writeZones, zoneFile } from './zone-files.ts';

const hoursAt = (file: Buffer, ...times: string[]) => times.map((at) => parseTzif(file)(Date.parse(at) / 1000) / 3600);

describe('a compiled zone file', () => {
  const rules = {
    'Europe/Berlin': 'CET-1CEST,M3.5.0,M10.5.0/3',
    'Europe/Dublin': 'IST-1GMT0,M10.5.0,M3.5.0/1',
    'Australia/Lord_Howe': '<+1030>-10:30<+11>-11,M10.1.0,M4.1.0',
    'America/Nuuk': '<-02>2<-01>,M3.5.0/-1,M10.5.0/0',
    'Asia/Jerusalem': 'IST-2IDT,M3.4.4/26,M10.5.0',
    'Asia/Kathmandu': '<+0545>-5:45',
  };
  for (const [name, rule] of Object.entries(rules)) {
    it(`gives the clocks of ${name} from its closing rule`, () => {
      const [read, zone] = [parseTzif(zoneFile(rule)), IANAZone.create(name)];
      for (let second = Date.parse('2024-01-01') / 1000; second < Date.parse('2025-01-01') / 1000; second += 3600) {
        assert.equal(read(second), zone.offset(second * 1000) * 60, String(second));
      }
    });
  }

  it('goes by its list of changes until the last', () => {
    const file = zoneFile('MST7', -8 * 3600, [
      ['2025-03-09T10:00Z', -7 * 3600],
      ['2025-11-02T09:00Z', -8 * 3600],
      ['2026-03-08T10:00Z', -7 * 3600],
    ]);
    const times = ['1900-01-01', '2025-03-09T09:59:59Z', '2025-03-09T10:00Z', '2025-12-01', '2026-12-01'];
    assert.deepEqual(hoursAt(file, ...times), [-8, -8, -7, -8, -7]);
  });

  it('counts days of the year, with and without 29 February', () => {
    assert.deepEqual(hoursAt(zoneFile('AAA0BBB,J60/0,J300'), '2028-02-29T12:00Z', '2028-03-01'), [0, 1]);
    assert.deepEqual(hoursAt(zoneFile('AAA0BBB,59/0,300'), '2028-02-28T12:00Z', '2028-02-29'), [0, 1]);
    assert.deepEqual(hoursAt(zoneFile('EST5EDT,0/0,J365/25'), '2027-01-01T05:00Z', '2027-07-01'), [-4, -4]);
  });

  it('is refused if it is cut short anywhere', () => {
    const file = zoneFile('MST7', 0, [['2026-03-08', 3600]]);
    for (let length = 0; length < file.length; length++) assert.throws(() => parseTzif(file.subarray(0, length)));
  });
});

describe("the source of a zone's rules", () => {
  const original = process.env.TZDIR;
  let folder: string;
  const ownerOf = (zone: string) => readZoneSources(zone).newest.owner;

  beforeEach(() => (process.env.TZDIR = folder = mkdtempSync(join(tmpdir(), 'estafet-zones-'))));
  afterEach(() => {
    rmSync(folder, { recursive: true });
    if (original === undefined) delete process.env.TZDIR;
    else process.env.TZDIR = original;
  });

  it('is the host if its release is newer, however the name is spelt', () => {
    writeZones(folder, '2999a', { 'Asia/Kolkata': 'IST-6', 'Asia/Tokyo': 'JST-9' });
    assert.deepEqual(['Asia/Kolkata', 'asia/KOLKATA', 'Japan'].map(ownerOf), ['host', 'host', 'host']);
  });

  it("is Node if the host's release is unknown or older, or its file is missing or damaged", () => {
    for (const release of [undefined, '2001a']) {
      writeZones(folder, release, { 'Asia/Tokyo': 'JST-9' });
      assert.equal(ownerOf('Asia/Tokyo'), 'node');
    }
    writeZones(folder, '2999a', {});
    writeFileSync(join(folder, 'Asia/Tokyo'), 'TZif2');
    assert.deepEqual(['Asia/Tokyo', 'Europe/Berlin'].map(ownerOf), ['node', 'node']);
  });
});
