import { encodingRuleFor, type EncodingRule } from '../files/decode.js';
import type { FileRoot } from '../files/file-root.js';
import type { SiteFile } from '../files/site-file.js';
import { suffixOf, withoutSuffix } from '../urls/paths.js';
import type { RenderDependencies } from '../files/render-dependencies.js';
import { locate, SiteError } from '../errors/site-error.js';
import type { Source } from '../errors/source.js';
import { didYouMean } from '../errors/suggest.js';
import { ACTION_CALL, TEXT } from '../xml/element-rule.js';
import { readXml } from '../xml/read-xml.js';
import { Vocabulary } from '../xml/vocabulary.js';
import { placeOf, XmlElement } from '../xml/xml-element.js';
import type { Locales } from '../locales/locales.js';

export const templateVocabulary = new Vocabulary(
  { open: true, children: { 'template-action': { ...ACTION_CALL, text: TEXT, attributes: { name: TEXT } } } },
  'template',
);

const PROLOG = /\s+|<\?[^]*?\?>|<!--[^]*?-->|<!DOCTYPE(?:[^[>]*\[[^\]]*\])?[^>]*>/y;

/** Looks at the root element only, since a template for XML pages need not be well formed before it has run. */
export function isTemplateConfig(file: SiteFile): boolean {
  if (!file.name.endsWith('.xml')) return false;
  const { text } = file.peek();
  let start = (PROLOG.lastIndex = 0);
  while (PROLOG.test(text)) start = PROLOG.lastIndex;
  return /^<(jpublish:)?template[\s/>]/.test(text.slice(start, start + 20));
}

/** As in JPublish, a `<template-action>` may give its name as text. */
export function templateActionsIn(template: XmlElement): XmlElement[] {
  return template.getChildren('template-action').map((call) => {
    if (call.attribute('name')) return call;
    const place = placeOf(call);
    if (call.text) return new XmlElement(call.name, { ...call.attributes, name: call.text }, call.nodes, place);
    throw new SiteError('missing-attribute', '<template-action> needs a "name" attribute', { place });
  });
}

const readActions = (file: SiteFile): XmlElement[] =>
  file.derive(isTemplateConfig) ? templateActionsIn(templateVocabulary.check(readXml(file.source()))) : [];

const NOT_A_TYPE = /^(bak|orig|old|tmp)$/i;
const NO_ACTIONS: readonly XmlElement[] = [];

/** The template root: templates, and the XML files that give them actions. */
export class TemplateFolder {
  constructor(
    readonly root: FileRoot,
    private readonly encodings: readonly EncodingRule[],
    private readonly defaultEncoding: string | undefined,
  ) {}

  find(path: string, dependencies?: RenderDependencies): Source | undefined {
    const file = this.root.find(path, dependencies);
    return file?.derive(this.#asTemplate);
  }

  inAnyLocale(path: string, locales: Locales): SiteFile | undefined {
    return locales.all.map((locale) => locale.first(path, (name) => this.root.find(name))).find(Boolean);
  }

  actionsOf(templateName: string): readonly XmlElement[] {
    return this.root.find(`${templateName}.xml`)?.derive(readActions) ?? NO_ACTIONS;
  }

  typesOf(templateName: string): string[] {
    const folder = templateName.slice(0, templateName.lastIndexOf('/') + 1);
    const isTemplate = (name: string): unknown =>
      (folder + withoutSuffix(name)).normalize() === templateName.normalize() && this.find(folder + name);
    return this.root
      .namesIn(folder)
      .filter(isTemplate)
      .map(suffixOf)
      .filter((type) => type && !NOT_A_TYPE.test(type));
  }

  /** `shownAs` turns a file's path into the name by which `name` could have meant it. */
  notFound(name: string, path: string, shownAs: (path: string) => string = String): SiteError {
    return new SiteError('template-not-found', `template "${name}" was not found`, {
      hint: `Looked for ${this.root.nameOf(path)}. ${didYouMean(name, this.root.allPaths().map(shownAs))}`.trim(),
    });
  }

  /** For a page whose template has no file of any type. */
  missingFor(page: XmlElement, name: string, type: string): SiteError {
    const named = page.getChild('template');
    return locate(
      this.notFound(name, `${name}.${type}`, withoutSuffix),
      named ? placeOf(named, '#text') : placeOf(page),
    );
  }

  readonly #asTemplate = (file: SiteFile): Source | undefined => {
    if (file.derive(isTemplateConfig)) return undefined;
    const rule = encodingRuleFor(this.encodings, file.name.slice(this.root.nameOf('').length));
    return file.source(rule?.template ?? this.defaultEncoding);
  };
}
