// What tells one boot of a Linux host from the next.
import { readFileSync, statfsSync, statSync } from 'node:fs';
import { errnoOf, Refusal } from '@estafet/shared/errors';

const BOOT_ID = '/proc/sys/kernel/random/boot_id';
const [SYSFS, TMPFS] = [0x62656572, 0x01021994];

/**
 * A /proc that is mounted with `subset=pid` has no boot id. These files are made anew at each boot, and no setting of
 * the clock changes their times. The type of the file system shows that one is no mere namesake on a disk.
 */
const MADE_AT_BOOT = [
  { path: '/sys', type: SYSFS },
  { path: '/dev/urandom', type: TMPFS },
];

const STAND_IN = 'made@';

export function linuxBootId(): string {
  const id = kernelBootId() ?? MADE_AT_BOOT.map(standInFrom).find((standIn) => standIn !== undefined);
  if (id !== undefined) return id;
  const cause = `The agent cannot tell when this host is restarted, because it can read neither ${BOOT_ID} nor /sys.`;
  throw new Refusal('failed', `${cause} Mount one of them for it.`);
}

/** Only two ids from the kernel are sure to differ for no other reason than a restart. */
export function mayBeThisLinuxBoot(id: string): boolean {
  return id.startsWith(STAND_IN) || id === (kernelBootId() ?? id);
}

function kernelBootId(): string | undefined {
  return ifPresent(() => readFileSync(BOOT_ID, 'utf8').trim());
}

function standInFrom({ path, type }: { path: string; type: number }): string | undefined {
  return ifPresent(() =>
    statfsSync(path).type === type ? `${STAND_IN}${statSync(path, { bigint: true }).ctimeNs}` : undefined,
  );
}

function ifPresent(read: () => string | undefined): string | undefined {
  try {
    return read();
  } catch (error) {
    // Running out of descriptors must not pass for a restart.
    if (['ENOENT', 'EACCES', 'EPERM'].includes(errnoOf(error) ?? '')) return undefined;
    throw error;
  }
}
