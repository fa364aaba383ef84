// What a job runs: a command, a script, a member or a file watch. Anything else is held.
import { quoted } from '@estafet/shared/documents/faults';
import { invalid, Refusal } from '@estafet/shared/errors';
import { isName } from '@estafet/shared/names';
import { isBourneShell } from '../quoting.ts';
import type { Ledger } from '../report.ts';
import type { WrittenStep } from '../written.ts';
import type { Node } from './model.ts';
import { Script } from './script.ts';
import type { Variables } from './variables.ts';
import { fillWatch, isWatcher } from './watcher.ts';

const KIND = ['TASKTYPE', 'APPL_TYPE'];
const CONTENT = ['CMDLINE', 'INSTREAM_JCL', 'MEMNAME', 'FILE_NAME', 'MEMLIB', 'FILE_PATH', 'PRECMD', 'POSTCMD'];
const WINDOWS = /(^|[\s"])[a-z]:\\|\.(bat|cmd|ps1|exe|vbs)\b/i;
const UTILITY = /(^|[\s/;&|])(ctm[a-z]+|ecaqrtab|_exit|_sleep)\b/;
const HIGHEST_STATUS = 255;

export function fillBody(node: Node, variables: Variables, ledger: Ledger): void {
  const { element, workload } = node;
  const script = new Script(variables);
  try {
    if (isWatcher(element)) fillWatch(node, variables, script, ledger);
    else fillWork(node, variables, script);
    addCommandsAround(node, variables, script);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    // If the hold is lifted as it is, the job must fail rather than pass for done.
    const original =
      element.get('CMDLINE', 'INSTREAM_JCL') ||
      [element.get('MEMLIB'), element.get('MEMNAME')].filter(Boolean).join('/');
    const comments = original === '' ? [] : original.split(/\r?\n|\r/).map((line) => `# ${line}`.trimEnd());
    Object.assign(workload, {
      member: undefined,
      run: [...comments, 'echo "This job was not carried over by the import." >&2', 'exit 1\n'].join('\n'),
    });
    element.settle('dropped', [...KIND.slice(1), ...CONTENT], error.message);
    ledger.hold(workload, error.message);
  }
  element.settle('exact', [...KIND, 'USE_INSTREAM_JCL']);
  element.settle('exact', CONTENT, 'A job of this type does not use it.');
  passVariables(node, variables, script);
}

function fillWork(node: Node, variables: Variables, script: Script): void {
  const { element, workload } = node;
  const [task, application] = KIND.map((name) => element.word(name));
  if (task === 'DUMMY') return;
  if (application && application !== 'OS') {
    throw invalid(
      `It is a job of the plug-in ${quoted(element.get('APPL_TYPE'))}. Give it a command that does the same.`,
    );
  }
  const isEmbedded = element.isOn('USE_INSTREAM_JCL') || element.get('USE_INSTREAM_JCL', 'CMDLINE', 'MEMNAME') === '';
  if (isEmbedded && element.get('INSTREAM_JCL') !== '') return fillEmbedded(node, variables, script);
  if (task?.endsWith('COMMAND') || (element.get('CMDLINE') !== '' && (!task || element.get('MEMLIB') === ''))) {
    if (element.get('CMDLINE') === '')
      return element.settle(
        'approximate',
        ['TASKTYPE'],
        'Its command is empty, so it is a marker, which runs nothing.',
      );
    workload.run = script.command(element.get('CMDLINE'));
    return settleCommand(node, ['CMDLINE']);
  }
  const [library, member] = [element.get('MEMLIB', 'FILE_PATH'), element.get('MEMNAME', 'FILE_NAME')];
  if (member === '') throw invalid('The export does not say what it runs.');
  if (!/[/\\%]/.test(library) && isName(member.replace(/\.(sh|jcl)$/i, '')) && !variables.has('PARM1')) {
    workload.member = member.replace(/\.(sh|jcl)$/i, '');
    return element.settle(
      'approximate',
      ['MEMNAME', 'FILE_NAME', 'MEMLIB'],
      "It is now a member. Put it in the job library of the job's agent.",
    );
  }
  const path = script.word(
    'SCRIPT',
    variables.evaluate(library === '' ? member : `${library.replace(/\/$/, '')}/${member}`),
  );
  workload.run = [path, ...parameters(variables, script)].join(' ');
  settleCommand(node, ['MEMNAME', 'FILE_NAME', 'MEMLIB', 'FILE_PATH']);
}

function parameters(variables: Variables, script: Script): string[] {
  const numbers = new Set(variables.definitions.flatMap(({ name }) => /^PARM(\d+)$/.exec(name)?.[1] ?? []));
  return [...numbers].sort((a, b) => Number(a) - Number(b)).map((number) => script.translate(`%%PARM${number}`));
}

function fillEmbedded(node: Node, variables: Variables, script: Script): void {
  // Exports spell a line break %4E.
  const text = node.element.get('INSTREAM_JCL').replace(/%4E|\r\n?/g, '\n');
  if (/^\/\/\S* +JOB\b/.test(text))
    throw invalid('Its script is JCL. Save that in the job library, and name it with "member".');
  const [, shell] = /^#! ?(?:\/usr\/bin\/env +)?(\S+)/.exec(text) ?? [];
  if (shell !== undefined && !isBourneShell(shell))
    throw invalid(`Its script is for ${quoted(shell)}. Save it as a file, and run that.`);
  // A shell that is handed its text does not read the options on its first line.
  const options = /^#!.*sh +(-[euxv]+)\s*\n/.exec(text)?.[1];
  const given = parameters(variables, script);
  const opening = [options && `set ${options}`, given.length > 0 && `set -- ${given.join(' ')}`].filter(Boolean);
  node.workload.run = `${[...opening, script.translate(text.replace(/^#!.*\n/, '')).trim()].join('\n')}\n`;
  node.workload.shell = shell === '/bin/sh' ? undefined : shell;
  settleCommand(node, ['INSTREAM_JCL']);
}

function settleCommand({ element }: Node, names: string[]): void {
  const text = names.map((name) => element.get(name)).join(' ');
  const utility = UTILITY.exec(text)?.[2];
  if (WINDOWS.test(text))
    element.settle('approximate', names, 'It seems to be written for Windows, and is run by /bin/sh.');
  else if (utility !== undefined)
    element.settle('approximate', names, `It calls ${utility}, which comes with Control-M.`);
  else element.settle('exact', names);
}

function addCommandsAround({ element, workload }: Node, variables: Variables, script: Script): void {
  const [before, after] = ['PRECMD', 'POSTCMD'].map((name): WrittenStep[] => {
    const text = element.take(name) || variables.definitions.findLast((each) => each.name === name)?.text;
    if (!text?.trim()) return [];
    if (workload.member !== undefined) throw invalid(`A member can have no ${name}. Move that command into it.`);
    return [
      {
        name: name.toLowerCase(),
        run: script.translate(text),
        ok: HIGHEST_STATUS,
        if: name === 'POSTCMD' ? 'always' : undefined,
      },
    ];
  }) as [WrittenStep[], WrittenStep[]];
  if (before.length + after.length === 0) return;
  workload.steps = [...before, ...(workload.run === undefined ? [] : [{ name: 'main', run: workload.run }]), ...after];
  workload.run = undefined;
}

/** Those that no command names are passed on too, as a script may read them. */
function passVariables({ workload, element: owner }: Node, variables: Variables, script: Script): void {
  for (const { name, element } of variables.definitions) {
    let [fidelity, note]: ['exact' | 'approximate' | 'dropped', string] = ['exact', ''];
    try {
      if (name.startsWith('\\') || name.startsWith('@'))
        [fidelity, note] = ['approximate', 'Other jobs do not see it.'];
      if (/^(?!FileWatch)[A-Z][A-Z\d]+-/i.test(name) && !/^(OS)?$/.test(owner.word('APPL_TYPE')))
        [fidelity, note] = ['dropped', 'It is a setting of a plug-in.'];
      else if (!/^(FileWatch-|(PRE|POST)CMD$)/i.test(name)) script.bind(name, variables.valueOf(name));
      if (script.tamed.has(name))
        [fidelity, note] = [
          'approximate',
          'Quotes and other signs of the shell in its value now reach the command as plain text.',
        ];
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      [fidelity, note] = ['dropped', error.message];
    }
    if (element.unsettled !== undefined || fidelity !== 'exact') element.settleWhole(fidelity, note);
  }
  workload.env = Object.fromEntries(script.env);
  if (workload.run !== undefined) workload.run = script.complete(workload.run);
  for (const step of workload.steps ?? []) step.run = script.complete(step.run);
}
