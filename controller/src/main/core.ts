// The whole controller but for its sockets, files and child: what a simulation can run over fakes.
import type { Surroundings } from '../handlers/call.ts';
import { Desk } from '../handlers/desk.ts';
import { DeliverySender, type Transport } from '../deliveries/sender.ts';
import { Feed } from '../leader/feed.ts';
import { retainer, type Retention } from '../leader/retention.ts';
import { Service, type ServiceOptions } from '../leader/service.ts';

export interface CoreOptions extends ServiceOptions, Omit<Surroundings, 'service'> {
  transport: Transport;
  retention: Retention;
}

export interface Core {
  service: Service;
  desk: Desk;
  feed: Feed;
}

/** Nothing happens until `service.start()`. */
export function assemble(options: CoreOptions): Core {
  const { clock, log, transport, retention } = options;
  const service = new Service(options);
  const desk = new Desk({ ...options, service });
  const feed = new Feed(clock);
  service.observe(feed);
  service.observe(retainer(retention, clock, log));
  service.observe(new DeliverySender({ transport, clock, clientFor: (caller, key) => desk.clientFor(caller, key) }));
  return { service, desk, feed };
}
