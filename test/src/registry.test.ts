import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineModule, Registry } from 'gopi';
import { fc } from '../support/property.js';

const make = (name, type, ...requires) => defineModule({ name, type, requires });
const names = (modules) => modules.map(({ name }) => name);

test('the logger comes first, then each listed module after what it requires, once each', () => {
  const bus = make('bus');
  const [left, right] = [make('left', undefined, bus), make('right', undefined, 'left', bus)];
  const registry = new Registry([right, left, right]);
  assert.deepEqual(names(registry.modules), ['sys/logger', 'bus', 'left', 'right']);
  assert.deepEqual(names(registry.withDependencies('left')), ['bus', 'left']);
});

test('a module is found by value, name or type word', () => {
  const board = make('acme/board', 'hw');
  const registry = new Registry([board]);
  for (const reference of [board, 'acme/board', 'hardware', 'hw']) assert.equal(registry.find(reference), board);
  assert.deepEqual([registry.byName('acme/board'), registry.byName('hardware')], [board, undefined]);
  assert.deepEqual([registry.find('gpio'), registry.find(make('acme/board'))], [undefined, undefined]);
});

test('a listed module replaces the default of its type, whose own requirements are left out', () => {
  const standard = make('hw/gpio', 'gpio', make('hw/poller'));
  const expander = make('acme/expander', 'gpio');
  const registry = new Registry([make('lamp', undefined, standard, 'hw/gpio'), expander, make('quiet', 'logger')]);
  assert.deepEqual(names(registry.modules), ['quiet', 'acme/expander', 'lamp']);
  assert.equal(registry.find(standard), expander);
});

test('there can be many services, and the word stands for none of them', () => {
  const services = [make('a', 'service'), make('b', 'service')];
  assert.deepEqual(new Registry(services).byType('service'), services);
  assert.throws(() => new Registry([...services, make('c', undefined, 'service')]), /require one by name/);
});

test('a missing module shows the chain that led to it', () => {
  assert.throws(() => new Registry([make('top', undefined, make('middle', undefined, 'sensr')), make('sensor')]), {
    code: 'NotFound',
    message: /no module "sensr", which is required by top => middle => sensr\. Add it .* Did you mean sensor\?/,
  });
});

test('a cycle shows its chain', () => {
  const modules = [make('a', undefined, 'b'), make('b', undefined, 'c'), make('c', undefined, 'b')];
  assert.throws(() => new Registry(modules), { message: /cycle: a => b => c => b\./ });
});

test('a repeated name or type is refused', () => {
  assert.throws(() => new Registry([make('a'), make('a')]), /Two different modules are named "a"/);
  assert.throws(() => new Registry([make('a', 'gpio'), make('b', 'gpio')]), /Both "a" and "b" have the type gpio/);
  const rivals = [make('x', undefined, make('a', 'gpio')), make('y', undefined, make('b', 'gpio'))];
  assert.throws(() => new Registry(rivals), /List exactly one/);
});

test('a bad definition is refused with its reason', () => {
  assert.throws(() => make('gpio'), /reserved type word/);
  assert.throws(() => make(''), /name cannot be ""/);
  assert.throws(() => make('a', 'my-type'), /camelCase/);
  for (const type of ['close', 'then', 'toString']) assert.throws(() => make('a', type), /would hide app\./);
  assert.throws(() => make('a', undefined, undefined), /circular import/);
  assert.throws(() => defineModule({ name: 'a', require: [] }), /Did you mean requires\?/);
  assert.throws(() => new Registry(['gpio']), /lists modules, not names/);
});

test('requirements that nest too deep are an error, not a stack overflow', () => {
  let top = make('m0');
  for (let depth = 1; depth < 20_000; depth++) top = make(`m${depth}`, undefined, top);
  assert.throws(() => new Registry([top]), /nest over 1000 deep/);
});

test('any graph either sorts with requirements first, or has the cycle that is reported', () => {
  const graphs = fc.array(fc.array(fc.nat(), { maxLength: 2 }), { minLength: 1, maxLength: 12 });
  fc.assert(
    fc.property(graphs, fc.boolean(), (graph, acyclic) => {
      const needs = graph.map((list, id) => list.map((n) => n % graph.length).filter((n) => !acyclic || n > id));
      const modules = needs.map((list, id) => make(`m${id}`, undefined, ...list.map((n) => `m${n}`)));
      let order;
      try {
        order = names(new Registry(modules).modules);
      } catch (error) {
        const chain = error.message.match(/m\d+/g).map((name) => Number(name.slice(1)));
        const isPath = chain.slice(1).every((id, index) => needs[chain[index]].includes(id));
        return !acyclic && isPath && chain.indexOf(chain.at(-1)) < chain.length - 1;
      }
      const sorted = needs.every((list, id) => list.every((n) => order.indexOf(`m${n}`) < order.indexOf(`m${id}`)));
      return sorted && order.length === graph.length + 1;
    }),
  );
});
