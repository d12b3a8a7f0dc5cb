import { hasContent } from '../../content/has-content.js';
import { redirectLocation } from '../../exchange/redirect.js';
import { filesIn } from '../../files/file-root.js';
import { RenderDependencies } from '../../files/render-dependencies.js';
import { FORM_FIELD } from '../../forms/form-rules.js';
import { parseProperties } from '../../java/properties.js';
import { hasPageAt } from '../../routing/file-lookup.js';
import { segmentsOf, withoutSuffix } from '../../urls/paths.js';
import type { FormFields } from '../../views/view-check.js';
import { once } from '../../lazy/once.js';
import { ifReadable } from '../../errors/collector.js';
import { routeAt, type CheckContext } from '../check-context.js';
import { literalsIn, memberOf, TEXT_SHAPE, type Member, type Members, type Shapes } from '../shapes/shape.js';
import type { Judge, Miss, Sureness } from '../shapes/name-mistakes.js';

export type LookUp = (name: string) => Miss | undefined;

/** The methods of a form whose first argument names a field. */
export const FIELD_METHODS = ['value', 'selected', 'error', 'message', 'label', 'setValue', 'reject'];

export function missingParameter(name: string, params: readonly string[]): Miss | undefined {
  if (params.includes(name)) return undefined;
  const message = `the path has no parameter "${name}"`;
  return { code: 'key-not-found', message, name, known: () => params, sureness: 'fixed' };
}

/** A call whose first argument must name something. */
export const naming =
  (lookUp: LookUp): Member['call'] =>
  ([names]: Shapes[], judge: Judge) => {
    for (const { text, place } of literalsIn(names)) judge(place, lookUp(text));
    return undefined;
  };

/** Looks up the things that templates, XML and actions refer to by name. */
export class SiteNames {
  constructor(
    private readonly context: CheckContext,
    readonly forms: FormFields,
  ) {}

  /** Undefined if a file cannot be read, which is reported by itself. */
  readonly messages = once((): Members | undefined => {
    const root = this.context.environment.messageRoot;
    const layers = [root.own, ...root.builtIn];
    return ifReadable(() => {
      const files = layers.flatMap((layer) => filesIn(layer, /^messages(_[\w-]+)?\.properties$/));
      const properties = files.toReversed().flatMap(([, file]) => [...parseProperties(file.source())]);
      return new Map(
        properties.map(([key, { place, value }]) => [key, { ...memberOf(TEXT_SHAPE, place), description: value }]),
      );
    });
  });

  readonly message: LookUp = (name) => {
    const messages = this.messages();
    if (!messages || messages.has(name)) return undefined;
    const message = `there is no message "${name}"`;
    return { code: 'message-not-found', message, name, known: () => messages.keys(), sureness: 'optional' };
  };

  readonly asset: LookUp = (name) => {
    const { environment, container } = this.context;
    const path = `/${segmentsOf(name)?.join('/') ?? ''}`;
    const dependencies = new RenderDependencies();
    if (
      environment.locales.all.some((locale) => container.exchangeSettings.staticFileAt(path, { locale, dependencies }))
    )
      return undefined;
    const known = (): string[] => environment.staticFolder.root.allPaths().map((one) => `/${one}`);
    return { code: 'asset-not-found', message: `there is no static file "${name}"`, name, known, sureness: 'required' };
  };

  readonly repository: LookUp = (name) => {
    const { repositories } = this.context.container;
    if (repositories.has(name)) return undefined;
    const message = `there is no repository "${name}"`;
    return { code: 'repository-not-found', message, name, known: () => repositories.keys(), sureness: 'required' };
  };

  readonly form: LookUp = (name) => {
    if (this.forms.has(name)) return undefined;
    const message = `there is no form "${name}"`;
    return { code: 'form-not-found', message, name, known: () => this.forms.keys(), sureness: 'optional' };
  };

  /** The fields of some forms. Undefined if one of them cannot be read. */
  fieldsOf(forms: readonly string[]): string[] | undefined {
    const fields = forms.map((form) => this.forms.get(form));
    return fields.every((names) => names !== undefined) && forms.length > 0 ? fields.flat() : undefined;
  }

  static lacksField = (forms: readonly string[]): string =>
    forms.length === 1 ? `form "${forms[0]}" has no field` : 'no form has a field';

  fieldIn(forms: readonly string[], sureness: Sureness = 'fixed'): LookUp {
    const fields = this.fieldsOf(forms);
    return (name) => {
      if (!fields || name === FORM_FIELD || fields.some((field) => `${field}.`.startsWith(`${name}.`)))
        return undefined;
      const message = `${SiteNames.lacksField(forms)} "${name}"`;
      return { code: 'field-not-found', message, name, known: () => fields, sureness };
    };
  }

  /** Only a path below the root, since what a relative one means depends on the request. */
  readonly redirectTarget: LookUp = (name) => {
    if (!/^\/[^/?#]/.test(name) || this.#answers(name)) return undefined;
    const { pages } = this.context.container.routes.settings;
    const { config } = this.context.environment;
    return {
      code: 'redirect-not-found',
      message: `the redirect leads to ${name}, where there is no page`,
      name: withoutSuffix(name.replace(/[?#].*/, '')),
      known: () => pages.allStems(),
      // The site's own code may answer any path.
      sureness: ['middleware', 'pre-evaluation-action'].some((one) => config.element.getChild(one))
        ? 'partial'
        : 'fixed',
      isTolerated: true,
    };
  };

  #answers(target: string): boolean {
    const { routes, exchangeSettings, repositories } = this.context.container;
    const from = routeAt(this.context, '/');
    const addressOf = (wanted: string): string => exchangeSettings.redirectAddress(wanted, from);
    const location = redirectLocation(target, { basePath: routes.settings.basePath, path: '/', addressOf });
    const { staticFile, endpoint, match, isFolder, pagePath, pathActions } = routes.findNow(
      location.replace(/[?#].*/, ''),
    );
    if (staticFile ?? endpoint ?? isFolder) return true;
    if (!match) return pathActions.some((call) => call.attribute('path')?.includes('*') === false);
    if (!match.isShared || Object.keys(match.params).length > 0 || hasPageAt(pagePath, routes.settings)) return true;
    return [...repositories.values()].some((repository) => repository.files && hasContent(repository, pagePath));
  }
}
