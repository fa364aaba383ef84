// A test that mounts disks or lays cables runs in namespaces of its own, so it needs no root and leaves nothing behind.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Program } from '../support/site.ts';
import { requireProgram } from '../support/system-packages.ts';

const MARK = 'IN_OWN_NAMESPACES';
const MOCHA = createRequire(import.meta.url).resolve('mocha/bin/mocha.js');

/** As `describe`. From outside it is one test, which runs the calling file again inside. `probe` is what must be allowed. */
export function describeIsolated(title: string, { url, probe }: { url: string; probe: string }, tests: () => void) {
  if (process.env[MARK]) return void describe(title, tests);

  describe(title, () => {
    it('passes in namespaces of its own', async function () {
      this.timeout(240_000);
      const inside = (...command: string[]) => [
        ...['--map-root-user', '--mount', '--net', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh'],
        ...command,
      ];
      const env = { ...process.env, [MARK]: '1', PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
      if (process.platform === 'linux') requireProgram('ip');
      const trial = spawnSync('unshare', inside('sh', '-c', probe), { env, encoding: 'utf8' });
      if (trial.status !== 0) {
        const cause = trial.error?.message ?? trial.stderr.trim();
        console.warn(`      Not tested: ${title}. This machine does not allow it: ${cause}`);
        this.skip();
      }
      const mocha = new Program(
        spawn('unshare', inside(process.execPath, MOCHA, '--fail-zero', fileURLToPath(url)), { env }),
      );
      assert.equal(await mocha.ended, 0, mocha.text);
      console.log(
        mocha.out
          .match(/✔.*/g)
          ?.map((line) => `      ${line}`)
          .join('\n'),
      );
    });
  });
}
