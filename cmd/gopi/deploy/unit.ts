import type { Service } from './project.js';
import { unitText, unitWord } from './quoting.js';

/** What differs between units. */
export interface UnitSettings {
  /** Node's arguments. */
  readonly command: readonly string[];
  readonly groups: readonly string[];
  readonly network: boolean;
  readonly timeoutMs: number;
}

/** Writes a release's unit. The installer fills in `@release@` and `@node@`, and drops groups that the Pi lacks. */
export function unitFile({ name, id }: Service, { command, groups, network, timeoutMs }: UnitSettings): string {
  const lines = [
    `# Written by gopi deploy, and replaced by each release. Make changes with "systemctl edit gopi-${id}".`,
    '[Unit]',
    `Description=${unitText(name)}`,
    ...(network ? ['After=network.target'] : []),
    // Nobody is there to start it again, so it never gives up.
    'StartLimitIntervalSec=0',
    '',
    '[Service]',
    'Type=notify',
    'WorkingDirectory=@release@/app',
    `ExecStart=@node@ ${command.map(unitWord).join(' ')}`,
    `SyslogIdentifier=${id}`,
    `TimeoutStartSec=${Math.ceil(timeoutMs / 1000)}`,
    'TimeoutStopSec=20',
    'WatchdogSec=30',
    'Restart=on-failure',
    'RestartSec=2',
    // The watchdog's SIGABRT would write the whole process to the SD card.
    'LimitCORE=0',
    'DynamicUser=yes',
    ...groups.map((group) => `SupplementaryGroups=${group}`),
    `StateDirectory=gopi-${id}`,
    `Environment=HOME=%S/gopi-${id} NODE_ENV=production`,
    '',
    '[Install]',
    'WantedBy=multi-user.target',
  ];
  return `${lines.join('\n')}\n`;
}
