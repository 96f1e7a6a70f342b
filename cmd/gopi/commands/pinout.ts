import { flag, printable } from 'gopi';
import { gpio, type Gpio, type PinInfo } from 'gopi/gpio';
import { hardware, type HeaderPin } from 'gopi/hardware';
import { defineCommand, listingFlags } from '../command.js';
import { printJson } from '../output.js';

type Position = HeaderPin & { readonly [Field in 'mode' | 'level' | 'pull' | 'owner']: PinInfo[Field] | null };
type Cell = readonly [text: string, style?: string];

// Select Graphic Rendition parameters.
const STYLE = { dim: '2', high: '1;32', output: '1', alt: '35', owner: '36', gpio: '32' };
const POWER_STYLES: Readonly<Record<string, string>> = { '5V': '31', '3V3': '33', GND: '90' };
const SHORT_MODES: Readonly<Record<string, string>> = { input: 'in', output: 'out' };

function survey(driver: Gpio, position: HeaderPin, probe: boolean): Position {
  if (position.pin === null || !driver.pins.includes(position.pin)) {
    return { ...position, mode: null, level: null, pull: null, owner: null };
  }
  const { mode, level, pull, owner } = driver.info(position.pin);
  return { ...position, mode, level: level ?? (probe && !owner ? driver.readPin(position.pin) : null), pull, owner };
}

/** One side of a row, from the middle outwards. */
function cellsOf({ physical, name, mode, level, pull, owner }: Position): Cell[] {
  const color = POWER_STYLES[name] ?? STYLE.gpio;
  const modeStyle = mode === 'output' ? STYLE.output : mode?.startsWith('alt') ? STYLE.alt : undefined;
  return [
    [physical === 1 ? '■' : '●', color],
    [String(physical), STYLE.dim],
    [name, color],
    [mode === null ? '' : (SHORT_MODES[mode] ?? mode), modeStyle],
    [mode === null ? '' : level === null ? '?' : level ? 'high' : 'low', level ? STYLE.high : STYLE.dim],
    [pull === 'up' ? '↑' : pull === 'down' ? '↓' : '', STYLE.dim],
    [printable(owner ?? ''), STYLE.owner],
  ];
}

function draw(positions: readonly Position[], colored: boolean): string {
  const sides = positions.map(cellsOf);
  const widthOf = (column: number): number => Math.max(...sides.map((cells) => cells[column]?.[0].length ?? 0));
  const render = (cells: readonly Cell[], onLeft: boolean): string[] =>
    cells.flatMap(([text, style], column) => {
      const padding = ' '.repeat(widthOf(column) - text.length);
      const painted = colored && style && text ? `\x1b[${style}m${text}\x1b[0m` : text;
      return widthOf(column) === 0 ? [] : [onLeft ? padding + painted : painted + padding];
    });
  const rows: string[] = [];
  for (let index = 0; index < sides.length; index += 2) {
    const [left = [], right = []] = sides.slice(index, index + 2);
    rows.push(` ${[...render(left, true).reverse(), ...render(right, false)].join(' ')}`.trimEnd());
  }
  return rows.join('\n');
}

function terminalTakesColor(): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (FORCE_COLOR) return FORCE_COLOR !== '0';
  return !NO_COLOR && TERM !== 'dumb' && process.stdout.isTTY;
}

/** `gopi pinout` */
export const pinout = defineCommand({
  modules: [hardware, gpio],
  flags: {
    ...listingFlags,
    color: flag.choice('auto', 'When to use colour', ['auto', 'always', 'never']),
    probe: flag.bool(
      false,
      'Claim free pins for a moment to read unknown levels. This can cut off a bus that uses them',
    ),
  },
  main(app) {
    const positions = app.hardware.header.map((position) => survey(app.gpio, position, app.flags.probe));
    if (app.flags.json) {
      printJson(positions);
      return;
    }
    const colored = app.flags.color === 'always' || (app.flags.color === 'auto' && terminalTakesColor());
    console.log('%s\n\n%s', printable(`${app.hardware.board.model}, ${app.gpio.chip}`), draw(positions, colored));
    if (!app.flags.probe && positions.some(({ mode, level }) => mode !== null && level === null)) {
      console.log('\n? is a level that cannot be seen without claiming the pin. -probe reads those of free pins.');
    }
  },
});
