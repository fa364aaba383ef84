// What keeps a waiting workload from starting, down to the agent, slot or resource.
import type { Ability } from '@estafet/protocol/abilities';
import type { Instant } from '@estafet/shared/time/types';
import { isAble } from '../engine/flow/abilities.ts';
import { bestSystem, fits, quantityOf, takesWork } from '../engine/flow/capacity.ts';
import { type Deferral, deferralOf } from '../engine/flow/deferrals.ts';
import { ticketsIn } from '../engine/flow/lanes.ts';
import { systemsFor } from '../engine/state/placement.ts';
import { type Wait, waitOf } from '../engine/state/waits.ts';
import { resourceOf } from '../engine/state/lookup.ts';
import type { Lane, Resource, State, System, Work } from '../engine/state/state.ts';
import type { Need } from '../table/definition.ts';
import { isWorkHidden, wholeOf } from './visible-state.ts';

export type Obstacle =
  | Wait
  | { on: 'closed' | 'turn' }
  | { on: 'maintenance'; deferral: Deferral }
  | { on: 'agent' | 'slot'; systems: System[] }
  /** Every agent that takes work is too old for it. */
  | { on: 'upgrade'; systems: System[]; abilities: Ability[] }
  | {
      on: 'resource';
      resource: Resource;
      amount: Need['amount'];
      why: 'unavailable' | 'too-few' | 'held';
      isHeldUnseen?: boolean;
    }
  /** There is room, but it is being saved for a workload that goes first. */
  | { on: 'precedence'; resource: Resource; ahead?: Work };

/** Other tables' work counts, though the caller may not see it. */
export function obstacleOf(state: State, work: Work, now: Instant): Obstacle {
  const obstacle = realObstacleOf(wholeOf(state), work, now);
  if (obstacle.on === 'precedence' && obstacle.ahead && isWorkHidden(state, obstacle.ahead))
    return { ...obstacle, ahead: undefined };
  if (obstacle.on !== 'resource') return obstacle;
  const resource = resourceOf(state, obstacle.resource.record.name);
  return { ...obstacle, resource, isHeldUnseen: resource.holders.size < obstacle.resource.holders.size };
}

function realObstacleOf(state: State, work: Work, now: Instant): Obstacle {
  if (work.cycle.head.closed !== undefined) return { on: 'closed' };
  const wait = waitOf(state, work, now);
  if (wait) return wait;
  const lane = work.ticket?.lane;
  if (!lane) return { on: 'turn' };

  const deferral = deferralOf(state, work, now);
  if (deferral) return { on: 'maintenance', deferral };
  const systems = systemsFor(state, work);
  if (systems.length > 0 && !systems.some(takesWork)) return { on: 'agent', systems };
  const { abilities } = lane;
  const able = systems.filter((system) => takesWork(system) && isAble(system, abilities));
  if (systems.length > 0 && able.length === 0) return { on: 'upgrade', systems: systems.filter(takesWork), abilities };
  for (const { resource, amount } of lane.needs.filter((wish) => !fits(lane, wish))) {
    const isTooFew = typeof amount === 'number' && amount > (quantityOf(resource) ?? 0);
    const why = resource.record.settings.unavailable ? 'unavailable' : isTooFew ? 'too-few' : 'held';
    return { on: 'resource', resource, amount, why };
  }
  if (systems.length > 0 && !bestSystem(lane))
    return { on: 'slot', systems: able.filter((each) => !lane.hindrance.barred.includes(each)) };
  const contested = lane.needs.find(({ resource }) => resource.lanes.size > 1)?.resource;
  if (!contested) return { on: 'turn' };
  const isShort = (other: Lane): boolean =>
    !other.hindrance.isDeferred && other.needs.some((wish) => !fits(other, wish));
  return { on: 'precedence', resource: contested, ahead: ticketsIn([...contested.lanes].filter(isShort))[0]?.work };
}
