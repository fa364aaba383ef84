// The programs that tests need beyond Node. A missing one is installed or fails the test: it is never skipped.
import { spawnSync } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const INSTALL_TIMEOUT_MS = 10 * 60_000;

const DEBIAN_PACKAGES = {
  chromium: 'chromium',
  cobc: 'gnucobol3',
  curl: 'curl',
  fish: 'fish',
  ip: 'iproute2',
  make: 'make',
  openssl: 'openssl',
  'redis-server': 'redis-server',
  script: 'bsdutils',
  'systemd-analyze': 'systemd',
  'systemd-sysusers': 'systemd',
  zsh: 'zsh',
};

/** The full path of `program`, after installing its Debian package if that is what it takes. */
export function requireProgram(program: keyof typeof DEBIAN_PACKAGES): string {
  const present = findProgram(program);
  if (present) return present;
  const debianPackage = DEBIAN_PACKAGES[program];
  const output = install(debianPackage);
  const installed = findProgram(program);
  if (installed) return installed;
  throw new Error(
    `The tests need ${program}, and could not install it. Run: sudo apt-get install ${debianPackage}\n${output}`,
  );
}

/**
 * Mocha calls this before it starts files side by side, one of which might else find a program half installed.
 * What cannot be installed fails only the tests that need it.
 */
export function mochaGlobalSetup(): void {
  for (const [program, debianPackage] of Object.entries(DEBIAN_PACKAGES)) {
    if (!findProgram(program)) install(debianPackage);
  }
}

function findProgram(program: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/sbin'];
  return folders.map((folder) => join(folder, program)).find(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Returns the end of what apt-get said. */
function install(debianPackage: string): string {
  if (!findProgram('apt-get')) return 'This system has no apt-get: use its own package manager.';
  // On a fresh machine the first attempt fails for want of package lists.
  const script = `
    export DEBIAN_FRONTEND=noninteractive
    get() { apt-get install -y -q --no-install-recommends -o DPkg::Lock::Timeout=300 "$1"; }
    get "$1" || { apt-get update -q; get "$1"; }`;
  const locked = ['flock', '/run/lock/estafet-test-packages', 'sh', '-c', script, 'sh', debianPackage];
  const [command = '', ...args] = process.getuid?.() === 0 ? locked : ['sudo', '-n', ...locked];
  process.stderr.write(`Installing ${debianPackage} for the tests...\n`);
  const result = spawnSync(command, args, { encoding: 'utf8', timeout: INSTALL_TIMEOUT_MS, maxBuffer: 2 ** 26 });
  return result.error?.message ?? result.stderr.trim().split('\n').slice(-5).join('\n');
}
