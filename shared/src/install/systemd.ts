import { relative } from 'node:path';
import { EXIT } from '../errors.ts';
import { SERVICE_FOLDERS } from '../settings.ts';
import type { Choices, Manager, Service } from './definition.ts';

const unitName = ({ name }: Pick<Service, 'name'>): string => `${name}.service`;

export const systemd: Manager = {
  stateFolder: SERVICE_FOLDERS.linux,
  sign: '/run/systemd/system',
  unitPath: (service) => `/etc/systemd/system/${unitName(service)}`,
  unit,
  choicesIn,
  accountFile({ name, account, role, home }) {
    const path = `/etc/sysusers.d/${name}.conf`;
    const text = `u ${account} - "Estafet ${role}" ${home}\n`;
    return { path, text, apply: (root) => ['systemd-sysusers', `--root=${root}`, `${name}.conf`] };
  },
  enable: (service, root) => [['systemctl', ...within(root), 'enable', unitName(service)]],
  disable: (service, root) => [['systemctl', ...within(root), 'disable', unitName(service)]],
  start: (service) => [
    ['systemctl', 'daemon-reload'],
    ['systemctl', 'start', unitName(service)],
  ],
  stop: (service) => [['systemctl', 'stop', unitName(service)]],
  logCommand: ({ name }) => `journalctl -u ${name} -f`,
};

function within(root: string): string[] {
  return root === '/' ? [] : [`--root=${root}`];
}

function unit({ role, name, argv, account, dataFolder, home }: Service): string {
  const stateDirectory = relative('/var/lib', dataFolder);
  const state = /^\w[\w/-]*$/.test(stateDirectory) ? `StateDirectory=${stateDirectory}\nStateDirectoryMode=0700\n` : '';
  const [program = '', ...words] = argv;
  return `[Unit]
Description=Estafet ${role}
Wants=network-online.target
After=network-online.target remote-fs.target nss-user-lookup.target time-sync.target
RequiresMountsFor=${quote(dataFolder)}
StartLimitIntervalSec=0

[Service]
Type=exec
ExecStart=${[program, ...words.map((word) => word.replaceAll('$', '$$$$'))].map(quote).join(' ')}
User=${account}
WorkingDirectory=${home}
${state}SyslogIdentifier=${name}
Restart=on-failure
RestartSec=3
# Wrong settings do not mend by trying again.
RestartPreventExitStatus=${EXIT.badInput}
# Jobs outlive a restart of the service, and are adopted afterwards.
KillMode=process
# A job that runs out of memory or processes must not take the service with it.
OOMPolicy=continue
TasksMax=infinity

[Install]
WantedBy=multi-user.target
`;
}

function choicesIn(unit: string): Choices {
  const [, quoted, bare] = /^ExecStart=.*? --data (?:"((?:\\.|[^"\\])*)"|([^\s"]+))/m.exec(unit) ?? [];
  return { account: /^User=(\S+)/m.exec(unit)?.[1], dataFolder: bare ?? quoted?.replace(/[\\%$](.)/g, '$1') };
}

function quote(word: string): string {
  return /^[\w@+=:,./-]+$/.test(word) ? word : `"${word.replace(/["\\]/g, '\\$&').replaceAll('%', '%%')}"`;
}
