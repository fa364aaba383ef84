import { join } from 'node:path';
import { UNDER_LAUNCHD } from '../command-line.ts';
import { SERVICE_FOLDERS } from '../settings.ts';
import type { Choices, Manager, Service } from './definition.ts';

const label = ({ role }: Pick<Service, 'role'>): string => `estafet.${role}`;
const unitPath = (service: Pick<Service, 'role'>): string => `/Library/LaunchDaemons/${label(service)}.plist`;
const logPath = ({ dataFolder }: Service): string => join(dataFolder, 'service.log');

export const launchd: Manager = {
  stateFolder: SERVICE_FOLDERS.darwin,
  sign: '/bin/launchctl',
  unitPath,
  unit,
  choicesIn,
  // Whatever is in that folder is loaded at boot.
  enable: () => [],
  disable: () => [],
  start: (service) => [['launchctl', 'bootstrap', 'system', unitPath(service)]],
  stop: (service) => [['launchctl', 'bootout', `system/${label(service)}`]],
  logCommand: (service) => `sudo tail -f ${logPath(service)}`,
};

function unit(service: Service): string {
  return `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
  <key>Label</key>${string(label(service))}
  <key>ProgramArguments</key>
  <array>
    ${service.argv.map(string).join('\n    ')}
  </array>
  <key>UserName</key>${string(service.account)}
  <key>WorkingDirectory</key>${string(service.home)}
  <key>StandardErrorPath</key>${string(logPath(service))}
  <!-- Otherwise macOS throttles the processor and disk, for the service and for every job that it starts. -->
  <key>ProcessType</key><string>Interactive</string>
  <key>RunAtLoad</key><true/>
  <!-- Wrong settings do not mend by trying again. With this, they end the service with 0. -->
  <key>EnvironmentVariables</key>
  <dict>
    <key>${UNDER_LAUNCHD}</key><string>1</string>
  </dict>
  <key>KeepAlive</key>
  <dict>
    <key>SuccessfulExit</key><false/>
  </dict>
  <!-- Jobs outlive a restart of the service, and are adopted afterwards. -->
  <key>AbandonProcessGroup</key><true/>
</dict>
</plist>
`;
}

function choicesIn(unit: string): Choices {
  const stringAfter = (element: string): string | undefined => {
    const text = new RegExp(`${element}\\s*<string>([^<]*)`).exec(unit)?.[1];
    return text?.replace(/&#(\d+);/g, (_, code: string) => String.fromCharCode(Number(code)));
  };
  return { account: stringAfter('<key>UserName</key>'), dataFolder: stringAfter(string('--data')) };
}

function string(text: string): string {
  return `<string>${text.replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`)}</string>`;
}
