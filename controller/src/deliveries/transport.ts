// Webhooks and mail on the real network. No error names more of a URL than its host: the rest may be a secret.
import { errnoOf, messageOf } from '@estafet/shared/errors';
import { SERVICE_LIMITS } from '@estafet/shared/limits';
import { formatDuration } from '@estafet/shared/time/durations';
import type { Mail } from '../table/definition.ts';
import { type Transport, Undeliverable } from './sender.ts';
import type { Post } from './contents.ts';

export interface MailSettings {
  /** `smtp://` or `smtps://`, with a user and password if the server wants them. */
  smtp?: string;
  mailFrom: string;
}

export function networkTransport(settings: MailSettings): Transport {
  return { post, mail: (mail) => send(mail, settings) };
}

async function post({ url, headers, body, timeoutMs }: Post, signal: AbortSignal): Promise<void> {
  const { host, protocol } = new URL(url);
  const { request } = protocol === 'https:' ? await import('node:https') : await import('node:http');
  let timer: NodeJS.Timeout | undefined;
  const status = await new Promise<number>((resolve, reject) => {
    const sending = request(url, { method: 'POST', headers, signal, agent: false }, (response) => {
      resolve(response.statusCode ?? 0);
      response.destroy();
    });
    timer = setTimeout(() => sending.destroy(new Error(`no answer in ${formatDuration(timeoutMs)}`)), timeoutMs);
    sending.on('error', reject).end(body);
  })
    .catch((error: unknown) => {
      throw new Error(`The webhook at ${host} failed: ${errnoOf(error) ?? messageOf(error)}.`);
    })
    .finally(() => clearTimeout(timer));
  if (status >= 200 && status < 300) return;
  const cause = `The webhook at ${host} answered ${status}.`;
  if (status >= 500 || status === 408 || status === 429) throw new Error(cause);
  throw new Undeliverable(status < 400 ? `${cause} A redirection is not followed: give the final URL.` : cause);
}

async function send({ to, subject, body }: Required<Mail>, { smtp, mailFrom }: MailSettings): Promise<void> {
  if (smtp === undefined) {
    throw new Undeliverable('No mail server is set. Give the controller "smtp: smtp://HOST:PORT" in its config.yaml.');
  }
  const { default: nodemailer } = await import('nodemailer');
  const { mailMs } = SERVICE_LIMITS;
  const url = new URL(smtp);
  const timeouts = { connectionTimeout: mailMs, greetingTimeout: mailMs, socketTimeout: mailMs, dnsTimeout: mailMs };
  // Left to itself, nodemailer sends the password unencrypted to a server that offers no STARTTLS.
  const defaults = { ...timeouts, requireTLS: url.password !== '' };
  for (const [name, value] of Object.entries(defaults))
    if (!url.searchParams.has(name)) url.searchParams.set(name, `${value}`);
  const transporter = nodemailer.createTransport(url.href);
  try {
    const headers = { 'Auto-Submitted': 'auto-generated' };
    const { rejected } = await transporter.sendMail({ from: mailFrom, to, subject, text: body, headers });
    if (rejected.length > 0)
      throw new Undeliverable(`it refused ${rejected.map(String).join(', ')}, and took the others`);
  } catch (error) {
    const isFinal = error instanceof Undeliverable || Number(Reflect.get(Object(error), 'responseCode')) >= 500;
    throw new (isFinal ? Undeliverable : Error)(`Mail through ${url.host} failed: ${messageOf(error)}.`);
  } finally {
    transporter.close();
  }
}
