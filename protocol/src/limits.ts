// Every limit of the wire, in one place.

const KIB = 1024;
const MIB = 1024 * KIB;

/** The wire between controller and agent. */
export const WIRE_LIMITS = {
  /** One frame, with its four bytes of length. */
  frameBytes: MIB,
  /** One frame before the login. */
  loginFrameBytes: 4 * KIB,
  /** One table, answer, or batch of orders or events, over all its frames. */
  messageBytes: { toAgent: 256 * MIB, toController: 8 * MIB },
  /** The text of one event is cut here, so that no event can be too large to deliver. */
  eventTextLength: MIB,
  /** Runs that an agent may name when it logs in. */
  knownRuns: 2_000_000,
  /** The message that names them. */
  knownRunsBytes: 256 * MIB,

  /** With this much unsent, a connection is given nothing more until it drains. */
  backlogBytes: 256 * KIB,
  /** Queries and answers go in frames of this size. */
  bulkFrameBytes: 32 * KIB,
  /** Such frames under way at a time: all that an event can find ahead of it. */
  bulkFrames: 2,

  /** Streams, which carry files, go in frames of at most this size. */
  streamFrameBytes: 128 * KIB,
  /** The least that the streams of a link may have under way: all that an event finds ahead of it on a slow line. */
  leastStreamWindowBytes: 64 * KIB,
  /** What the reader of one stream holds at most, and the most that the streams of a link have under way. */
  streamCreditBytes: 2 * MIB,
  /** Streams send less at a time once they delay the link by this, or by a quarter of its round trip if that is more. */
  streamDelayMs: 5,
  /** How long an agent's streams rest after an event or an order on its link. */
  streamRestMs: 20,
  /** The longest that they rest without a break. They then go on for a third as long. */
  longestStreamRestMs: 300,
  /** Streams that one end of a link sends at a time. A further one is asked for again later. */
  streams: 8,
  /** Streams that the controller passes from one agent to another at a time. */
  relayedStreams: 16,

  /** The fewest events that one agent may have under way. */
  leastWindow: 64,
  /** The most events that one agent may have under way. */
  greatestWindow: 4096,
  /** Events under way from all agents. Each gets its share, within those bounds. */
  eventsUnderWay: 65_536,
  /** The size of one agent's events under way. */
  windowBytes: 4 * MIB,
  /** An acknowledgement waits this long for a frame to ride on. */
  acknowledgeDelayMs: 50,
  /** The news that a job has started waits this long for another event to go with. */
  startDelayMs: 20,

  /** The time between heartbeats. */
  heartbeatMs: 2000,
  /** A link is dead when nothing has come for this many whole heartbeats. */
  silentHeartbeats: 4,
  /** How long a connection has to prove that it is alive when another logs in under its name. */
  probeMs: 1000,

  /** Connections that have not logged in. One more puts out the oldest of the address that has most. */
  strangers: 4096,
  /**
   * Connections that wait to be accepted; the others are tried again by TCP. Were it long, a busy controller would come
   * to each only after its agent had given up, and would spend all its time on those.
   */
  acceptQueue: 128,
  /** From the TCP connection to the login, and from the login to its answer. */
  loginMs: 10_000,
  /** How long a connection that is closing may take to deliver its last words. */
  lingerMs: 1000,

  /** Directives waiting for an agent that does not read. Past this it is dropped, and gets them at its next login. */
  waitingDirectives: 100_000,
  /** Unanswered queries to one agent. */
  queries: 256,
  /** How long a query waits for its answer. */
  queryMs: 30_000,
} as const;
