// A process as locks and holds name it. A pid alone would be mistaken for a later process, above all after a reboot.
import { processes } from '../../host/processes.ts';

let own: string | undefined;

export function ownIdentity(): string {
  return (own ??= identityOf(process.pid) ?? String(process.pid));
}

export function isAlive(identity: string): boolean {
  const [pid, start] = identity.split('-', 2).map(Number);
  return start !== undefined && processes.find(pid ?? NaN)?.start === start && isOfThisBoot(identity);
}

/** For a process that could only write down its pid, and that `parent` started. */
export function isChildAlive(pid: number, parent: string): boolean {
  return isOfThisBoot(parent) && identityOf(pid) !== undefined;
}

function isOfThisBoot(identity: string): boolean {
  return processes.mayBeThisBoot(identity.split('-').slice(2).join('-'));
}

function identityOf(pid: number): string | undefined {
  const found = Number.isInteger(pid) ? processes.find(pid) : undefined;
  return found && `${pid}-${found.start}-${processes.bootId()}`;
}
