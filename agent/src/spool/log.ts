// The spool's segments: numbered files, of which only the newest is written and only the oldest is removed.
import { Refusal } from '@estafet/shared/errors';
import type { Disk } from '../host/disk.ts';
import { decodeLine, encodeLine, FIRST_LINE, FORMAT_VERSION, scanSegment, versionOf } from './format.ts';

export interface LogOffset {
  segment: number;
  offset: number;
  length: number;
}

const SEGMENT_NAME = /^(\d{10})\.log$/;
const nameOf = (segment: number): string => `${String(segment).padStart(10, '0')}.log`;

export class Log {
  readonly #disk: Disk;
  /** By segment, oldest first. */
  readonly #sizes = new Map<number, number>();
  #newest = 0;
  #commit = 0;
  #bytes = 0;

  constructor(disk: Disk) {
    this.#disk = disk;
  }

  get newest(): number {
    return this.#newest;
  }

  get oldest(): number {
    return this.#newest - this.#sizes.size + 1;
  }

  get bytes(): number {
    return this.#bytes;
  }

  get newestBytes(): number {
    return this.#sizes.get(this.#newest) ?? 0;
  }

  /** Visits every committed entry, and returns how many bytes of a torn tail it cut off. A refusal changes nothing. */
  replay(visit: (json: string, place: LogOffset) => void): number {
    const segments = this.#disk.list().flatMap((name) => SEGMENT_NAME.exec(name)?.slice(1).map(Number) ?? []);
    let tornBytes = 0;
    for (const segment of segments.sort((a, b) => a - b)) {
      const bytes = this.#disk.read(nameOf(segment));
      this.#checkVersion(segment, bytes);
      const { lines, end, rest } = scanSegment(bytes);
      if (lines.length === 0 || rest === 'damaged' || (rest === 'torn' && segment !== segments.at(-1))) {
        throw this.#damage(segment, `after byte ${end}`);
      }
      if (this.#newest > 0 && (segment !== this.#newest + 1 || lines[0]?.commit !== this.#commit + 1)) {
        throw this.#damage(segment, '(what comes before it is missing)');
      }
      for (const { json, offset, length, commit } of lines) {
        visit(json, { segment, offset, length });
        this.#commit = commit;
      }
      this.#grow(segment, end);
      tornBytes = bytes.length - end;
    }
    if (tornBytes > 0) this.#disk.truncate(nameOf(this.#newest), this.newestBytes);
    // The last process may have died between its write and its sync.
    if (this.#newest > 0) this.#disk.sync(nameOf(this.#newest));
    return tornBytes;
  }

  /** Makes the entries durable, all or none. After a failure it must be given the same entries again. */
  commit(entries: readonly string[]): LogOffset[] {
    const [segment, commit] = [this.#newest, this.#commit + 1];
    const lines = entries.map((json, index) => encodeLine({ commit, isLast: index === entries.length - 1, json }));
    const bytes = Buffer.from(lines.join(''));
    let offset = this.newestBytes;
    this.#disk.write(nameOf(segment), offset, bytes);
    this.#disk.sync(nameOf(segment));
    this.#commit = commit;
    this.#grow(segment, bytes.length);
    return lines.map((line) => {
      const place = { segment, offset, length: Buffer.byteLength(line) };
      offset += place.length;
      return place;
    });
  }

  beginSegment(firstEntry: string): void {
    const bytes = Buffer.from(FIRST_LINE + encodeLine({ commit: this.#commit + 1, isLast: true, json: firstEntry }));
    this.#disk.create(nameOf(this.#newest + 1), bytes);
    this.#commit++;
    this.#grow(this.#newest + 1, bytes.length);
  }

  removeOldest(): void {
    const { oldest } = this;
    this.#disk.remove(nameOf(oldest));
    this.#bytes -= this.#sizes.get(oldest) ?? 0;
    this.#sizes.delete(oldest);
  }

  entryAt(place: LogOffset): string {
    const line = decodeLine(this.#disk.read(nameOf(place.segment), place));
    if (line === undefined) throw this.#damage(place.segment, `after byte ${place.offset}`);
    return line.json;
  }

  entriesOf(segment: number): string[] {
    const length = this.#sizes.get(segment) ?? 0;
    const { lines, end } = scanSegment(this.#disk.read(nameOf(segment), { offset: 0, length }));
    if (end !== length) throw this.#damage(segment, `after byte ${end}`);
    return lines.map(({ json }) => json);
  }

  close(): void {
    this.#disk.close();
  }

  #grow(segment: number, bytes: number): void {
    this.#newest = segment;
    this.#sizes.set(segment, this.newestBytes + bytes);
    this.#bytes += bytes;
  }

  #checkVersion(segment: number, bytes: Buffer): void {
    const version = versionOf(bytes);
    if (version === undefined) throw this.#damage(segment, 'in its first line');
    if (version <= FORMAT_VERSION) return;
    const cause = `${this.#disk.location}/${nameOf(segment)} has spool format ${version}`;
    throw new Refusal(
      'failed',
      `${cause}, and this agent reads format ${FORMAT_VERSION}. Use the newer estafet-agent.`,
    );
  }

  #damage(segment: number, where: string): Refusal {
    const cause = `${this.#disk.location}/${nameOf(segment)} is damaged ${where}. It has been left as it is.`;
    const fix = `Move ${this.#disk.location} away and start the agent again: the runs that it had become "unknown".`;
    return new Refusal('failed', `${cause}\n${fix}`);
  }
}
