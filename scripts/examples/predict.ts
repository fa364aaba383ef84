// `npm run predict`: how well `estafet simulate` foretells a night of the bank example that it has not seen.
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { messageOf } from '@estafet/shared/errors';
import type { Report } from '../../controller/src/contract/shapes/cycles.ts';
import { copyBank, ENVIRONMENT, ESTAFET, interruption, secondsOf } from './bank.ts';

const EARLIER_NIGHTS = ['2027-03-01', '2027-03-02', '2027-03-03'];
const NEXT_NIGHT = '2027-03-04';
const MOST_ERROR_PERCENT = 15;

const signal = interruption();
const scratch = copyBank();

async function lengthOf(label: string, verb: string, date: string, ...flags: string[]): Promise<number> {
  const words = [verb, 'bank.yaml', '--date', date, '--data', join(scratch.folder, 'history'), '--json', ...flags];
  const options = { cwd: scratch.bank, env: ENVIRONMENT, signal };
  const { stdout } = await promisify(execFile)(process.execPath, [ESTAFET, ...words], options);
  const seconds = secondsOf(JSON.parse(stdout) as Report);
  console.log(`${label.padEnd(14)}${date}  ${seconds.toFixed(2).padStart(6)} s`);
  return seconds;
}

try {
  for (const date of EARLIER_NIGHTS) await lengthOf('Learned from', 'run', date);
  // The made-up days always have rejected transfers, which a simulation must be told.
  const predicted = await lengthOf('Predicted', 'simulate', NEXT_NIGHT, '--fail', 'VALIDATE=4');
  const measured = await lengthOf('Measured', 'run', NEXT_NIGHT);
  const errorPercent = (Math.abs(predicted - measured) / measured) * 100;
  console.log(`The prediction is off by ${errorPercent.toFixed(1)}%. The aim is ${MOST_ERROR_PERCENT}% at most.`);
  if (errorPercent > MOST_ERROR_PERCENT) process.exitCode = 1;
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
} finally {
  scratch.remove();
}
