// `estafet doctor`. A controller that answers is asked; otherwise its data folder is looked at.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Check, checkSkew, failed, passed, warned } from '@estafet/shared/doctor';
import { messageOf, Refusal } from '@estafet/shared/errors';
import { DOCTOR_LIMITS } from '@estafet/shared/limits';
import { findDataFolder } from '@estafet/shared/settings';
import { loginFile } from '../contract/contact.ts';
import { connect, HttpClient } from '../contract/http-client.ts';
import type { Status } from '../contract/shapes/site.ts';
import { checkAgents, checkLibraries } from './agents.ts';

export async function examine(data: string | undefined, env = process.env): Promise<Check[]> {
  let client: HttpClient;
  let status: Status;
  let clock: Check;
  try {
    client = connect({ data });
    const askedAt = Date.now();
    status = await new HttpClient(client.contact, DOCTOR_LIMITS.answerMs).call('status', {});
    clock = checkClock(Date.parse(status.now), askedAt, Date.now());
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const named = data ?? (env.ESTAFET_DATA || undefined);
    if (named === undefined && (env.ESTAFET_URL || existsSync(loginFile(env)))) {
      return [failed('controller', error.message, 'Run "estafet doctor --data DIR" on its host.')];
    }
    const { examineStopped } = await import('./stopped.ts');
    return examineStopped(resolve(named ?? findDataFolder('controller', env)), error.message);
  }

  const checks = [...checkSite(status, client.contact.url), clock];
  const add = async (name: string, find: () => Promise<Check | Check[]>, table?: string): Promise<void> => {
    const unchecked = (error: unknown): Check => {
      const cause = `${table === undefined ? 'Not checked' : `${table} is not checked`}. ${messageOf(error)}`;
      if (error instanceof Refusal && error.kind === 'forbidden') return warned(name, cause, 'Have an admin run this.');
      return failed(name, cause, "See the controller's log, and run this again.");
    };
    checks.push(...[await find().catch(unchecked)].flat());
  };
  await add('host', async () => (await client.call('checkup', {})).checks);
  await add('agents', async () => checkAgents(await client.call('agents', {}), status));
  for (const { name } of status.tables) await add('libraries', () => checkLibraries(client, name), name);
  return checks;
}

/** It read its clock at some moment of the call, so only what lies outside the call is surely skew. */
function checkClock(itsNow: number, askedAt: number, answeredAt: number): Check {
  const aheadMs = itsNow - Math.min(Math.max(itsNow, askedAt), answeredAt);
  if (Math.abs(aheadMs) >= DOCTOR_LIMITS.skewMs) return checkSkew('the controller', aheadMs);
  return passed('clock', `within ${Math.abs(aheadMs) + answeredAt - askedAt} ms of the controller`);
}

function checkSite(
  { version, role, store, controllers, attention, gateway, submission }: Status,
  url: string,
): Check[] {
  const trouble = attention.find(({ kind }) => kind === 'store');
  const checks = [
    passed('controller', `${url} answers: version ${version}, ${role}`),
    trouble
      ? failed('store', trouble.text, 'The controller goes on by itself once that is mended.')
      : passed('store', store),
  ];
  for (const { address } of controllers.filter(({ alive }) => !alive)) {
    checks.push(warned('standby', `The controller at ${address} is down.`, 'Run "estafet doctor" on its host.'));
  }
  if (!gateway) checks.push(warned('gateway', 'Agents are being turned away.', 'Run "estafet gateway on".'));
  if (!submission) {
    const cause = attention.find(({ kind }) => kind === 'submission')?.text ?? 'Nothing is started.';
    const remedy =
      'After a restore or a loss, first repeat what people had done since. Then run "estafet submission on --dry-run", and "estafet submission on".';
    checks.push(warned('submission', cause, remedy));
  }
  return checks;
}
