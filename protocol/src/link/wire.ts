/** A connection as both ends see it: bytes in order, until it closes. TLS is one; tests and simulations bring others. */
export interface Wire {
  /** The `host:port` of the other end. */
  readonly address: string;
  /** The key that the other end proved to hold, if it showed one. */
  readonly fingerprint?: string;
  /** Written and not yet taken by the network. */
  readonly backlogBytes: number;
  /** Nothing is delivered before this, nor from inside any call to the wire. */
  attach(receiver: WireReceiver): void;
  write(bytes: Uint8Array): void;
  /** As one write of them all, for a wire that can do that without a copy. */
  writeParts?(parts: Uint8Array[]): void;
  /** Closes once what was written has gone. */
  end(): void;
  destroy(): void;
}

export interface WireReceiver {
  data(bytes: Uint8Array): void;
  /** A backlog has gone. */
  drained(): void;
  /** Called once, whichever end closed it. */
  closed(cause: string): void;
}
