import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readControllerSettings } from '../../controller/src/settings/settings.ts';
import { PAGES } from '../../scripts/references/pages.ts';

describe('the pages that are made from the source', () => {
  for (const [path, make] of Object.entries(PAGES)) {
    it(`include an up-to-date ${path}`, async () => {
      const written = readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
      assert.equal(written, await make(), `${path} is out of date. Run: npm run docs`);
    });
  }
});

describe("the controller's page", () => {
  it('lists every setting', async () => {
    const data = mkdtempSync(join(tmpdir(), 'settings-'));
    writeFileSync(join(data, 'config.yaml'), 'qqqqqqqq: 1');
    const { message } = await readControllerSettings({ data }, {}).catch((error) => error);
    rmSync(data, { recursive: true });
    const page = readFileSync(new URL('../../docs/controller.md', import.meta.url), 'utf8');
    const cells = page.match(/^\| [^|]+/gm)!.join('');
    const listed = [...cells.matchAll(/`(\w+)`/g)].map(([, name]) => name);
    assert.deepEqual(listed.sort(), /Use (.*)\.$/.exec(message)![1].split(', ').sort());
  });
});
