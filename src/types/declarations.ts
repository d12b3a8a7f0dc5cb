// Describes a site's forms, parameters, repositories and services to TypeScript. Runs no site code.
import { collectWith } from '../errors/collector.js';
import type { Field, FieldType } from '../forms/field.js';
import { formNamesIn } from '../forms/form-library.js';
import { findModule, moduleNameOf, moduleNamesIn } from '../modules/find-module.js';
import { parameterNamesIn } from '../pages/dynamic-pages.js';
import type { DeclaredRoute } from '../routing/declared-routes.js';
import { declarationOf } from '../services/declaration.js';
import { allServicesOf } from '../services/setup.js';
import type { SiteContainer } from '../site/site-container.js';
import type { SiteEnvironment } from '../site/site-environment.js';
import { withoutSuffix } from '../urls/paths.js';
import { parametersOf } from '../urls/route-pattern.js';
import { readableXmlIn } from '../xml/read-xml.js';
import type { XmlElement } from '../xml/xml-element.js';

export interface AssembledSite {
  environment: SiteEnvironment;
  container: SiteContainer;
}

/** Types by name: each is either source text or the members of an object. */
type Members = Map<string, string | Members>;

/** The forms and parameters that an action may be given. */
interface Use {
  forms: string[];
  params: string[];
}

const VALUE_TYPES: Partial<Record<FieldType, string>> = {
  integer: 'number',
  number: 'number',
  boolean: 'boolean',
  date: 'Date',
  datetime: 'Date',
  file: "import('pagewright').Upload",
};

const unionOf = (types: string[]): string => [...new Set(types)].join(' | ') || 'never';
const oneOf = (names: Iterable<string>): string => unionOf([...names].map((name) => JSON.stringify(name)));

function print(members: Members, indent: string): string {
  const lines = [...members].map(([name, type]) => {
    const key = /^[A-Za-z_]\w*$/.test(name) ? name : JSON.stringify(name);
    return `${indent}  ${key}: ${typeof type === 'string' ? type : print(type, `${indent}  `)};\n`;
  });
  return lines.length === 0 ? '{}' : `{\n${lines.join('')}${indent}}`;
}

function typeOfField({ type, options, isMultiple, isRequired }: Field): string {
  const one = type === 'choice' ? oneOf(options.keys()) : (VALUE_TYPES[type] ?? 'string');
  if (isMultiple) return `Array<${one}>`;
  return isRequired || type === 'boolean' ? one : `${one} | null`;
}

/** Dotted names nest, as in `form.values`. */
function valuesOf(fields: readonly Field[]): Members {
  const values: Members = new Map();
  for (const field of fields) {
    const parts = field.name.split('.');
    const owner = parts.slice(0, -1).reduce((members, part) => {
      if (!members.has(part)) members.set(part, new Map());
      return members.get(part) as Members;
    }, values);
    owner.set(parts.at(-1) ?? '', typeOfField(field));
  }
  return values;
}

function formsOf({ container: { forms } }: AssembledSite, onProblem: (error: unknown) => void): Members {
  const valuesIn = (name: string): Members | undefined =>
    collectWith(onProblem).attempt(() => valuesOf(forms.library.require(name).fields));
  return new Map(formNamesIn(forms.library.root).map((name) => [name, valuesIn(name) ?? 'Record<string, unknown>']));
}

function servicesOf({ environment }: AssembledSite): Members {
  const types = new Map<string, string[]>();
  for (const { name, module } of allServicesOf(environment).map(declarationOf)) {
    const file = findModule(environment.serviceRoot, module);
    const type = file
      ? `typeof import(${JSON.stringify(`./${file.name.replace(/\.ts$/, '.js')}`)}).default`
      : 'unknown';
    types.set(name, [...(types.get(name) ?? []), type]);
  }
  return new Map([...types].map(([name, all]) => [name, unionOf(all)]));
}

const paramsOfRoute = ({ pattern }: DeclaredRoute): string[] => parametersOf(pattern).map(({ name }) => name);

/** Whether a route may lead to the page that a file under `pages/` defines. */
function mayLeadTo({ page }: DeclaredRoute, path: string): boolean {
  if (!page) return false;
  const target = page.fill({})?.replace(/\/$/, '/index') ?? '';
  return (
    page.hasParameters || /(^|\/)default\.xml$|\[/.test(path) || withoutSuffix(target) === `/${withoutSuffix(path)}`
  );
}

/** What each action is given by the pages and routes that name it. Any other action may be given anything. */
function actionsOf({ environment, container }: AssembledSite): Members {
  const { pageRoot, config } = environment;
  const { routes } = container.routes.settings.table;
  const formNames = formNamesIn(container.forms.library.root);
  const uses = new Map<string, Use[]>();
  const note = (written: string | undefined, use: Use): void => {
    const name = written && moduleNameOf(written);
    if (name) uses.set(name, [...(uses.get(name) ?? []), use]);
  };
  const namesOf = (forms: XmlElement[]): string[] =>
    forms.map((form) => form.attribute('name') ?? '').filter((name) => formNames.includes(name));
  for (const [path, page] of readableXmlIn(pageRoot)) {
    const routed = routes.filter((route) => mayLeadTo(route, path)).flatMap(paramsOfRoute);
    const params = [...parameterNamesIn(withoutSuffix(path)), ...routed];
    const forms = page.getChildren('form');
    for (const call of page.getChildren('page-action')) note(call.attribute('name'), { forms: namesOf(forms), params });
    for (const form of forms) note(form.attribute('action'), { forms: namesOf([form]), params });
  }
  for (const route of routes) note(route.element.attribute('action'), { forms: [], params: paramsOfRoute(route) });

  const anything: Use = {
    forms: formNamesIn(container.forms.library.root.own),
    params: [...pageRoot.allPaths().map(withoutSuffix).flatMap(parameterNamesIn), ...routes.flatMap(paramsOfRoute)],
  };
  const modules = moduleNamesIn(container.actions.settings.root);
  const aliases = config.element.getChildren('define-action').flatMap((alias) => alias.attribute('name') ?? []);
  return new Map(
    ['*', ...modules, ...aliases].map((name) => {
      const all = uses.get(name) ?? [anything];
      const forms = all.flatMap((use) => use.forms);
      const params = all.flatMap((use) => use.params);
      return [name, `{ forms: ${oneOf(forms)}; params: ${oneOf(params)} }`];
    }),
  );
}

/** The text of the declaration file. A form with a mistake goes to `onProblem`, and is given any fields. */
export function declarationsOf(site: AssembledSite, onProblem: (error: unknown) => void): string {
  const members: Members = new Map<string, string | Members>([
    ['repositories', oneOf(site.container.repositories.keys())],
    ['services', servicesOf(site)],
    ['forms', formsOf(site, onProblem)],
    ['actions', actionsOf(site)],
  ]);
  return `// Written by \`pagewright types\` from the site's XML, and kept current by \`pagewright serve\`. Do not edit.
import 'pagewright';

declare module 'pagewright' {
  interface SiteTypes ${print(members, '  ')}
}
`;
}
