// The simulated world around the board: a keyboard, a remote and sensors.
import type { AppView, SensorView } from '../protocol.js';
import { find, html } from './dom.js';
import { capitalise } from './format.js';
import { attachKeyboard } from './keyboard.js';
import { act, notify } from './link.js';

const fields = new Map<string, HTMLInputElement>();
let layout = '';

const UNITS: Readonly<Record<string, string>> = { celsius: '°C', pascals: 'Pa', percent: '%', volts: 'V' };

/** `temperatureCelsius` becomes `Temperature, °C`. */
function wordsOf(name: string): string {
  const words = name.replace(/([a-z])(?=[A-Z])/g, '$1 ').toLowerCase();
  return capitalise(
    words.replace(/ (celsius|pascals|percent|volts)$/, (_, unit: string) => `, ${UNITS[unit] ?? unit}`),
  );
}

function valueField({ id }: SensorView, name: string, isSwitch: boolean): HTMLElement {
  const input = html('input', isSwitch ? { type: 'checkbox' } : { type: 'number', step: 'any' });
  input.onchange = () => {
    const value = isSwitch ? input.checked : input.valueAsNumber;
    if (!Number.isNaN(value)) void act({ type: 'sensor', id, name, value });
  };
  fields.set(`${id} ${name}`, input);
  return html('label', { class: name.endsWith(']') ? 'field item' : 'field' }, html('span', {}, wordsOf(name)), input);
}

function registersField({ id }: SensorView): HTMLElement {
  const input = html('input', { placeholder: '00: 15 80', 'aria-label': 'Register and bytes', spellcheck: 'false' });
  const form = html('form', { class: 'field' }, html('span', {}, 'Registers'), input, html('button', {}, 'Set'));
  form.onsubmit = (event) => {
    event.preventDefault();
    const words = input.value.split(/[\s:,]+/).filter(Boolean);
    const [first, ...bytes] = words.map((word) => (/^(0x)?[\da-f]{1,4}$/i.test(word) ? parseInt(word, 16) : NaN));
    if (first !== undefined && bytes.length > 0 && !Number.isNaN(first) && !bytes.includes(NaN)) {
      void act({ type: 'registers', id, first, bytes });
    } else notify('Give a register and its bytes in hexadecimal, such as 00: 15 80.');
  };
  return form;
}

function sensorGroup(sensor: SensorView): HTMLElement {
  const { name, kind, values, hasRegisters } = sensor;
  const own = Object.entries(values).map(([key, value]) => valueField(sensor, key, typeof value === 'boolean'));
  const legend = html('legend', {}, kind || name, html('small', {}, kind ? name : ''));
  return html('fieldset', {}, legend, ...own, ...(hasRegisters ? [registersField(sensor)] : []));
}

/** Shows the values, but leaves alone the one that is being edited. */
export function showSensors(sensors: readonly SensorView[]): void {
  const wanted = JSON.stringify(sensors.map(({ values, ...rest }) => [rest, Object.keys(values)]));
  if (wanted !== layout) {
    layout = wanted;
    fields.clear();
    find('#sensors').replaceChildren(...sensors.map(sensorGroup));
  }
  for (const { id, values } of sensors) {
    for (const [name, value] of Object.entries(values)) {
      const input = fields.get(`${id} ${name}`);
      if (input && typeof value === 'boolean') input.checked = value;
      else if (input && input !== document.activeElement) input.value = String(Number(Number(value).toPrecision(6)));
    }
  }
}

/** Shows the controls that the app has a use for, and none on a real board. */
export function showControls({ mode, has }: AppView): void {
  find('#controls').hidden = mode !== 'simulated';
  find('#keyboard').hidden = !has.input;
  find('#remote').hidden = !has.infrared;
}

/** Connects the keyboard and the remote. */
export function attachControls(): void {
  attachKeyboard(find('#keyboard input', HTMLInputElement));
  find('#remote').onsubmit = (event) => {
    event.preventDefault();
    void act({ type: 'infrared', code: find('#code', HTMLInputElement).value });
  };
}
