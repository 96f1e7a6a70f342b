// The app and its modules, each above what it requires. A module that is required has a rail, which its dependents join.
import type { AppView, NodeView } from '../protocol.js';
import { find, html, setChildren, svg } from './dom.js';

const RAIL_GAP = 14;
const RAIL_COLORS = ['i2c', 'spi', 'pwm', 'output', 'input'];
/** From the top of a row to the middle of its first line. */
const JOINT = 13;

const graph = find('#graph');
const [wires, list] = [svg('svg', { 'aria-hidden': 'true' }), html('div')];
let nodes: readonly NodeView[] = [];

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

/** A rail from the rows that require a module down to its own. */
interface Rail {
  readonly joins: readonly number[];
  readonly target: number;
  readonly column: number;
}

// A rail takes the nearest column that is free over its whole length.
function planRails(): Rail[] {
  const ends: number[] = [];
  return nodes.flatMap(({ name }, target) => {
    const joins = nodes.flatMap(({ requires }, index) => (requires.includes(name) ? index : []));
    if (joins.length === 0) return [];
    const free = ends.findIndex((end) => end <= Math.min(...joins));
    const column = free < 0 ? ends.length : free;
    ends[column] = target;
    return { joins, target, column };
  });
}

function drawRails(): void {
  const rails = planRails();
  const columns = Math.max(0, ...rails.map(({ column }) => column + 1));
  const gap = Math.min(RAIL_GAP, graph.clientWidth / 3 / columns);
  const edge = columns > 0 ? columns * gap + 7 : 0;
  graph.style.paddingLeft = `${edge}px`;
  const yOf = (index: number): number => (list.children[index] as HTMLElement).offsetTop + JOINT;
  const paths = rails.map(({ joins, target, column }, index) => {
    const [x, bottom] = [edge - (column + 1) * gap - 5, yOf(target) - 3];
    const branches = joins.map((join) => `M${edge} ${yOf(join) + 3}H${x + 6}q-6 0 -6 6`).join('');
    const trunk = `M${x} ${yOf(Math.min(...joins)) + 9}V${bottom - 6}q0 6 6 6H${edge}m-4 -3l4 3l-4 3`;
    const path = svg('path', { d: branches + trunk });
    path.style.stroke = `var(--${RAIL_COLORS[index % RAIL_COLORS.length] ?? ''})`;
    return path;
  });
  wires.replaceChildren(...paths);
}

graph.append(wires, list);
new ResizeObserver(drawRails).observe(find('#modules'));

/** Shows the graph. */
export function showGraph({ node, modules }: AppView): void {
  find('#modules').hidden = false;
  nodes = [node, ...[...modules].reverse()];
  setChildren(list, nodes.map(row));
  drawRails();
}
