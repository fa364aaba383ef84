import { connectPinned } from '@estafet/protocol/link/pinned';
import { SocketWire } from '@estafet/protocol/link/socket-wire';
import type { Wire } from '@estafet/protocol/link/wire';

/** Gives a wire to a controller that holds one of these keys, or fails with the cause. The signal gives up the attempt. */
export type Dial = (address: string, fingerprints: string[], signal: AbortSignal) => Promise<Wire>;

export const dial: Dial = async (address, fingerprints, signal) => {
  const { socket, fingerprint } = await connectPinned(address, fingerprints, signal);
  return new SocketWire(socket, fingerprint);
};
