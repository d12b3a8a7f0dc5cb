import { locate } from '../../../errors/site-error.js';
import type { Place } from '../../../errors/source.js';
import { textOf } from '../../../java/values/text.js';
import { Markup } from '../../escaping/markup.js';
import { whenReady } from '../../maybe-promise.js';
import type { Piece } from '../syntax/ognl/compile.js';
import { attributeStep } from './steps.js';
import type { Binding, Component, Definition, ParameterBindings, RenderStep } from './model.js';
import { escapeKeepingApostrophes, quotesOf, trustedAttribute } from './tags.js';

/** Whether the piece is a parameter that the container binds to a constant. */
function isTrustedParameter(owner: Component, { name, value }: Piece): boolean {
  const binding = name === undefined ? undefined : owner.bindings.named(name);
  return binding?.isTrusted === true && binding.read(owner.container ?? owner) === value;
}

function write(owner: Component, name: string, pieces: readonly Piece[]): void {
  const { writer } = owner.run;
  const [only] = pieces;
  if (only && pieces.length === 1) {
    const isTrusted = only.value !== null && (only.isTrusted || isTrustedParameter(owner, only));
    if (isTrusted) return writer.markup(trustedAttribute(name, textOf(only.value)));
    return writer.attribute(quotesOf(name), only.value);
  }
  writer.markup(` ${name}="`);
  for (const { value, isTrusted } of pieces) {
    if (isTrusted) writer.markup(escapeKeepingApostrophes(textOf(value)));
    else writer.print(value === null || value instanceof Markup ? textOf(value) : value);
  }
  writer.markup('"');
}

/** In a style or an event handler, the expression's own text is code and only its data is escaped. */
function codeAttributeStep(name: string, { readPieces }: Binding, place: Place | undefined): RenderStep | undefined {
  if (!readPieces || !/^(?:style$|on)/i.test(name)) return undefined;
  return (owner) => {
    if (owner.run.isRewinding) return undefined;
    return whenReady(readPieces(owner), ({ owner: reader, pieces }) => {
      try {
        write(reader, name, pieces);
      } catch (error) {
        throw locate(error, place, 'component-failed');
      }
    });
  };
}

export class ParameterTable implements ParameterBindings {
  constructor(
    readonly formal = new Map<string, Binding>(),
    readonly informals = new Map<string, Binding>(),
    readonly attributeSteps: RenderStep[] = [],
  ) {}

  named(name: string): Binding | undefined {
    return this.formal.get(name) ?? this.informals.get(name);
  }

  add(name: string, binding: Binding, definition: Definition, place: Place | undefined): void {
    const parameter = definition.parameters.get(name);
    if (parameter) return void this.formal.set(parameter.name, binding);
    this.informals.set(name, binding);
    this.attributeSteps.push(codeAttributeStep(name, binding, place) ?? attributeStep(name, binding, place));
  }

  copy(): ParameterTable {
    return new ParameterTable(new Map(this.formal), new Map(this.informals), [...this.attributeSteps]);
  }
}
