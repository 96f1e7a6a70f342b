// The scrolling waveforms.
import { KEPT, type PinView, type Step, type Update } from '../protocol.js';
import { find, html, setText } from './dom.js';
import { formatFrequency, formatNumber, formatPercent, formatSpan } from './format.js';
import { drawLane, endOf, stepAt, type Lane } from './lane.js';

const SPANS = { '10 ms': 10, '100 ms': 100, '1 s': 1000, '10 s': 10_000, '1 min': 60_000 };
const LANE_HEIGHT = 40;
const AXIS_HEIGHT = 20;
const LABEL_WIDTH = 116;
const FRAME_MS = 33;
/** The right edge trails the present, since the news of it is still on its way. */
const LAG_MS = 70;
/** Without word from the app, time stops after this long. */
const COAST_MS = 1500;

type Traces = Map<number, Step[]>;

function describe(step: Step | undefined): string {
  if (step?.pwm) return `${formatPercent(step.pwm.dutyCycle)} ${formatFrequency(step.pwm.period)}`;
  return !step || step.level === null ? 'free' : step.level ? 'high' : 'low';
}

function measure(step: Step, next: Step | undefined, time: number): string {
  if (step.edges > 1 && time <= step.end) {
    const length = step.end - step.t;
    const rate = length > 0 ? `, ${formatFrequency((2 * length) / (step.edges - 1))}` : '';
    return `${formatNumber(step.edges)} edges in ${formatSpan(length)}${rate}`;
  }
  if (step.pwm) return `${formatSpan(step.pwm.dutyCycle * step.pwm.period)} every ${formatSpan(step.pwm.period)}`;
  if (step.seen !== undefined) return time < endOf(step, next) ? `${describe(step)} when looked at` : 'not looked at';
  return next ? `${describe(step)} for ${formatSpan(next.t - step.end)}` : describe(step);
}

/** A lane for each pin that has been used. */
export class Waveforms {
  readonly #canvas = find('#scope', HTMLCanvasElement);
  readonly #style = getComputedStyle(document.documentElement);
  readonly #live: Traces = new Map();
  readonly #pins = new Map<number | null, PinView>();
  #paused: { readonly traces: Traces; to: number } | undefined;
  #span = SPANS['10 s'];
  #clock = { now: 0, heardAt: 0 };
  #drawnAt = 0;
  #scene = '';
  #pointer: { readonly x: number; readonly y: number } | undefined;

