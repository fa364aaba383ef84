// Everything that can be asked of a controller. The command line, the console language, REST and the web console all
// go through this one list. It is kept apart from the schemas so that a client loads nothing to make a call.

export const ROLES = ['viewer', 'operator', 'admin'] as const;
export type Role = (typeof ROLES)[number];

export const API_ROOT = '/api/v1';

export interface Route {
  method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** Under `/api/v1`. The input's other fields go in the query of a GET or DELETE, and otherwise in the body. */
  path: string;
  role: Role;
  /** Changes are audited, and take an idempotency key. */
  changes: boolean;
  summary: string;
}

const read = (path: string, summary: string, role: Role = 'viewer'): Route => ({
  ...{ method: 'GET', path, role, summary },
  changes: false,
});
/** A question too large for a query. */
const ask = (path: string, summary: string, role?: Role): Route => ({ ...read(path, summary, role), method: 'POST' });
const change = (method: Route['method'], path: string, role: Role, summary: string): Route => ({
  ...{ method, path, role, summary },
  changes: true,
});

const TABLE = '/tables/:table';
const WORKLOAD = `${TABLE}/workloads/:workload`;

export const ROUTES = {
  status: read('/status', 'What needs a person, and how tables, cycles and agents stand'),
  messages: read('/messages', 'Console messages, newest first'),
  wto: change('POST', '/messages', 'operator', 'Write a message to the console'),
  issue: change('POST', '/commands', 'operator', 'Issue a command that a rule or a trigger listens for'),
  console: ask('/console', 'Carry out one line of the console language, with the rights of the caller'),
  reply: change('POST', '/questions/:number/reply', 'operator', 'Answer the question that a step has put'),
  batch: change('POST', '/batch', 'operator', 'Make many changes, all or none'),
  switchSubmission: change('PUT', '/submission', 'admin', 'Allow or forbid every start'),
  switchGateway: change('PUT', '/gateway', 'admin', 'Let agents in, or turn them away'),
  shutdown: change('POST', '/shutdown', 'admin', 'Stop this controller. Running jobs go on'),

  checkup: read('/checkup', "What is wrong on this controller's host, with the remedies", 'admin'),
  certificate: read('/certificate', 'The certificate that agents are shown, and any key that is to follow it'),
  renewCertificate: change('POST', '/certificate/renewal', 'admin', 'Make a new certificate for the same key'),
  replaceCertificate: change('PUT', '/certificate', 'admin', 'Change to a new or given key, once agents know it'),

  tables: read('/tables', 'The loaded tables'),
  table: read(TABLE, 'One version of a table, with its source'),
  checkTables: ask('/checks', 'Check tables against this site, and load nothing'),
  loadTables: change('POST', '/tables', 'admin', 'Load tables, all or none'),
  tableVersions: read(`${TABLE}/versions`, 'The versions of a table, newest first'),
  diffTable: ask(`${TABLE}/diff`, 'Compare two versions, or a version and a file'),
  rollbackTable: change('POST', `${TABLE}/rollback`, 'admin', 'Load an earlier version again'),
  copyTable: change('POST', `${TABLE}/copy`, 'admin', 'Load a table under another name'),
  renameTable: change(
    'POST',
    `${TABLE}/rename`,
    'admin',
    'Give a table another name, keeping its history and schedule',
  ),
  deleteTable: change('DELETE', TABLE, 'admin', 'Unload a table, keeping its history'),
  useTable: change('POST', `${TABLE}/use`, 'operator', 'Make it the table that SCD commands act on'),
  applyTable: change('POST', `${TABLE}/apply`, 'admin', 'Give a cycle the loaded version, for work still to run'),
  forecast: read(`${TABLE}/forecast`, 'The starts and workloads of coming dates'),
  durations: read(`${TABLE}/durations`, 'How long its workloads have taken'),
  simulate: ask(`${TABLE}/simulation`, 'Play a cycle on a virtual clock'),
  advise: read(`${TABLE}/advice`, 'Triggers that could be earlier, and readers that race their writers'),
  verify: ask(`${TABLE}/verification`, "Have each system's agent check its jobs for a date", 'operator'),

  start: change('POST', `${TABLE}/cycles`, 'operator', 'Start a cycle'),
  history: read('/cycles', 'Cycles and missed starts, newest first'),
  wait: read(`${TABLE}/outcome`, 'Wait a while for a cycle to be no longer active'),
  report: read(`${TABLE}/report`, 'A cycle, with its workloads and steps'),
  workloads: read(`${TABLE}/workloads`, "A page of a cycle's workloads, filtered and sorted"),
  graph: read(`${TABLE}/graph`, 'The workloads around one, with their triggers'),
  halt: change('POST', `${TABLE}/halt`, 'operator', 'Start nothing more, from now or on reaching a workload'),
  resume: change('POST', `${TABLE}/resume`, 'operator', 'Go on after a halt'),
  refresh: change('POST', `${TABLE}/refresh`, 'operator', 'Close a cycle, keeping its history'),

  workload: read(WORKLOAD, 'A workload, with all its runs'),
  why: read(`${WORKLOAD}/why`, 'Why it waits, followed back to the root cause'),
  predecessors: read(`${WORKLOAD}/predecessors`, 'What it waits for'),
  successors: read(`${WORKLOAD}/successors`, 'What waits for it'),
  output: read(`${WORKLOAD}/output`, "A range of one step's output"),
  searchOutput: read(`${WORKLOAD}/output/search`, "The lines of one step's output that hold a text"),
  rerun: change('POST', `${WORKLOAD}/rerun`, 'operator', 'Run it again, leaving alone the successors that have run'),
  restart: change('POST', `${WORKLOAD}/restart`, 'operator', 'Run it again, and all its successors'),
  force: change('POST', `${WORKLOAD}/force`, 'admin', 'Start it regardless of triggers and time'),
  cancel: change('POST', `${WORKLOAD}/cancel`, 'operator', 'Stop it, or call off its retry'),
  complete: change('POST', `${WORKLOAD}/complete`, 'operator', 'Declare its result'),
  hold: change('POST', `${WORKLOAD}/hold`, 'operator', 'Keep it from starting'),
  bypass: change('POST', `${WORKLOAD}/bypass`, 'operator', 'Let its successors go on without it'),
  delete: change('POST', `${WORKLOAD}/delete`, 'operator', 'Take it out, with the triggers that name it'),
  undo: change('POST', `${WORKLOAD}/undo`, 'operator', 'Lift its flag'),

  agents: read('/agents', 'The agents, and the logins that were rejected'),
  addAgent: change('POST', '/agents', 'admin', 'Make a join token for a system'),
  removeAgent: change('DELETE', '/agents/:system', 'admin', 'Revoke the token of a system'),
  routeSystem: change('PUT', '/agents/:system/routing', 'operator', 'Drain a system, or send its work elsewhere'),
  rcmd: change('POST', '/agents/:system/commands', 'admin', 'Run a command on a system'),
  rjob: change('POST', '/agents/:system/jobs', 'admin', 'Run a member on a system'),
  errand: read('/errands/:errand', 'Wait a while for a remote command or job, and read its output', 'admin'),

  resources: read('/resources', 'Resources, with their holders and waiters'),
  changeResource: change('PUT', '/resources/:resource', 'operator', 'Change quantity or availability'),
  release: change('POST', `${WORKLOAD}/release`, 'operator', 'Free the resources that it kept after a failure'),
  conditions: read('/conditions', 'The named conditions that are set'),
  setCondition: change('PUT', '/conditions/:name', 'operator', 'Set a condition for a date'),
  clearCondition: change('DELETE', '/conditions/:name', 'operator', 'Clear a condition for a date'),
  calendars: read('/calendars', 'The loaded calendars'),
  calendar: read('/calendars/:name', 'A loaded calendar, or that of a loaded table'),
  loadCalendar: change('POST', '/calendars', 'admin', 'Load a calendar'),
  deleteCalendar: change('DELETE', '/calendars/:name', 'admin', 'Unload a calendar that no table names'),

  signIn: ask('/session', 'Sign in with a password or a one-time link. It needs no credential'),
  signOut: change('DELETE', '/session', 'viewer', 'End the session, or revoke the token, that makes this call'),
  me: read('/me', 'Who the caller is'),
  setPassword: change('PUT', '/users/:name/password', 'viewer', "Set one's own password or, as an admin, anybody's"),
  users: read('/users', 'The users', 'admin'),
  addUser: change('POST', '/users', 'admin', 'Add a user'),
  changeUser: change('PUT', '/users/:name', 'admin', "Change a user's role or tables"),
  removeUser: change('DELETE', '/users/:name', 'admin', 'Remove a user, with all sessions and tokens'),
  makeLink: change('POST', '/users/:name/link', 'admin', 'Make a link that signs a user in once'),
  tokens: read('/tokens', "One's own API tokens or, for an admin, everybody's"),
  addToken: change('POST', '/tokens', 'viewer', 'Make an API token for oneself or, as an admin, for anybody'),
  revokeToken: change('DELETE', '/tokens/:id', 'viewer', "Revoke one's own token or, as an admin, anybody's"),
  replaceLocalToken: change(
    'POST',
    '/local-token/replacement',
    'admin',
    "Replace the credential in the controllers' data folders",
  ),
  audit: read('/audit', 'Every change and sign-in, newest first', 'admin'),
} as const satisfies Record<string, Route>;

export type OperationName = keyof typeof ROUTES;
