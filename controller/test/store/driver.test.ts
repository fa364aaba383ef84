import assert from 'node:assert/strict';
import { refuseIfAborting } from '../../src/store/sqlite/driver.ts';

describe('the SQLite driver', () => {
  const ofNewHeaders = () => Buffer.from('\0_ZN4node28RemoveEnvironmentCleanupHookEPN2v87IsolateEPFvPvES3_\0');
  const ofOldHeaders = () => Buffer.from('\0_ZN4node25AddEnvironmentCleanupHookEPN2v87IsolateEPFvPvES3_\0');

  it('is refused, with the remedy, under a Node that it would abort', () => {
    for (const version of ['24.18.1', '24.19.0', '24.21.0']) {
      assert.throws(() => refuseIfAborting(version, ofNewHeaders), /Upgrade Node to 24\.22 or later/);
    }
    assert.throws(() => refuseIfAborting('26.3.1', ofNewHeaders), /Upgrade Node to 26\.4 or later/);
  });

  it('is accepted under a mended Node, or if it was compiled against older headers', () => {
    for (const version of ['20.20.2', '22.12.0', '24.22.0', '26.4.0']) refuseIfAborting(version, ofNewHeaders);
    refuseIfAborting('24.19.0', ofOldHeaders);
  });
});
