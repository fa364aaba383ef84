// `npm run demo`: a stuck night to mend in the web console, until Ctrl-C.
import { once } from 'node:events';
import { messageOf } from '@estafet/shared/errors';
import { shellWord } from '../../controller/src/lib/shell-word.ts';
import { ESTAFET, interruption } from './bank.ts';
import { DemoSite } from './demo-site.ts';

const interrupted = once(interruption(), 'abort');

async function show(site: DemoSite): Promise<void> {
  console.log('Starting a controller, and agents for core, ledger and print.');
  const link = await site.open();
  console.log("Running the bank's end of day.");
  await site.runBadNight();
  console.log(`
The night is stuck: POST has failed, because Treasury's interest rates came late. They are there now.
Sign in to the web console. This link works once:

  ${link}

  1. Open POST, and read its description and the output of its failed step.
  2. Rerun it from the step "interest". The transfers, which are posted already, are not posted again.
  3. Watch STATEMENTS and RECONCILE go on. RECONCILE's output shows that the books balance.

Or in another terminal:

  export ESTAFET_DATA=${shellWord(site.dataFolder)}
  estafet() { ${shellWord(ESTAFET)} "$@"; }
  estafet why bank RECONCILE
  estafet rerun bank POST --from-step interest
  estafet wait bank
  estafet simulate bank --slow EXTRACT.cards=10h

Ctrl-C stops it all and removes its folder.`);
  await site.lost();
}

let site: DemoSite | undefined;
try {
  site = new DemoSite();
  await Promise.race([show(site), interrupted]);
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
} finally {
  await site?.close();
}
