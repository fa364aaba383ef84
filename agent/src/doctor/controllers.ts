// Whether this host can reach its controllers, and whether they would have it.
import type { TLSSocket } from 'node:tls';
import { Channel } from '@estafet/protocol/link/channel';
import { Fault } from '@estafet/protocol/fault';
import type { Header, Message } from '@estafet/protocol/messages';
import { connectPinned } from '@estafet/protocol/link/pinned';
import { SocketWire } from '@estafet/protocol/link/socket-wire';
import { PROTOCOL_VERSION } from '@estafet/protocol/version';
import { systemClock } from '@estafet/shared/clock';
import { VERSION } from '@estafet/shared/command-line';
import { type Check, checkExpiry, checkSkew, failed, passed, warned } from '@estafet/shared/doctor';
import { messageOf } from '@estafet/shared/errors';
import { DOCTOR_LIMITS } from '@estafet/shared/limits';
import { addressesOf, type Membership, pinsOf } from '../link/membership.ts';

const LOGOUT: Message = { type: 'logout', cause: 'It was only "estafet-agent doctor".' };
const UNREACHABLE =
  'See that the controller runs, that its --listen is an address which this host can reach, and that no firewall bars the port.';

/** A login is tried only if the agent is not running, as a second one would be rejected. */
export async function checkControllers(membership: Membership, mayLogIn: boolean): Promise<Check[]> {
  const addresses = addressesOf(membership);
  const signal = AbortSignal.timeout(DOCTOR_LIMITS.dialMs);
  const attempts = await Promise.allSettled(
    addresses.map((address) => connectPinned(address, pinsOf(membership), signal)),
  );
  const isAnyReached = attempts.some(({ status }) => status === 'fulfilled');
  const checks: Check[] = [];
  const logins: Check[] = [];
  for (const [index, attempt] of attempts.entries()) {
    const address = addresses[index] ?? '';
    if (attempt.status === 'rejected') {
      const remedy = attempt.reason instanceof Fault ? 'See that the address is that of your controller.' : UNREACHABLE;
      checks.push((isAnyReached ? warned : failed)('controller', `${address}: ${messageOf(attempt.reason)}`, remedy));
      continue;
    }
    const { socket, certificate } = attempt.value;
    const expiresAt = Date.parse(certificate.validTo);
    checks.push(passed('controller', `${address} answers, with the key that this agent trusts`));
    checks.push(checkExpiry(expiresAt, '"estafet doctor" on the controller says how to renew it.'));
    logins.push(...(await greet(socket, address, mayLogIn ? membership : undefined)));
  }
  if (mayLogIn && isAnyReached && !logins.some(({ name }) => name === 'login')) {
    const remedy = 'Run "estafet doctor" on the controllers: they may have lost their store.';
    logins.push(failed('login', 'None of the controllers that answer is the leader.', remedy));
  }
  return [...checks, ...logins];
}

/** Logs in, if given a membership. It logs out before it has listed any runs, so the controller records nothing. */
function greet(socket: TLSSocket, address: string, membership: Membership | undefined): Promise<Check[]> {
  const { system = '', secret } = membership ?? {};
  const checks: Check[] = [];
  const askedAt = Date.now();
  const receive = (message: Message, { sentAt, agentId, epoch }: Header): void => {
    if (message.type === 'accept') {
      checks.push(passed('login', `accepted as ${system}`));
      Object.assign(channel.stamp, { agentId, epoch });
    } else if (message.type === 'reject' && message.code !== 'not-leader') {
      checks.push(
        failed('login', message.cause, '"estafet agent list" on the controller shows the agents that it knows.'),
      );
    }
    checks.push(checkSkew(address, Math.round(sentAt - (askedAt + Date.now()) / 2)));
    channel.close('It was only a check.', LOGOUT);
  };
  const closed = (cause: string): void => {
    if (checks.length === 0) checks.push(failed('login', `${address}: ${cause}`, "See the controller's log."));
  };
  const wire = new SocketWire(socket);
  const channel = new Channel({ wire, clock: systemClock, side: 'agent', owner: { receive, closed } });
  const callOff = systemClock.after(DOCTOR_LIMITS.dialMs, () => channel.cut('It did not answer.'));
  const login = {
    protocolVersion: PROTOCOL_VERSION,
    agentVersion: VERSION,
    slots: 1,
    identity: 'doctor',
    acknowledgedSeq: 0,
  };
  channel.stamp.system = system;
  channel.guard(() => channel.send(secret === undefined ? LOGOUT : { type: 'login', login: { ...login, secret } }));
  return channel.gone.then(() => checks).finally(callOff);
}
