// Completion for shells. Their scripts only ask the command, so an upgrade never leaves them out of date.
import { Argument, type Command, type Option } from 'commander';
import { addVerb } from './command-line.ts';

interface Candidate {
  word: string;
  description: string;
}

const ASK = '__complete';

/** Each falls back on file names when the command has nothing to offer. */
const SCRIPTS = {
  bash: (name: string, handler: string) => `${handler}() {
  local IFS=$'\\n'
  COMPREPLY=($(${name} ${ASK} -- "\${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null | cut -f1))
}
complete -o default -F ${handler} ${name}`,
  zsh: (name: string, handler: string) => `#compdef ${name}
${handler}() {
  local -a found
  found=(\${(f)"$(${name} ${ASK} -- "\${(@)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#found )); then
    found=("\${(@)found/$'\\t'/:}")
    _describe ${name} found
  else
    _files
  fi
}
if [[ $funcstack[1] == _${name} ]]; then ${handler} "$@"; else compdef ${handler} ${name}; fi`,
  fish: (name: string, handler: string) => `function ${handler}
  set -l current (commandline -ct)
  set -l found (${name} ${ASK} -- (commandline -opc)[2..-1] "$current" 2>/dev/null)
  if set -q found[1]
    printf '%s\\n' $found
  else
    __fish_complete_path "$current"
  end
end
complete -c ${name} -f -a '(${handler})'`,
};

export function addCompletionVerb(program: Command): void {
  const name = program.name();
  addVerb(
    program,
    'completion',
    'Print a script that completes verbs and options in your shell.',
    `echo 'eval "$(${name} completion bash)"' >> ~/.bashrc`,
    `${name} completion fish > ~/.config/fish/completions/${name}.fish`,
  )
    .addArgument(new Argument('<shell>', 'the shell to complete in').choices(Object.keys(SCRIPTS)))
    .action((shell: keyof typeof SCRIPTS) => {
      process.stdout.write(`${SCRIPTS[shell](name, `_${name.replaceAll('-', '_')}_complete`)}\n`);
    });
  program.command(`${ASK} [words...]`, { hidden: true }).action((words: string[]) => {
    for (const { word, description } of complete(program, words)) {
      process.stdout.write(`${word}\t${description.split(/\.(?:\s|$)|\n/, 1)[0]}\n`);
    }
  });
}

/** `words` follow the command's name, and the last is the one being typed. */
function complete(program: Command, words: readonly string[]): Candidate[] {
  const typed = words.at(-1) ?? '';
  let command = program;
  let operands = 0;
  let awaitingValue: Option | undefined;
  for (const word of words.slice(0, -1)) {
    const verb = command.commands.find((other) => [other.name(), ...other.aliases()].includes(word));
    if (word === '--') return [];
    // Bash makes three words of --data=DIR.
    if (word === '=') continue;
    if (awaitingValue) awaitingValue = undefined;
    else if (word.startsWith('-')) {
      awaitingValue = command.options.find(({ long, short, required }) => required && [long, short].includes(word));
    } else if (verb && operands === 0) command = verb;
    else operands++;
  }
  const candidates = awaitingValue ? choicesOf(awaitingValue) : candidatesIn(command, operands, typed);
  return candidates.filter(({ word }) => word.startsWith(typed));
}

function candidatesIn(command: Command, operands: number, typed: string): Candidate[] {
  const help = command.createHelp();
  if (typed.startsWith('-')) {
    return help.visibleOptions(command).flatMap(({ long, description }) => (long ? { word: long, description } : []));
  }
  const verbs = operands === 0 ? help.visibleCommands(command) : [];
  return [
    ...verbs.map((verb) => ({ word: verb.name(), description: verb.description() })),
    ...choicesOf(command.registeredArguments[operands]),
  ];
}

function choicesOf(taker: Option | Argument | undefined): Candidate[] {
  return taker?.argChoices?.map((word) => ({ word, description: '' })) ?? [];
}
