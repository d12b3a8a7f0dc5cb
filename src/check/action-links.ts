import { ALLOW_EXAMPLE, allowsMethod } from '../actions/parameter-actions.js';
import type { SiteFile } from '../files/site-file.js';
import { exportedNames } from '../modules/compile-module.js';
import { SiteError } from '../errors/site-error.js';
import type { Source } from '../errors/source.js';
import type { CheckContext } from './check-context.js';
import { parameterUsesIn, type ParameterUse } from './link-parameters.js';
import { allowedMethodsOf } from './module-facts.js';
import type { ModuleCheck } from './modules.js';

/** A name with one of these characters is computed, by a template expression or a binding such as `ognl:name`. */
const isLiteral = (name: string): boolean => name !== '' && ![...'$#{:'].some((sign) => name.includes(sign));

async function refusalOf(file: SiteFile, { value: name, isAnchor }: ParameterUse): Promise<SiteError | undefined> {
  // A module that does not compile is reported elsewhere.
  const names = await file.derive(exportedNames).catch(() => undefined);
  if (!names) return undefined;
  if (!names.includes('allow')) {
    return new SiteError('action-not-allowed', `action "${name}" may not be called by a request`, {
      hint: `Add ${ALLOW_EXAMPLE} to ${file.name}.`,
    });
  }
  const methods = isAnchor ? allowedMethodsOf(file) : undefined;
  if (!methods || allowsMethod(methods, 'GET')) return undefined;
  return new SiteError('action-not-allowed', `a link is a GET, which action "${name}" does not allow`, {
    hint: `Use a form with method="post", or add 'GET' to allow in ${file.name}.`,
  });
}

/** Checks the `?action=` links and hidden inputs that name their action as a literal. */
export async function checkActionLinks(
  { container, findings }: CheckContext,
  modules: ModuleCheck,
  sources: Source[],
): Promise<void> {
  const identifier = container.parameterActions?.identifier;
  if (identifier === undefined) return;
  for (const source of new Set(sources)) {
    if (!source.text.includes(identifier)) continue;
    for (const link of findings.attempt(source.name, () => parameterUsesIn(source, identifier)) ?? []) {
      const file = isLiteral(link.value) && modules.action(link.value, link.place);
      const refusal = file && (await refusalOf(file, link));
      if (refusal) findings.report(refusal, link.place);
    }
  }
}
