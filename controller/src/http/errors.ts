// Whatever goes wrong is answered in one shape, with the status that fits it.
import { errnoOf, invalid, Refusal, type RefusalKind } from '@estafet/shared/errors';
import type { Logger } from '@estafet/shared/logging';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { TooOften, Unauthenticated } from '../access/caller.ts';
import { bodyOf } from '../contract/faults.ts';

export const STATUSES: Record<RefusalKind, number> = {
  invalid: 400,
  forbidden: 403,
  'not-found': 404,
  conflict: 409,
  failed: 500,
  unreachable: 503,
  timeout: 504,
};

export class TooLarge extends Refusal {
  constructor(limitBytes: number) {
    super('invalid', `The request is too large: this one may have ${limitBytes / 2 ** 20} MiB at most.`);
  }
}

function statusOf(refusal: Refusal): number {
  if (refusal instanceof Unauthenticated) return 401;
  if (refusal instanceof TooLarge) return 413;
  return refusal instanceof TooOften ? 429 : STATUSES[refusal.kind];
}

function explain(error: unknown, request: FastifyRequest, log: Logger): [number, Refusal] {
  if (error instanceof Refusal) return [statusOf(error), error];
  const code = errnoOf(error);
  if (code === 'FST_ERR_CTP_BODY_TOO_LARGE') return [413, new TooLarge(request.routeOptions.bodyLimit)];
  if (code === 'FST_ERR_CTP_INVALID_MEDIA_TYPE') return [415, invalid('Send the body as application/json.')];
  const status = Number(Reflect.get(Object(error), 'statusCode'));
  if (error instanceof Error && status >= 400 && status < 500) return [status, invalid(error.message.slice(0, 500))];
  log.error({ err: error, route: request.routeOptions.url }, 'A request failed.');
  return [500, new Refusal('failed', 'The controller met a fault of its own. Its log has the details.')];
}

export function errorAnswerer(log: Logger): (error: unknown, request: FastifyRequest, reply: FastifyReply) => void {
  return (error, request, reply) => {
    const [status, refusal] = explain(error, request, log);
    if (status === 401) reply.header('www-authenticate', 'Bearer');
    if (refusal instanceof TooOften) reply.header('retry-after', Math.ceil(refusal.retryAfterMs / 1000));
    void reply.status(status).type('application/json').send(bodyOf(refusal));
  };
}
