// Who may log in.
import { Fault } from '@estafet/protocol/fault';
import { oldestVersionFor } from '@estafet/protocol/version';
import type { GatewayHost } from './host.ts';
import { secretMatches } from './identity.ts';
import type { LoginAttempt } from './pending-logins.ts';
import { quoted } from './rejections.ts';

export const nameGivenBy = ({ system }: LoginAttempt): string => quoted(system, 128);

/** The system's name as it was added, or why the login is rejected. */
export function judge(attempt: LoginAttempt, host: GatewayHost, ownVersion: number): string | Fault {
  const { protocolVersion, system, secret, identity } = attempt;
  const oldest = oldestVersionFor(ownVersion);
  if (protocolVersion < oldest || protocolVersion > ownVersion) {
    const spoken = oldest === ownVersion ? `version ${ownVersion}` : `versions ${oldest} and ${ownVersion}`;
    const remedy = `Upgrade the ${protocolVersion < oldest ? 'agent' : 'controller'}.`;
    return new Fault(
      'version',
      `The agent speaks protocol version ${protocolVersion}, and the controller ${spoken}. ${remedy}`,
    );
  }
  const name = nameGivenBy(attempt);
  const credential = host.credential(system);
  if (!credential) {
    const remedy = `Run "estafet agent add ${name}" on the controller, and start the agent with that token.`;
    return new Fault('unknown-system', `The system ${name} was never added, or has been removed. ${remedy}`);
  }
  if (!secretMatches(secret, credential.secretHash)) {
    const remedy = `Start the agent with the newest, or with one from "estafet agent add ${name} --replace".`;
    return new Fault(
      'credentials',
      `The secret for ${name} is wrong: its join token was revoked or replaced. ${remedy}`,
    );
  }
  if (identity === '') return new Fault('invalid-information', "The login does not name the agent's spool.");
  return credential.system;
}

export function duplicateOf(system: string, address: string): Fault {
  const remedy = 'Stop one of the two, or give this host a name of its own with "estafet agent add".';
  return new Fault('duplicate', `Another agent is already connected as ${system}, from ${address}. ${remedy}`);
}

export function inDoubt(system: string, address: string): Fault {
  const outlook = 'This one gets in as soon as that is found dead.';
  return new Fault(
    'busy',
    `An earlier connection of ${system}, from ${address}, is open but does not answer. ${outlook}`,
  );
}
