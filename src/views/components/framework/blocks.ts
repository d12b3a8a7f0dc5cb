import { Markup } from '../../escaping/markup.js';
import { awaitable, finallyDo, whenReady, type Pending } from '../../maybe-promise.js';
import { SiteError } from '../../../errors/site-error.js';
import { callMethod } from '../../../java/values/access.js';
import { MISSING } from '../../../java/values/guard.js';
import type { Component, FrameworkComponent } from '../run/model.js';
import { bindingView } from '../run/built-ins.js';
import { componentOf } from '../run/self.js';

const MAX_DEPTH = 100;

interface Invocation {
  readonly invoker: Component;
  readonly depth: number;
}

const invokerOf = (block: Component): Component | undefined => (block.state as Invocation | undefined)?.invoker;

export const RenderBody: FrameworkComponent = {
  parameters: [],
  render: ({ container }) => container?.renderBody(),
};

export const Block: FrameworkComponent = {
  parameters: [],
  allowsBody: true,
  properties: {
    invoker: (block) => invokerOf(block)?.self ?? null,
    inserter: (block) => invokerOf(block)?.self ?? null,
  },
  methods: {
    getParameter(block, name) {
      const invoker = invokerOf(block);
      return invoker?.bindings.named(String(name))?.read(invoker.container ?? invoker) ?? null;
    },
  },
  render: () => undefined,
};

function invoke(block: Component, invoker: Component): Pending {
  const outer = block.state as Invocation | undefined;
  const depth = (outer?.depth ?? 0) + 1;
  if (depth > MAX_DEPTH) {
    throw new SiteError('component-recursion', `the Block "${block.id}" may render itself at most ${MAX_DEPTH} deep`);
  }
  invoker.run.countIteration();
  block.state = { invoker, depth } satisfies Invocation;
  // A Block of another page writes with that page's writer.
  const { writer } = block.run;
  const { output } = writer;
  writer.output = invoker.run.writer.output;
  return finallyDo(
    () => block.renderBody(),
    () => ([block.state, writer.output] = [outer, output]),
  );
}

export const RenderBlock: FrameworkComponent = {
  parameters: ['block'],
  allowsInformals: true,
  methods: { getBinding: (component, name) => bindingView(component, String(name)) },
  render: (component) =>
    whenReady(component.read('block'), (value) => {
      if (value === null) return undefined;
      const block = componentOf(value);
      if (block?.definition.framework === Block) return invoke(block, component);
      throw new SiteError('invalid-value', 'the parameter "block" of RenderBlock must be a Block', {
        hint: 'Write block="component:ID".',
      });
    }),
};

/** Writes something that renders itself: markup, a component, or an object whose `render()` gives what to print. */
export function renderDelegate(delegate: unknown, user: Component): Pending {
  const { writer } = user.run;
  if (delegate === null || delegate instanceof Markup) return void writer.print(delegate);
  const component = componentOf(delegate);
  if (component) return component.definition.framework === Block ? invoke(component, user) : component.render();
  const result = callMethod(delegate, 'render', []);
  if (result === MISSING) {
    throw new SiteError('invalid-value', 'a delegate must be a Block, markup, or an object with a method render()');
  }
  return whenReady(awaitable(result), (value) => writer.print(value));
}

export const Delegator: FrameworkComponent = {
  parameters: ['delegate*'],
  render: (component) => whenReady(component.read('delegate'), (delegate) => renderDelegate(delegate, component)),
};
