// The outbox: what the engine cannot do itself, it commits here, and the service carries it out and reports back.
import { ENGINE_LIMITS } from '@estafet/shared/limits';
import type { Instant } from '@estafet/shared/time/types';
import { endRun } from '../flow/end-run.ts';
import { MESSAGE, post } from '../messages.ts';
import type { DeliveryQueue } from '../state/delivery-queues.ts';
import type { Facts } from '../state/facts.ts';
import { findWork } from '../state/lookup.ts';
import type { Delivery, DeliveryRequest } from '../state/site-records.ts';
import type { State } from '../state/state.ts';

/** The cc of a `command` workload whose line was refused. */
const REFUSED_CC = 8;

export function isFull(queue: DeliveryQueue | undefined): boolean {
  const { deliveries, deliveryCharacters } = ENGINE_LIMITS;
  return queue !== undefined && (queue.deliveries.size >= deliveries || queue.characters >= deliveryCharacters);
}

/** A webhook's path may be a secret. */
export function describeReceiver(request: DeliveryRequest): string {
  if (request.kind === 'webhook') return `the webhook at ${new URL(request.webhook.url).host}`;
  return request.kind === 'mail' ? 'the mail server' : `the command of ${request.by}`;
}

/** A rule first sees that there is room. The line of a workload or an exception always has it: each comes of a run. */
export function* deliver(state: State, request: DeliveryRequest, now: Instant): Facts {
  const id = `${state.site.serial + 1}-${now.toString(36)}`;
  yield { type: 'delivery-queued', delivery: { ...request, id, queuedAt: now } };
}

export function* delivered(state: State, id: string, error: string | undefined, now: Instant): Facts {
  const delivery = state.deliveries.get(id);
  if (!delivery) return;
  yield { type: 'delivery-done', id };
  yield* conclude(state, delivery, error, now);
}

function* conclude(state: State, delivery: Delivery, error: string | undefined, now: Instant): Facts {
  const cycle = delivery.kind === 'command' ? state.cycles.get(delivery.cycle ?? '') : undefined;
  const work = cycle && delivery.kind === 'command' ? findWork(cycle, delivery.workload ?? '') : undefined;
  if (work?.record.status === 'running') {
    const cc = error === undefined ? 0 : REFUSED_CC;
    yield* endRun(state, work, { outcome: { cc, abend: null, failed: cc > work.workload.ok }, reason: error }, now);
  } else if (error !== undefined) {
    const { kind, by, table } = delivery;
    yield* post(state, MESSAGE.actionFailed, `The ${kind} of ${by} failed: ${error}`, { table }, now);
  }
}
