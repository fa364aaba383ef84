// SORT against GNU sort, on the same records and with the same memory. Both are stable, and GNU sort may use every core.
// SORT's time includes syncing its output, which GNU sort skips.
import { createCipheriv, createHash } from 'node:crypto';
import { closeSync, createReadStream, openSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { UTILITY_LIMITS } from '@estafet/shared/limits';
import { prepareUtility } from '../../../agent/src/mainframe/utilities/launch.ts';
import { type Figure, number, type Reach } from '../figures.ts';
import { AGENT } from '../site.ts';
import { timed, type Trial } from '../trial.ts';
import { peakMb } from '../usage.ts';

/** The last byte is a newline, so that one file is fixed records to SORT and lines to GNU sort. */
const RECORD_BYTES = 100;
const KEY_BYTES = 10;
const BATCH_RECORDS = 10_000;

type Round = Record<'seconds' | 'memory', number>;

export async function sort(trial: Trial): Promise<Figure[]> {
  const [work, input, output] = [trial.folder, trial.path('input'), trial.path('output')];
  const [records, memoryMb] = [trial.scaled(10_000_000), UTILITY_LIMITS.sortMemoryBytes / 2 ** 20];
  generate(input, records);
  const digests = new Set<string>();
  const turn = (program: string, args: string[]) => async (): Promise<Round> => {
    let memory = 0;
    const ms = await timed(async () => {
      const sorter = await trial.launch(program, args);
      [memory] = await Promise.all([peakMb(sorter), sorter.succeeds()]);
    });
    if (digests.add(await digestOf(output)).size > 1) throw new Error('SORT and GNU sort gave different output.');
    rmSync(output);
    return { seconds: ms / 1000, memory };
  };
  const flags = ['--stable', `--key=1.1,1.${KEY_BYTES}`, `--buffer-size=${memoryMb}M`];
  const { estafet, gnu } = await trial.alternate(2, {
    estafet: turn(process.execPath, estafetArguments(work, input, output, memoryMb)),
    gnu: turn('sort', [...flags, '-T', work, '-o', output, input]),
  });
  const name = `SORT of ${number((records * RECORD_BYTES) / 1e6)} MB in ${memoryMb} MB of memory`;
  const figure = (name: string, unit: string, key: keyof Round, reach?: Reach): Figure => {
    const beside = [{ name: 'GNU sort', rounds: gnu.map((round) => round[key]), reach }];
    return { name, unit, rounds: estafet.map((round) => round[key]), beside };
  };
  return [figure(name, 's', 'seconds', { atMost: 3 }), figure('Its peak memory', 'MB', 'memory')];
}

/** Random letters and digits, the same every time: a cipher's stream, in base 64. */
function generate(path: string, records: number): void {
  const random = createCipheriv('aes-128-ctr', Buffer.alloc(16), Buffer.alloc(16));
  const descriptor = openSync(path, 'w');
  for (let left = records; left > 0; left -= BATCH_RECORDS) {
    const size = Math.min(left, BATCH_RECORDS) * RECORD_BYTES;
    const batch = Buffer.from(random.update(Buffer.alloc((size / 4) * 3)).toString('base64'));
    for (let end = RECORD_BYTES - 1; end < size; end += RECORD_BYTES) batch[end] = 0x0a;
    writeFileSync(descriptor, batch);
  }
  closeSync(descriptor);
}

function estafetArguments(work: string, input: string, output: string, memoryMb: number): string[] {
  const [cards, requestPath] = [join(work, 'cards'), join(work, 'request.json')];
  writeFileSync(cards, ` SORT FIELDS=(1,${KEY_BYTES},CH,A)\n OPTION MAINSIZE=${memoryMb}M\n`);
  const dds = [
    { name: 'SYSIN', files: [{ path: cards }] },
    { name: 'SORTIN', files: [{ path: input, recordLength: RECORD_BYTES }] },
    { name: 'SORTOUT', files: [{ path: output }] },
  ];
  prepareUtility({ program: 'SORT', parm: '', dds, datasets: work, workFolder: work }, requestPath);
  return [AGENT, 'utility', requestPath];
}

async function digestOf(path: string): Promise<string> {
  const hash = createHash('sha256');
  await pipeline(createReadStream(path, { highWaterMark: 2 ** 20 }), hash);
  return hash.digest('hex');
}
