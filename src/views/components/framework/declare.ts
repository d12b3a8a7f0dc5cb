import type { Binding } from '../load/bindings.js';
import type { Component } from '../run/component.js';
import type { Pending, Step } from '../run/steps.js';

/** A component that the server provides. It has no template, and reads its parameters as it needs them. */
export interface FrameworkComponent {
  /** A star marks a required one and a bar an alias, as in `value|selected*`. */
  readonly parameters: readonly string[];
  readonly allowsBody?: boolean;
  readonly allowsInformals?: boolean;
  readonly reservedNames?: readonly string[];
  /** What `components.ID` has besides the parameters, or in their place. */
  readonly properties?: Readonly<Record<string, (component: Component) => unknown>>;
  readonly methods?: Readonly<Record<string, (component: Component, ...args: unknown[]) => unknown>>;
  /** A quicker step that does all that `render` would, for bindings that allow one. */
  shortcut?(formal: ReadonlyMap<string, Binding>): Step | undefined;
  /** Called on a rewind too. */
  render(component: Component): Pending;
}
