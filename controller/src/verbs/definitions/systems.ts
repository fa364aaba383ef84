// Agents, where work is sent, and the switches for the whole site.
import { invalid, Refusal } from '@estafet/shared/errors';
import { sameName } from '@estafet/shared/names';
import { printableLine } from '@estafet/shared/text/printable';
import { parseDuration } from '@estafet/shared/time/durations';
import { type Command, Option } from 'commander';
import type { Session } from '../session.ts';
import { paragraphs } from '../text/layout.ts';
import { alternateLines } from '../text/maintenance.ts';
import { toJson } from '../text/safe.ts';
import { renderAgents } from '../text/status.ts';
import { acting, change, type Changing, changing, confirm, group, show, type Showing, showing } from './define.ts';
import { type Timed, timed, timingOf } from './maintenance.ts';

export function addSystemVerbs(program: Command, session: Session): void {
  const { client } = session;
  const list = async (options: Showing): Promise<void> =>
    show(session, options, await client.call('agents', {}), renderAgents);

  const agents = group(program, 'agent', 'Let agents join, list them, and revoke them', 'agent add core');
  acting(
    agents,
    'add <system>',
    'Make a join token for a system, and print it alone on standard output',
    'agent add core',
  )
    .option('--replace', 'revoke the token that it has')
    .action(async (system: string, { replace, reason, json }: Changing & { replace?: boolean }) => {
      const added = await client.call('addAgent', { system, replace, reason });
      session.write(json ? toJson(added) : `${added.token}\n`);
      if (json) return;
      for (const warning of added.warnings) session.note(`Warning: ${printableLine(warning)}\n`);
      if (!session.style.terminal) return;
      session.note(
        `This token is shown once. On ${printableLine(added.system)}: ESTAFET_JOIN=TOKEN estafet-agent run\n`,
      );
    });
  showing(agents, 'list', 'List the agents, and the logins that were rejected', 'agent list').action(list);
  changing(agents, 'remove <system>', "Revoke a system's token", 'agent remove edge').action(
    async (system: string, options: Changing) => {
      await change(session, options, (common) => client.call('removeAgent', { system, ...common }), {
        caution: { question: () => 'Revoke it?' },
      });
    },
  );

  const systems = group(program, 'system', 'Drain a system, or send its work elsewhere', 'system drain core');
  const route = async (
    system: string,
    drained: boolean,
    alternate: string | undefined,
    options: Changing & Timed,
  ): Promise<void> => {
    await change(session, options, (common) =>
      client.call('routeSystem', { system, drained, alternate, ...timingOf(options), ...common }),
    );
  };
  showing(systems, 'list', 'List the systems, with their load and routing', 'system list').action(list);
  timed(
    changing(
      systems,
      'drain <system>',
      'Start nothing more on a system, now or in a maintenance window. What runs goes on',
      'system drain core',
      'system drain core --from 22:00 --for 2h',
      'system drain core --from "sun 02:00" --for 4h --weekly --timezone Europe/Berlin',
    ),
  ).action((system: string, options: Changing & Timed) => route(system, true, undefined, options));
  changing(
    systems,
    'undrain <system>',
    'Give a system its own work again, after a drain or a redirect, or in an open maintenance window',
    'system undrain core',
  ).action((system: string, options: Changing) => route(system, false, undefined, options));
  changing(
    systems,
    'redirect <system> <alternate>',
    "Start a system's waiting work on another",
    'system redirect core standby',
  ).action((system: string, alternate: string, options: Changing) => route(system, true, alternate, options));
  changing(
    systems,
    'alternate [system] [alternate]',
    "Move a system's waiting work to another while it stays away. Without that other, show the alternates",
    'system alternate core standby --after 5m',
    'system alternate core --remove',
  )
    .option('--after <duration>', 'how long it must have been away (default: 5m)', parseDuration)
    .addOption(new Option('--remove', 'it has no alternate any more').conflicts('after'))
    .action((system: string | undefined, alternate: string | undefined, options: AlternateOptions) =>
      actOnAlternate(session, system, alternate, options),
    );
}

type AlternateOptions = Changing & { after?: number; remove?: boolean };

async function actOnAlternate(
  session: Session,
  system: string | undefined,
  alternate: string | undefined,
  options: AlternateOptions,
): Promise<void> {
  const { client } = session;
  const { after: afterMs, remove } = options;
  if (remove) {
    if (system === undefined || alternate !== undefined)
      throw invalid('With --remove, name only the system whose alternate is to go.');
    await change(session, options, (common) => client.call('removeAlternate', { system, ...common }));
  } else if (system !== undefined && alternate !== undefined) {
    await change(session, options, (common) => client.call('setAlternate', { system, alternate, afterMs, ...common }));
  } else {
    if (afterMs !== undefined) throw invalid('Name the system and its alternate, as in: system alternate core standby');
    const named = (await client.call('agents', {})).agents.filter((each) =>
      sameName(each.system, system ?? each.system),
    );
    if (system !== undefined && named.length === 0) throw new Refusal('not-found', `There is no system "${system}".`);
    const agents = named.filter(({ whenAway }) => whenAway);
    show(session, options, { agents }, (shown, style) =>
      paragraphs(agents.length > 0 ? alternateLines(shown.agents, style) : ['No alternate is set.']),
    );
  }
}

export function addSwitchVerbs(program: Command, session: Session): void {
  const { client } = session;

  const submission = group(
    program,
    'submission',
    'Allow or forbid every start',
    'submission off --reason "database upgrade"',
  );
  const gateway = group(program, 'gateway', 'Let agents in, or turn them away', 'gateway on');
  for (const [word, on] of [
    ['on', true],
    ['off', false],
  ] as const) {
    changing(
      submission,
      word,
      on ? 'Let work start again' : 'Start nothing, in any table. What runs goes on',
      `submission ${word}`,
    ).action(async (options: Changing) => {
      await change(session, options, (common) => client.call('switchSubmission', { on, ...common }));
    });
    acting(
      gateway,
      word,
      on ? 'Let agents in again' : 'Turn all agents away. Their jobs go on',
      `gateway ${word}`,
    ).action(async (options: Changing) => {
      await change(session, options, (common) => client.call('switchGateway', { on, ...common }));
    });
  }

  acting(program, 'shutdown', 'Stop the controller. Running jobs go on', 'shutdown --yes').action(
    async (options: Changing) => {
      if (session.ask && !options.yes && !session.yes) await confirm(session, 'Stop the controller?');
      await change(session, options, (common) => client.call('shutdown', common));
    },
  );
}
