import { SiteError } from '../../../errors/site-error.js';
import type { Place } from '../../../errors/source.js';
import type { FrameworkComponent } from '../run/model.js';
import { Block, Delegator, RenderBlock, RenderBody } from './blocks.js';
import { Conditional, Else, For, Foreach, If, InvokeListener } from './control-flow.js';
import { Describe, ExceptionDisplay, RequestDisplay } from './diagnostics.js';
import { Body, Script, Shell } from './document.js';
import { Any, Frame, Image, Rollover } from './elements.js';
import { Insert, InsertText } from './text.js';

const ALTERNATIVES = {
  Dialog: "Write HTML's <dialog> element.",
  Relation: 'Give Shell "stylesheets", or write the <link> in a Block that is its "delegate".',
  ScriptIncludes: 'Write <script src="…">, or <include-script> in a script specification.',
  Style: 'Give Shell "stylesheets", or write the <style> in a Block that is its "delegate".',
};

function refused(type: string, hint: string): FrameworkComponent {
  const refuse = (place: Place | undefined): never => {
    throw new SiteError('not-supported', `the component ${type} is not supported`, { place, hint });
  };
  return {
    parameters: [],
    allowsBody: true,
    allowsInformals: true,
    // This runs when the template loads, so `check` reports the use.
    shortcut: ({ place }) => refuse(place),
    render: ({ placement }) => refuse(placement.place),
  };
}

/** Tapestry's components that have no counterpart here. Using one is an error that says what to write instead. */
const REFUSED_COMPONENTS: Readonly<Record<string, FrameworkComponent>> = Object.fromEntries(
  Object.entries(ALTERNATIVES).map(([type, hint]) => [type, refused(type, hint)]),
);

/** The framework's components that only render. */
export const RENDERING_COMPONENTS: Readonly<Record<string, FrameworkComponent>> = {
  ...REFUSED_COMPONENTS,
  Any,
  Block,
  Body,
  Conditional,
  Delegator,
  Describe,
  Else,
  ExceptionDisplay,
  For,
  Foreach,
  Frame,
  If,
  Image,
  Insert,
  InsertText,
  InvokeListener,
  RenderBlock,
  RenderBody,
  RequestDisplay,
  Rollover,
  Script,
  Shell,
};
