export const PROMISES = {
  durable: '1, what was acknowledged survives',
  once: '2, a run starts at most once',
  events: '3, jobs go on, and their events count once',
  fenced: '4, a replaced controller can do nothing',
  planned: '5, a planned start makes one cycle or one miss',
  resources: '6, resources are neither exceeded nor leaked',
  cancelled: '7, what has ended has no process',
  explained: '8, what waits can say what for',
  whole: '9, a decision happens whole or not at all',
  fetched: 'a fetched file is whole, and as its step left it',
  triggers: 'a workload starts and is skipped only as its table says',
  live: 'liveness',
};
