import assert from 'node:assert/strict';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { requireProgram } from '../support/system-packages.ts';
import { command, COMMANDS, execute } from './commands.ts';

const { version } = JSON.parse(fs.readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));

for (const [name, file] of Object.entries(COMMANDS) as [keyof typeof COMMANDS, string][]) {
  describe(name, () => {
    let dir: string;
    const inShell = async (shell: string[], script: string) => {
      const env = { PATH: `${dir}:${process.env.PATH}`, HOME: dir, TERM: 'dumb' };
      const { out, err } = await execute([...shell, '-c', script], { env, cwd: dir });
      assert.equal(err, '');
      return out.trim();
    };

    before(function () {
      this.timeout(0);
      for (const shell of ['zsh', 'fish'] as const) requireProgram(shell);
      dir = fs.mkdtempSync(join(tmpdir(), 'command-'));
      fs.symlinkSync(file, join(dir, name));
      fs.mkdirSync(join(dir, 'folder'));
    });
    after(() => fs.rmSync(dir, { recursive: true }));

    it("has the package's version", async () => {
      assert.deepEqual(await command(name, ['--version']), { code: 0, out: `${version}\n`, err: '' });
    });

    it('says in one line that it cannot run on an old Node or on Windows', async () => {
      const pretend = (change: string) => {
        fs.writeFileSync(join(dir, 'pretend.cjs'), `Object.defineProperty(${change});`);
        return execute([process.execPath, '--require', join(dir, 'pretend.cjs'), file, '--version']);
      };
      for (const old of ['18.20.4', '20.18.1', '21.7.3', '22.11.0']) {
        const { code, err } = await pretend(`process.versions, 'node', { value: '${old}' }`);
        assert.equal(code, 1);
        assert.match(err, new RegExp(`^Estafet needs Node 20.19.* is Node ${old}.*\n$`));
      }
      assert.equal((await pretend(`process.versions, 'node', { value: '24.0.0' }`)).code, 0);
      assert.match((await pretend(`process, 'platform', { value: 'win32' }`)).err, /^Estafet runs on Linux.*WSL 2.\n$/);
    });

    it('completes verbs, operands, options and their values in bash', async () => {
      const script = `eval "$(${name} completion bash)"
        handler=$(complete -p ${name} | awk '{ print $(NF - 1) }')
        try() { COMP_WORDS=(${name} "$@"); COMP_CWORD=$#; $handler; echo "[\${COMPREPLY[*]}]"; }
        try serv; try service ''; try service install --pr; try service --manager l; try service --data ''; try _`;
      const offers = '[service]\n[install uninstall]\n[--print]\n[launchd]\n[]\n[]';
      assert.equal(await inShell(['bash'], script), offers);
    });

    it('completes in fish, and falls back on files', async () => {
      const script = `${name} completion fish | source
        complete -C '${name} service --pr'; complete -C '${name} service --data fol'`;
      assert.match(await inShell(['fish'], script), /^--print\tshow the unit, and change nothing\nfolder\//);
    });

    it('completes in zsh, at a real prompt', async () => {
      const setUp = `autoload -U compinit; compinit -uD; eval "$(${name} completion zsh)"; bindkey "^I" complete-word`;
      const script = `zmodload zsh/zpty; zpty shell zsh -fi
        zpty -w shell '${setUp}; ${name}() { [[ $1 == __* ]] && command ${name} "$@" || print "<$*>" }; print RE""ADY'
        zpty -r shell said '*READY*'
        zpty -w shell $'${name} serv\\t unin\\t --data fol\\t'
        zpty -r shell said '*<service*>*'; print -r -- "<service\${said##*<service}"; zpty -d shell`;
      assert.match(await inShell(['zsh', '-f'], script), /^<service uninstall --data folder\/?>/);
    });
  });
}
