// The leader, as its gateway sees it.
import { fold } from '@estafet/shared/names';
import { tablesFor } from '../engine/agent-tables.ts';
import { unanswered } from '../engine/directives.ts';
import { sourceOf } from '../engine/flow/fetches.ts';
import { keyOf } from '../gateway/dispatch.ts';
import type { GatewayHost } from '../gateway/host.ts';
import type { Leader } from './leader.ts';

export function gatewayHostOf(
  leader: Leader,
  controllers: Pick<GatewayHost, 'addresses' | 'fingerprints'>,
): GatewayHost {
  const { state, journal } = leader;
  return {
    site: state.site.id,
    epoch: leader.epoch,
    ...controllers,
    credential(system) {
      const { name, secretHash } = state.systems.get(fold(system))?.record ?? {};
      return name === undefined || secretHash === undefined ? undefined : { system: name, secretHash };
    },
    position(system, identity) {
      const record = state.systems.get(fold(system))?.record;
      return record?.identity === identity ? record.seq : undefined;
    },
    connected: (login) => leader.report({ type: 'login', login }),
    disconnected: (system) => leader.tell({ type: 'logout', system }),
    hindered: (system, cause) => leader.tell({ type: 'hindrance', system, cause }),
    receive: (system, events) => leader.report({ type: 'events', system, events }),
    sourceOf: (system, request) => sourceOf(state, system, request),
    progressed: (system, progress) => leader.tell({ type: 'fetch-progress', system, progress }),
    tables: (system) => tablesFor(state, system),
    unanswered(system) {
      const standing = unanswered(state, system);
      if (standing.length === 0 || journal.pending.length === 0) return standing;
      const decisions = journal.pending.flatMap((batch) => batch.decisions);
      const early = new Set(decisions.flatMap(({ directives }) => directives.map(({ directive }) => keyOf(directive))));
      return standing.filter((directive) => !early.has(keyOf(directive)));
    },
  };
}
