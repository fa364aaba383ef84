// Builds both commands and the web console into dist/. ESTAFET_SKIP_WEB=1 leaves the console out.
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build, type BuildOptions } from 'esbuild';
import { launcherSources } from '../agent/src/mainframe/cobol/build.ts';
import './generate.ts';
import { bundledFiles, notices } from './notices.ts';

const manifest = JSON.parse(readFileSync('package.json', 'utf8')) as {
  version: string;
  bin: Record<string, string>;
  dependencies: Record<string, string>;
};

const common: BuildOptions & { metafile: true } = {
  metafile: true,
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  logLevel: 'warning',
  outdir: 'dist',
  // Node reads the whole text at each start, and keeps it in memory. Names stay, so that a stack trace can be read.
  minifyWhitespace: true,
  lineLimit: 200,
};

rmSync('dist', { recursive: true, force: true });
const commands = await Promise.all([
  // Split, so that a short verb loads none of the server.
  build({
    ...common,
    entryPoints: { estafet: 'controller/src/cli/bin.ts', 'task-worker': 'controller/src/tasks/task-worker.ts' },
    format: 'esm',
    splitting: true,
    chunkNames: 'chunks/[name]-[hash]',
    external: Object.keys(manifest.dependencies),
    banner: {
      js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);",
    },
  }),
  // One file that runs wherever it is copied to.
  build({
    ...common,
    entryPoints: { 'estafet-agent': 'agent/src/cli/main.ts' },
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    // A Node that is too old even to read the file quotes the first line that it cannot read.
    banner: { js: '"use strict";\n(class { static {} }); // Estafet needs Node 20.19 or later. Install a newer Node.' },
    define: { 'import.meta.filename': '__filename', BUNDLED_LAUNCHER: JSON.stringify(launcherSources()) },
  }),
]);
// One character outside ASCII would make it take two bytes for each, and esbuild leaves those in regular expressions.
const agentFile = 'dist/estafet-agent.cjs';
const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
writeFileSync(agentFile, readFileSync(agentFile, 'utf8').replace(/[\u0080-\uffff]/g, escape));
for (const file of Object.values(manifest.bin)) chmodSync(file, 0o755);

const bundled = commands.flatMap(({ metafile }) => bundledFiles(metafile));
if (process.env.ESTAFET_SKIP_WEB !== '1') {
  const [vite, { default: config }] = await Promise.all([import('vite'), import('../controller/web/vite.config.ts')]);
  const web = await vite.build({ ...config, configFile: false });
  const files = [web].flat().flatMap((result) => ('output' in result ? result.output : []));
  bundled.push(...files.flatMap((file) => (file.type === 'chunk' ? file.moduleIds : [])));
}
writeFileSync('dist/THIRD-PARTY-NOTICES.txt', notices(bundled));
