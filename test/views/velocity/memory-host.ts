import type { OutputKind } from '../../../src/views/escaping/escapers.js';
import type { MaybePromise } from '../../../src/views/maybe-promise.js';
import { SiteError } from '../../../src/errors/site-error.js';
import type { Source } from '../../../src/errors/source.js';
import { escapeTool } from '../../../src/java/values/escape-tool.js';
import {
  defaultTemplateLimits,
  VelocityEngine,
  type TemplateHost,
  type TemplateLimits,
  type VelocitySettings,
} from '../../../src/views/velocity/engine/engine.js';

export interface Setup extends Partial<Omit<VelocitySettings, 'limits'>> {
  /** For `#parse`, `#include` and `$content.get`. */
  files?: Record<string, string>;
  output?: OutputKind;
  limits?: Partial<TemplateLimits>;
  host?: Partial<TemplateHost>;
}

type Variables = Record<string, unknown>;

export function engineWith({ limits, setNullAllowed = false, strictReferences = false }: Setup = {}): VelocityEngine {
  return new VelocityEngine({ setNullAllowed, strictReferences, limits: { ...defaultTemplateLimits, ...limits } });
}

/** Renders `text` as `page.vm`, as markup unless told otherwise. */
export function render(text: string, variables: Variables = {}, setup: Setup = {}): MaybePromise<string> {
  const load = (name: string): Source => {
    const found = setup.files?.[name];
    if (found === undefined) throw new SiteError('template-not-found', `"${name}" was not found`, { status: 404 });
    return { name, text: found };
  };
  const content = { get: (path: string) => rendering.merge(load(path)) };
  const values = new Map(Object.entries<unknown>({ esc: escapeTool, content, ...variables }));
  const rendering = engineWith(setup).start({
    get: (name) => values.get(name),
    set: (name, value) => values.set(name, value),
    load,
    libraries: () => [],
    directive: () => undefined,
    output: setup.output ?? 'markup',
    warn: undefined,
    sideEffect: () => undefined,
    ...setup.host,
  });
  return rendering.render({ name: 'page.vm', text });
}

export async function failureOf(text: string, variables?: Variables, setup?: Setup): Promise<SiteError> {
  try {
    await render(text, variables, setup);
  } catch (error) {
    if (error instanceof SiteError) return error;
    throw error;
  }
  throw new Error('The template rendered without an error');
}
