// What the example's scripts share: the built commands, and a copy of the bank example to work in.
import { cpSync, existsSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Report } from '../../controller/src/contract/shapes/cycles.ts';

const inCheckout = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const ESTAFET = inCheckout('dist/estafet.js');
export const AGENT = inCheckout('dist/estafet-agent.cjs');
export const BANK = inCheckout('examples/bank');

/** Without the settings of a real Estafet that the user may have, so that the example cannot reach it. */
export const ENVIRONMENT = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^ESTAFET_/.test(name)));

export interface Scratch {
  folder: string;
  /** The copy of the example, in that folder. */
  bank: string;
  remove(): void;
}

export function copyBank(): Scratch {
  if (!existsSync(ESTAFET)) throw new Error('Estafet is not built yet. Run: npm install');
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'estafet-')));
  const bank = join(folder, 'bank');
  cpSync(BANK, bank, { recursive: true, filter: (path) => path !== join(BANK, 'work') });
  return { folder, bank, remove: () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }) };
}

/** Takes over Ctrl-C and its like, so that the script can clear up. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => controller.abort());
  return controller.signal;
}

/** From the start of a complete cycle to its end. */
export function secondsOf({ status, startedAt, endedAt }: Report): number {
  if (status !== 'complete' || endedAt === null) throw new Error(`The cycle is ${status}.`);
  return (Date.parse(endedAt) - Date.parse(startedAt)) / 1000;
}
