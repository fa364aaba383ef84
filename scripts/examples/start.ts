// `npm start`: the bank's end of day, with step triggers and without, and what each took.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { messageOf } from '@estafet/shared/errors';
import { renderReport } from '../../controller/src/verbs/report/text.ts';
import { styleOf } from '../../controller/src/verbs/text/style.ts';
import type { Report } from '../../controller/src/contract/shapes/cycles.ts';
import { copyBank, ENVIRONMENT, ESTAFET, interruption, secondsOf } from './bank.ts';

const style = styleOf(process.stdout);
const signal = interruption();

interface Night {
  seconds: number;
  /** What RECONCILE found. */
  proof: string;
}

/** Shows the cycle as it goes. */
async function runBank(title: string, ...flags: string[]): Promise<Night> {
  console.log(`\n${style.paint('strong', title)}\n$ ${['estafet run examples/bank/bank.yaml', ...flags].join(' ')}\n`);
  const scratch = copyBank();
  try {
    const words = [ESTAFET, 'run', join(scratch.bank, 'bank.yaml'), '--json', ...flags];
    const child = spawn(process.execPath, words, { env: ENVIRONMENT, stdio: ['ignore', 'pipe', 'inherit'] });
    signal.onabort = () => child.kill();
    const [json] = await Promise.all([text(child.stdout), once(child, 'close')]);
    if (signal.aborted || json === '') throw new Error('The example did not run to its end.');
    const report = JSON.parse(json) as Report;
    process.stdout.write(renderReport(report, style));
    return { seconds: secondsOf(report), proof: readFileSync(join(scratch.bank, 'work', report.date, 'proof.txt'), 'utf8') };
  } finally {
    scratch.remove();
  }
}

try {
  console.log("A bank's end of day, twice, on three systems. Each system is an agent process on this machine.");
  const early = await runBank('1. A job starts when the step that it needs has ended');
  const late = await runBank('2. A job waits for the whole of the job before it', '--no-pipelining');
  console.log(`
${style.paint('strong', 'What RECONCILE found')}
${early.proof}
${style.paint('strong', 'From the start of the cycle to its end, as measured')}
With step triggers:  ${early.seconds.toFixed(1).padStart(5)} s
Without them:        ${late.seconds.toFixed(1).padStart(5)} s

Two steps sleep, in place of a card network and a printer. With step triggers, other jobs work meanwhile.
Next: "npm run demo" shows this night in the web console, with a failure to mend.`);
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}
