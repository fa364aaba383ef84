// What a warm shell is sent. It is one compound command, so a shell that gets only part of it runs none of it.
// Everything that comes from a user is quoted as one word, and the step's own text is read only by `eval`.
import { type Account, switchTo } from '../../job/accounts.ts';
import type { Invocation } from './launcher.ts';
import { isShellVariable, SHELL } from '../../job/environment.ts';

/** As a shell reports a command that it could not run. */
const CANNOT_RUN = 126;

/**
 * `stem` names the step's files in the shell's current folder, and needs no quotes. The first line that the shell prints
 * tells its supervisor where the rest goes.
 */
export function stepScript(stem: string, claimLine: string, invocation: Invocation): string {
  return `{ exec </dev/null
true >>${stem}.out || exit
echo "${claimLine} $$" >>${stem}.claim && read -r first <${stem}.claim && [ "$first" = "${claimLine} $$" ] || exit
echo ${stem}.out
exec 2>&1
${invocation.account ? asAccount(invocation, invocation.account) : body(invocation)}
exit; }\n`;
}

/**
 * The step's variables and folder take effect only after the switch, so that they cannot steer a privileged program.
 * The account is given the pipe, or it could not open /dev/stdout.
 */
function asAccount(invocation: Invocation, account: Account): string {
  const script = `{ exec </dev/null\n${body(invocation)}\nexit; }\n`;
  return `chown ${account.uid} /dev/fd/1 2>/dev/null
printf %s ${quote(script)} | ${[...switchTo(account), SHELL, '-s'].map(quote).join(' ')}`;
}

function body({ command, env, dir, stdinPath }: Invocation): string {
  const [exported, others]: [string[], string[]] = [[], []];
  for (const [name, value] of env) (isShellVariable(name) ? exported : others).push(`${name}=${value}`);
  const lines = [`cd ${quote(dir)} || exit ${CANNOT_RUN}`, 'unset first OLDPWD'];
  if (stdinPath !== undefined) lines.push(`exec <${quote(stdinPath)}`);
  if (exported.length > 0) lines.push(`export ${exported.map(quote).join(' ')}`);
  if ('script' in command) lines.push(`eval ${quote(` ${command.script}`)}`);
  else {
    // No shell can hold a name such as DD_IN#1.
    const argv = others.length > 0 ? ['/usr/bin/env', '--', ...others, ...command.argv] : command.argv;
    lines.push(`exec ${argv.map(quote).join(' ')}`);
  }
  return lines.join('\n');
}

export function quote(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}