  constructor() {
    const buttons = Object.entries(SPANS).map(([label, span]) => {
      const button = html('button', { 'aria-pressed': String(span === this.#span) }, label);
      button.onclick = () => {
        this.#span = span;
        for (const each of buttons) each.setAttribute('aria-pressed', String(each === button));
      };
      return button;
    });
    find('#spans').append(...buttons);
    find('#pause').onclick = () => this.#togglePause();
    this.#canvas.onpointermove = ({ offsetX: x, offsetY: y, buttons: down }) => {
      const pixels = this.#canvas.clientWidth - LABEL_WIDTH;
      if (this.#paused && down && this.#pointer) this.#paused.to -= ((x - this.#pointer.x) / pixels) * this.#span;
      this.#pointer = { x, y };
    };
    this.#canvas.onpointerleave = () => (this.#pointer = undefined);
    requestAnimationFrame(this.#animate);
  }

  clear(): void {
    this.#live.clear();
  }

  take({ now, traces = {}, header = [] }: Update): void {
    this.#clock = { now, heardAt: performance.now() };
    for (const view of header) this.#pins.set(view.pin, view);
    for (const [pin, news] of Object.entries(traces)) {
      const steps = this.#live.get(Number(pin)) ?? [];
      if (steps.at(-1)?.id === news[0]?.id) steps.pop();
      this.#live.set(Number(pin), steps.concat(news).slice(-KEPT.steps));
    }
  }

  #present(): number {
    return this.#clock.now + Math.min(performance.now() - this.#clock.heardAt, COAST_MS) - LAG_MS;
  }

  #togglePause(): void {
    this.#paused = this.#paused ? undefined : { traces: structuredClone(this.#live), to: this.#present() };
    find('#pause').setAttribute('aria-pressed', String(this.#paused !== undefined));
    this.#canvas.classList.toggle('paused', this.#paused !== undefined);
  }

  readonly #animate = (time: number): void => {
    requestAnimationFrame(this.#animate);
    if (time - this.#drawnAt < FRAME_MS || this.#canvas.clientWidth === 0) return;
    // A picture that stands still is not drawn again.
    const scene = JSON.stringify([
      this.#paused?.to ?? this.#present(),
      !this.#paused,
      this.#span,
      this.#pointer,
      this.#canvas.clientWidth,
    ]);
    if (scene !== this.#scene) this.#draw();
    this.#drawnAt = time;
    this.#scene = scene;
  };

  #color(name: string): string {
    return this.#style.getPropertyValue(`--${name}`);
  }

  #draw(): void {
    const traces = [...(this.#paused?.traces ?? this.#live)].sort(([a], [b]) => a - b);
    const [width, height] = [this.#canvas.clientWidth, Math.max(1, traces.length) * LANE_HEIGHT + AXIS_HEIGHT];
    const context = this.#prepare(width, height);
    const to = this.#paused?.to ?? this.#present();
    const frame = { left: LABEL_WIDTH, right: width - 1, from: to - this.#span, to };
    this.#drawAxis(context, frame, height);
    let measured = this.#paused ? 'Drag to go back' : '';
    traces.forEach(([pin, steps], row) => {
      const top = row * LANE_HEIGHT;
      const current = steps[stepAt(steps, to)];
      const color = this.#color(current?.pwm ? 'pwm' : this.#pins.get(pin)?.mode === 'output' ? 'output' : 'input');
      drawLane(context, { ...frame, high: top + 8, low: top + LANE_HEIGHT - 8 }, steps, color);
      this.#drawLabels(context, { pin, top, color }, steps, frame);
      const { x = 0, y = -1 } = this.#pointer ?? {};
      if (x < LABEL_WIDTH || Math.floor(y / LANE_HEIGHT) !== row) return;
      const time = frame.from + ((x - LABEL_WIDTH) / (width - LABEL_WIDTH)) * this.#span;
      const index = stepAt(steps, time);
      context.fillRect(x, 0, 1, height - AXIS_HEIGHT);
      if (steps[index]) measured = `GPIO${pin} ${measure(steps[index], steps[index + 1], time)}`;
    });
    setText(find('#measure'), traces.length === 0 ? 'The app has used no pin yet' : measured);
    this.#canvas.setAttribute('aria-label', `Waveforms of ${traces.map(([pin]) => `GPIO${pin}`).join(', ')}`);
  }

  #drawLabels(
    context: CanvasRenderingContext2D,
    { pin, top, color }: { pin: number; top: number; color: string },
    steps: readonly Step[],
    { from, to }: Pick<Lane, 'from' | 'to'>,
  ): void {
    const index = stepAt(steps, to);
    const step = steps[index];
    const state = step && to > endOf(step, steps[index + 1]) ? 'unknown' : describe(step);
    const owner = this.#pins.get(pin)?.owner?.slice(0, 9);
    Object.assign(context, { textAlign: 'left', font: `600 12px ${this.#color('mono')}`, fillStyle: color });
    context.fillText(`GPIO${pin}`, 0, top + 18);
    Object.assign(context, { font: `11px ${this.#color('mono')}`, fillStyle: this.#color('muted') });
    context.fillText(owner && !step?.pwm ? `${state} · ${owner}` : state, 0, top + 32, LABEL_WIDTH - 6);
    const [first] = steps;
    if (first && first.id > 0 && first.t > from + (to - from) / 4)
      context.fillText('not kept', LABEL_WIDTH + 6, top + 24);
  }

  #prepare(width: number, height: number): CanvasRenderingContext2D {
    const size = { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) };
    if (this.#canvas.width !== size.width || this.#canvas.height !== size.height) Object.assign(this.#canvas, size);
    this.#canvas.style.height = `${height}px`;
    const context = this.#canvas.getContext('2d') as CanvasRenderingContext2D;
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, width, height);
    return context;
  }

  #drawAxis(context: CanvasRenderingContext2D, { left, right }: Pick<Lane, 'left' | 'right'>, height: number): void {
    const divisions = right - left < 500 ? 4 : 10;
    context.font = `10px ${this.#color('mono')}`;
    for (let division = 0; division <= divisions; division++) {
      const x = Math.round(right - ((right - left) * division) / divisions);
      context.fillStyle = this.#color('line');
      context.fillRect(x, 0, 1, height - AXIS_HEIGHT);
      context.fillStyle = this.#color('muted');
      context.textAlign = division === 0 ? 'right' : 'center';
      const label =
        division === 0 ? (this.#paused ? '0' : 'now') : `−${formatSpan((this.#span * division) / divisions)}`;
      context.fillText(label, x, height - 5);
    }
  }
}
