// The app and its modules, each above what it requires. A module that is required has a rail, which its dependents join.
import type { AppView, NodeView } from '../protocol.js';
import { find, html, svg } from './dom.js';

const RAIL_GAP = 14;
const RAIL_COLORS = ['i2c', 'spi', 'pwm', 'output', 'input'];
/** From the top of a row to the middle of its first line. */
const JOINT = 13;

const graph = find('#graph');
const wires = svg('svg', { 'aria-hidden': 'true' });
let rows = new Map<NodeView, HTMLElement>();

function row({ name, state, health, requires, problems, workers }: NodeView): HTMLElement {
  const isWell = health === 'ok' || health === 'hint';
  const tone = state === 'failed' ? 'error' : !isWell ? health : state === 'running' ? 'ok' : 'quiet';
  const note = state !== 'running' ? state : requires.length > 0 ? `requires ${requires.join(', ')}` : '';
  return html(
    'div',
    { class: 'node', 'data-tone': tone },
    html('h3', {}, name, html('small', {}, note)),
    ...workers.map(({ name, detail, state }) =>
      html('p', {}, name, html('small', {}, detail && `${detail}, ${state}`)),
    ),
    ...problems.map(({ severity, message }) => html('p', { class: 'problem', 'data-tone': severity }, message)),
  );
}

/** Those that others require, from the top. Their rails go from right to left, so that few lines cross. */
const railed = (): NodeView[] =>
  [...rows.keys()].filter(({ name }) => [...rows.keys()].some(({ requires }) => requires.includes(name)));

function drawRails(): void {
  const targets = railed();
  const edge = (targets.length + 0.5) * RAIL_GAP;
  const yOf = (node: NodeView): number => (rows.get(node)?.offsetTop ?? 0) + JOINT;
  graph.style.paddingLeft = `${targets.length > 0 ? edge : 0}px`;
  const rails = targets.map((target, index) => {
    const [x, bottom] = [edge - (index + 1) * RAIL_GAP, yOf(target) - 3];
    const joins = [...rows.keys()]
      .filter(({ requires }) => requires.includes(target.name))
      .map((node) => yOf(node) + 3);
    const branches = joins.map((y) => `M${edge} ${y}H${x + 6}q-6 0 -6 6`).join('');
    const trunk = `M${x} ${Math.min(...joins) + 6}V${bottom - 6}q0 6 6 6H${edge}m-4 -3l4 3l-4 3`;
    const rail = svg('path', { d: branches + trunk });
    rail.style.stroke = `var(--${RAIL_COLORS[index % RAIL_COLORS.length] ?? ''})`;
    return rail;
  });
  wires.replaceChildren(...rails);
}

new ResizeObserver(drawRails).observe(graph);

/** Shows the graph. */
export function showGraph({ node, modules }: AppView): void {
  find('#modules').hidden = false;
  rows = new Map([node, ...[...modules].reverse()].map((each) => [each, row(each)]));
  graph.replaceChildren(wires, ...rows.values());
  drawRails();
}
