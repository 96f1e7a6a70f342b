import type { Command } from './command.js';

/** A command as the overview lists it. Its code loads only when it runs. */
export interface CatalogueEntry {
  /** The words that select it. */
  readonly name: string;
  /** Its positional arguments, as help shows them. */
  readonly args?: string;
  readonly summary: string;
  readonly load: () => Promise<Command>;
}

/** Every command of the gopi tool. */
export const catalogue: readonly CatalogueEntry[] = [
  { name: 'info', summary: 'Describe the board', load: async () => (await import('./commands/info.js')).info },
  {
    name: 'pinout',
    summary: 'Draw the header, with the mode, level and owner of each pin',
    load: async () => (await import('./commands/pinout.js')).pinout,
  },
  {
    name: 'gpio get',
    args: 'PIN...',
    summary: 'Read pins',
    load: async () => (await import('./commands/gpio.js')).get,
  },
  {
    name: 'gpio set',
    args: 'PIN=LEVEL...',
    summary: 'Drive pins, and leave them driven',
    load: async () => (await import('./commands/gpio.js')).set,
  },
  {
    name: 'gpio watch',
    args: 'PIN...',
    summary: 'Print the edges of pins',
    load: async () => (await import('./commands/gpio.js')).watch,
  },
  {
    name: 'input list',
    summary: 'List keyboards, mice and other input devices',
    load: async () => (await import('./commands/input.js')).list,
  },
  {
    name: 'input watch',
    summary: 'Print input events, live or from a recording',
    load: async () => (await import('./commands/input.js')).watch,
  },
  {
    name: 'pwm set',
    args: 'PIN [DUTY]',
    summary: 'Put a PWM signal on a pin',
    load: async () => (await import('./commands/pwm.js')).set,
  },
  {
    name: 'i2c detect',
    summary: 'Find the chips on an I2C bus',
    load: async () => (await import('./commands/i2c.js')).detect,
  },
  {
    name: 'i2c get',
    args: 'ADDRESS [REGISTER]',
    summary: 'Read from a chip',
    load: async () => (await import('./commands/i2c.js')).get,
  },
  {
    name: 'i2c set',
    args: 'ADDRESS REGISTER [VALUE...]',
    summary: 'Write to a chip',
    load: async () => (await import('./commands/i2c.js')).set,
  },
  {
    name: 'spi transfer',
    args: 'BYTE...',
    summary: 'Send bytes, and print what comes back',
    load: async () => (await import('./commands/spi.js')).transfer,
  },
  {
    name: 'ir receive',
    summary: 'Print what the infrared receiver sees',
    load: async () => (await import('./commands/ir.js')).receive,
  },
  {
    name: 'ir send',
    args: 'CODE...',
    summary: 'Send buttons or codes',
    load: async () => (await import('./commands/ir.js')).send,
  },
  {
    name: 'ir learn',
    args: 'FILE [BUTTON...]',
    summary: 'Record the buttons of a remote',
    load: async () => (await import('./commands/ir.js')).learn,
  },
  {
    name: 'ir decode',
    args: 'FILE',
    summary: 'Print the protocol and scancode of each button in a file',
    load: async () => (await import('./commands/ir.js')).decode,
  },
  {
    name: 'recording info',
    args: 'FILE',
    summary: 'Check a recording, and say what it holds',
    load: async () => (await import('./commands/recording.js')).info,
  },
  {
    name: 'recording vcd',
    args: 'FILE [OUTPUT]',
    summary: 'Export a recording for PulseView, sigrok-cli or GTKWave',
    load: async () => (await import('./commands/recording.js')).vcd,
  },
  {
    name: 'new',
    args: 'DIR',
    summary: 'Write a new project',
    load: async () => (await import('./commands/new.js')).create,
  },
  {
    name: 'doctor',
    summary: 'Say what will work on this machine, and how to mend the rest',
    load: async () => (await import('./commands/doctor.js')).doctor,
  },
  {
    name: 'deploy',
    args: '[USER@HOST]',
    summary: 'Install the project on a Pi as a service',
    load: async () => (await import('./commands/deploy.js')).deploy,
  },
  {
    name: 'logs',
    args: 'USER@HOST',
    summary: 'Show the log of a deployed app',
    load: async () => (await import('./commands/logs.js')).logs,
  },
  {
    name: 'rollback',
    args: 'USER@HOST',
    summary: 'Go back to the release before',
    load: async () => (await import('./commands/rollback.js')).rollback,
  },
  {
    name: 'serve',
    summary: 'Share chosen pins, buses and input with other machines',
    load: async () => (await import('./commands/serve.js')).serve,
  },
  {
    name: 'pair',
    args: '[HOST...]',
    summary: 'Make the certificate and token that pair a laptop with a Pi',
    load: async () => (await import('./commands/pair.js')).pair,
  },
  {
    name: 'discover',
    args: '[TYPE]',
    summary: 'List the services on the local network',
    load: async () => (await import('./commands/discover.js')).discover,
  },
  {
    name: 'display list',
    summary: 'List the displays',
    load: async () => (await import('./commands/display.js')).list,
  },
  {
    name: 'display test',
    summary: 'Show a test picture',
    load: async () => (await import('./commands/display.js')).test,
  },
  {
    name: 'display snapshot',
    args: 'FILE',
    summary: 'Save what a display shows as a PNG file',
    load: async () => (await import('./commands/display.js')).snapshot,
  },
  {
    name: 'fonts list',
    args: '[PATH...]',
    summary: 'List the faces in font files and folders',
    load: async () => (await import('./commands/fonts.js')).list,
  },
];
