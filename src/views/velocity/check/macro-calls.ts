import { SiteError } from '../../../errors/site-error.js';
import { FORM_FIELD } from '../../../forms/form-rules.js';
import type { Place, Source } from '../../../errors/source.js';
import { didYouMean } from '../../../errors/suggest.js';
import { once } from '../../../lazy/once.js';
import type { FormFields, ViewCheckContext } from '../../view-check.js';
import type { TemplateOutline } from '../engine/engine.js';
import { macroNotFound } from '../engine/run/calls.js';
import { literalText, looksLikeCall, type MacroCall, type Span } from '../engine/syntax.js';
import type { VelocityLanguageSettings } from '../language-settings.js';
import { codeSpansIn, withoutComments } from './markup.js';

function requireField({ formLibrary }: ViewCheckContext, forms: FormFields, args: (string | undefined)[]): void {
  const [name, form] = args.toReversed();
  if (form !== undefined && !formLibrary.has(form)) formLibrary.require(form);
  const candidates = form === undefined ? [...forms.values()] : [forms.get(form)];
  if (name === undefined || name === FORM_FIELD || candidates.some((fields) => fields?.includes(name) ?? true)) return;
  const message = form === undefined ? `no form has a field "${name}"` : `form "${form}" has no field "${name}"`;
  throw new SiteError('field-not-found', message, {
    hint: didYouMean(
      name,
      candidates.flatMap((fields) => fields ?? []),
    ),
  });
}

/** A macro counts as defined if any of the templates defines it. */
export function checkMacroCalls(
  context: ViewCheckContext,
  { engine, directives }: VelocityLanguageSettings,
  outlines: ReadonlyMap<Source, TemplateOutline>,
): void {
  const { findings, formFields: forms } = context;
  const macros = new Set([...outlines.values()].flatMap(({ tree }) => tree.macros.map(({ name }) => name)));

  function checkCall(call: MacroCall, place: Place, codeSpans: () => Span[]): void {
    const { name, args, argumentError } = call;
    if (!macros.has(name) && !directives.has(name)) {
      const isError = engine.strictReferences && !argumentError;
      const isInCode = (): boolean => codeSpans().some(({ start, end }) => start < call.offset && call.offset < end);
      if (!args || !(isError || (looksLikeCall(call, place.source) && !isInCode()))) return;
      const hint = didYouMean(name, [...macros, ...directives.keys()]) || 'Define it in VM_global_library.vm.';
      return findings.report(macroNotFound(name, { hint, isPrinted: !isError }), place, isError ? 'error' : 'warning');
    }
    if (argumentError) throw argumentError;
    if (macros.has(name)) return;
    const literals = args?.map(literalText) ?? [];
    if (name === 'field' && forms) requireField(context, forms, literals);
    directives.get(name)?.check?.(literals, place);
  }

  for (const [source, outline] of outlines) {
    const codeSpans = once(() => codeSpansIn(withoutComments(source, outline).text));
    for (const call of outline.macroCalls) {
      const place = { source, offset: call.offset };
      findings.attempt(place, () => checkCall(call, place, codeSpans));
    }
  }
}
