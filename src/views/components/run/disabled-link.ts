import { finallyDo, type Pending } from '../../maybe-promise.js';
import type { Component } from './model.js';

const DISABLED_LINK = Symbol('the disabled link whose body is rendering');

/** Renders the body of a disabled link, so that the components in it can tell. */
export function renderAsDisabled(link: Component): Pending {
  const { state } = link.run;
  const outer = state.get(DISABLED_LINK);
  state.set(DISABLED_LINK, link);
  return finallyDo(
    () => link.renderBody(),
    () => state.set(DISABLED_LINK, outer),
  );
}

export const isInDisabledLink = ({ run }: Component): boolean => run.state.get(DISABLED_LINK) !== undefined;
