import type { Pending } from '../../../core/maybe-promise.js';
import type { Place } from '../../../core/source.js';
import type { Binding } from '../load/bindings.js';
import type { Component } from '../run/component.js';
import type { Step } from '../run/steps.js';

/** One use of a component in a template, with bindings that do not depend on its container's. */
export interface Use {
  readonly formal: ReadonlyMap<string, Binding>;
  readonly place: Place | undefined;
  /** Undefined where the element's name is computed. */
  readonly bodyInElement: readonly Step[] | undefined;
  /** The long way. */
  readonly render: (owner: Component) => Pending;
}

/** A component that the server provides. It has no template, and reads its parameters as it needs them. */
export interface FrameworkComponent {
  /** A star marks a required one and a bar an alias, as in `value|selected*`. */
  readonly parameters: readonly string[];
  readonly allowsBody?: boolean;
  readonly allowsInformals?: boolean;
  /** Without the parameter `element`, it writes the tag that it has in the template. */
  readonly keepsItsTag?: boolean;
  readonly reservedNames?: readonly string[];
  /** What `components.ID` has besides the parameters, or in their place. */
  readonly properties?: Readonly<Record<string, (component: Component) => unknown>>;
  readonly methods?: Readonly<Record<string, (component: Component, ...args: unknown[]) => unknown>>;
  /** Quicker steps that do all that `render` would, for a use that allows them. */
  shortcut?(use: Use): readonly Step[] | undefined;
  /** Called on a rewind too. */
  render(component: Component): Pending;
}
