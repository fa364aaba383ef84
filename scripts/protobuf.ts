// Turns protocol/naccb.proto into static code and its types, unless they are already up to date.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const require = createRequire(import.meta.url);
const inProtocol = (path: string): string => fileURLToPath(new URL(`../protocol/${path}`, import.meta.url));

const SOURCE = inProtocol('naccb.proto');
const CODE = inProtocol('generated/naccb.js');
const TYPES = inProtocol('generated/naccb.d.ts');
const STAMP = inProtocol('generated/stamp');
const OPTIONS = [
  ...['--target', 'static-module', '--wrap', 'esm', '--dts', '--null-semantics'],
  ...['create', 'verify', 'convert', 'delimited', 'typeurl', 'service'].map((part) => `--no-${part}`),
];

const stamp = createHash('sha256')
  .update(readFileSync(SOURCE))
  .update(readFileSync(require.resolve('protobufjs-cli/package.json')))
  .update(OPTIONS.join(' '))
  .digest('hex');

if (![CODE, TYPES, STAMP].every((file) => existsSync(file)) || readFileSync(STAMP, 'utf8') !== stamp) {
  mkdirSync(inProtocol('generated'), { recursive: true });
  // The stamp goes first and comes back last, so that a run cut short is done again.
  rmSync(STAMP, { force: true });
  const pbjs = require.resolve('protobufjs-cli/bin/pbjs');
  execFileSync(process.execPath, [pbjs, ...OPTIONS, '--out', CODE, SOURCE], { stdio: 'inherit' });
  writeFileSync(STAMP, stamp);
}
