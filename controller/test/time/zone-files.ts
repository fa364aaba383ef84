import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** A TZif file of version 2. Offsets are in seconds, and `changes` are pairs of a time and the offset from then on. */
export function zoneFile(rule: string, first = 0, changes: [string, number][] = []): Buffer {
  const header = (changeCount: number, typeCount: number) => {
    const bytes = Buffer.alloc(44);
    bytes.write('TZif2');
    [changeCount, typeCount, 1].forEach((count, index) => bytes.writeUInt32BE(count, 32 + index * 4));
    return bytes;
  };
  const count = changes.length;
  const data = Buffer.alloc(count * 9 + (count + 1) * 6 + 1);
  data.writeInt32BE(first, count * 9);
  changes.forEach(([at, offset], index) => {
    data.writeBigInt64BE(BigInt(Date.parse(at) / 1000), index * 8);
    data.writeUInt8(index + 1, count * 8 + index);
    data.writeInt32BE(offset, count * 9 + (index + 1) * 6);
  });
  return Buffer.concat([header(0, 1), Buffer.alloc(7), header(count, count + 1), data, Buffer.from(`\n${rule}\n`)]);
}

/** Fills a folder for TZDIR, with a POSIX rule for each zone. */
export function writeZones(folder: string, release: string | undefined, rules: Record<string, string>): void {
  for (const [name, rule] of Object.entries(rules)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), zoneFile(rule));
  }
  if (release) writeFileSync(join(folder, 'tzdata.zi'), `# version ${release}\n`);
}
