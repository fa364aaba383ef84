// Console messages and questions, and commands and jobs on other systems.
import { EXIT } from '@estafet/shared/errors';
import { parseDuration } from '@estafet/shared/time/durations';
import type { Command } from 'commander';
import type { Change } from '../../contract/shapes/cycles.ts';
import type { Session } from '../session.ts';
import { codeOf, paragraphs } from '../text/layout.ts';
import { safe, safeOutput, toJson } from '../text/safe.ts';
import { messageLine } from '../text/status.ts';
import { acting, change, type Changing, show, type Showing, showing, wholeNumber } from './define.ts';
import { isOver, nextWaitMs, patienceOf } from './outcome.ts';
import { pages } from './pages.ts';

type RemoteOptions = Changing & { timeout?: number; wait?: boolean };

const RCMD_TIMEOUT_MS = 5 * 60_000;

export function addMessageVerbs(program: Command, session: Session): void {
  const { client } = session;

  showing(program, 'messages', 'Show the latest console messages', 'messages --limit 200')
    .option('--limit <count>', 'how many', wholeNumber(1), 40)
    .option('--suppressed', 'include those that a rule keeps off the console')
    .option('--find <text>', 'only those that hold this text')
    .action(async (options: Showing & { limit: number; suppressed?: boolean; find?: string }) => {
      const page = await pages(options.limit, (paging) =>
        client.call('messages', { suppressed: options.suppressed, text: options.find, ...paging }),
      );
      show(session, options, page, ({ items }, style) =>
        paragraphs(
          items.length > 0 ? items.toReversed().map((message) => messageLine(message, style)) : ['No messages.'],
        ),
      );
    });

  acting(
    program,
    'wto <text...>',
    'Write a message to the console, where triggers and rules hear it',
    'wto RATES WAIVED',
  ).action(async (words: string[], options: Changing) => {
    await change(session, options, (common) => client.call('wto', { text: words.join(' '), ...common }));
  });

  acting(program, 'reply', 'Answer the question that a step has put', 'reply 7 GO')
    .argument('<number>', 'as `status` shows it', wholeNumber(0))
    .argument('<text...>')
    .action(async (number: number, words: string[], options: Changing) => {
      await change(session, options, (common) => client.call('reply', { number, text: words.join(' '), ...common }));
    });

  acting(
    program,
    'rcmd <system> <text...>',
    'Run shell text on a system, and show its output and code',
    "rcmd core 'df -h /data'",
  )
    .option('--timeout <duration>', 'stop waiting for it after this long (default: 5m)', parseDuration)
    .action(async (system: string, words: string[], options: RemoteOptions) => {
      const sent = await client.call('rcmd', { system, text: words.join(' '), reason: options.reason });
      await awaitSingleJob(session, sent, { timeout: RCMD_TIMEOUT_MS, ...options });
    });

  acting(
    program,
    'rjob <system> <member>',
    "Run a member of a system's job library, outside any cycle",
    'rjob core REINDEX --wait',
  )
    .option('--wait', 'wait for its end, and show its output and code')
    .option('--timeout <duration>', 'wait, but for no longer than this', parseDuration)
    .action(async (system: string, member: string, options: RemoteOptions) => {
      const send = (): Promise<Change> => client.call('rjob', { system, member, reason: options.reason });
      if (options.wait || options.timeout !== undefined) await awaitSingleJob(session, await send(), options);
      else {
        const { errand } = await change(session, options, send);
        if (!options.json && errand !== null) session.note(`To see how it ends: estafet output ${errand}\n`);
      }
    });

  showing(program, 'output <id>', "Show the output and code of a rule's job, an rcmd or an rjob", 'output 212-mxx4jhf7')
    .option('--timeout <duration>', 'stop waiting for its end after this long (default: 5m)', parseDuration)
    .action(async (errand: string, options: RemoteOptions) => {
      await awaitSingleJob(session, { errand, warnings: [] }, { timeout: RCMD_TIMEOUT_MS, ...options });
    });
}

async function awaitSingleJob(
  session: Session,
  sent: Pick<Change, 'errand' | 'warnings'>,
  { timeout, json }: RemoteOptions,
): Promise<void> {
  const { errand } = sent;
  if (errand === null) throw new Error('A remote command was accepted without an id.');
  for (const warning of safe(sent.warnings)) session.note(`Warning: ${warning}\n`);
  const patience = patienceOf(timeout, session.signal);
  let state;
  do state = await session.client.call('errand', { errand, waitMs: nextWaitMs(patience) });
  while (['waiting', 'running'].includes(state.status) && !isOver(patience));

  const { status, system, reason } = safe(state);
  const isGoing = status === 'waiting' || status === 'running';
  session.exitCode = status === 'ok' ? EXIT.done : isGoing ? EXIT.timedOut : EXIT.failed;
  if (json) return session.write(toJson({ errand, ...state }));
  session.write(safeOutput(state.output).replace(/(?<=[^\n])$/, '\n'));
  const outcome = isGoing
    ? `Gave up waiting. It is still ${status} on ${system}. To wait on: estafet output ${safe(errand)}`
    : `${system}: ${codeOf(safe(state)) || status}`;
  session.note(`${outcome}${reason === null ? '' : ` (${reason})`}\n`);
}
