import type { AnyNode } from 'acorn';
import { keptWhileEditing } from '../../files/editing-session.js';
import { filesIn, sourceIfReadable } from '../../files/file-root.js';
import type { SiteFile } from '../../files/site-file.js';
import { findModule, isLegacyPath, isModulePath } from '../../modules/find-module.js';
import { declarationOf } from '../../services/declaration.js';
import { placeOf, type XmlElement } from '../../xml/xml-element.js';
import { once } from '../../lazy/once.js';
import type { CheckContext } from '../check-context.js';
import { moduleTreeOf, propertyNameOf, stringOf, type ModuleTree } from '../module-tree.js';
import { mergeMembers, UNKNOWN, type Member, type Shape } from '../shapes/shape.js';
import { addedKey, type ShapeScope } from '../shapes/scope.js';
import { TypeCompiler } from './compiler.js';
import { ModuleTypes } from './module-types.js';
import { TypedShapes } from './typed-shapes.js';

const NOT_KNOWN: ShapeScope = { variables: new Map(), isComplete: false };

const keysOf = (node: AnyNode | undefined): string[] =>
  node?.type === 'ObjectExpression' ? node.properties.flatMap((property) => propertyNameOf(property) ?? []) : [];

/** A site's actions and services: what they give to templates, and what they may change. */
export class SiteModules {
  readonly trees = new Map<SiteFile, ModuleTree>();
  /** The properties that they set on any object. */
  readonly addedProperties = new Set<string>();
  /** The keys of the objects in modules that send mail, any of which may be a variable of a mail's template. */
  readonly mailKeys = new Set<string>();
  /** Every word in them, and in the scripts that are still to be ported. */
  readonly words = new Set<string>();
  /** False if one sets a page property whose name is computed. */
  namesItsProperties = true;
  /** Whether there is a script that is still to be ported. */
  hasUnread = false;
  choosesTemplates = false;
  /** Whether one calls `forms.process`, after which `form` may be any form. */
  processesForms = false;
  readonly #actions = new Map<SiteFile, ShapeScope>();

  constructor(
    private readonly context: CheckContext,
    /** Puts the site's entries in place of a plain `Entry`. */
    private readonly refine: (shape: Shape) => Shape,
  ) {
    const { container, environment } = context;
    for (const root of [container.actions.settings.root, environment.serviceRoot]) {
      for (const [path, file] of filesIn(root, /(?<!\.d)\.\w+$/)) {
        const isModule = isModulePath(path) && !environment.staticFolder.find(path);
        const tree = isModule ? file.derive(moduleTreeOf) : undefined;
        if (tree) this.#read(file, tree);
        const isScript = isLegacyPath(path);
        this.hasUnread ||= isScript || (isModule && !tree);
        for (const { text } of isModule || isScript ? sourceIfReadable(file) : [])
          for (const [word] of text.matchAll(/\w+/g)) this.words.add(word);
      }
    }
  }

  /** What the action of this name gives to templates. */
  action(name: string): ShapeScope {
    const file = this.context.container.actions.find(name);
    return file ? this.actionIn(file) : NOT_KNOWN;
  }

  actionIn(file: SiteFile): ShapeScope {
    const compiled = this.trees.has(file) && this.#compiled();
    if (!compiled) return NOT_KNOWN;
    let scope = this.#actions.get(file);
    if (!scope) {
      const { variables, isComplete } = compiled.types.action(file);
      scope = { variables: mergeMembers(variables.map((one) => compiled.shapes.members([one]))), isComplete };
      this.#actions.set(file, scope);
    }
    return scope;
  }

  service(element: XmlElement): Member {
    const shapes = once(() => {
      const file = findModule(this.context.environment.serviceRoot, declarationOf(element).module);
      const compiled = file && this.trees.has(file) && this.#compiled();
      return compiled ? compiled.shapes.of(compiled.types.service(file)) : UNKNOWN;
    });
    return { shapes, definedAt: () => placeOf(element) };
  }

  readonly #compiled = once(() => {
    const { files, config } = this.context.environment;
    const compiler = TypeCompiler.for(config.root);
    if (!compiler) return undefined;
    const sources = new Map([...this.trees.keys()].map((file) => [file.path, sourceIfReadable(file)[0]]));
    const types = keptWhileEditing(
      `types ${config.root}`,
      (saves) => [...this.trees.keys(), saves],
      () => new ModuleTypes(compiler, [...this.trees.keys()], (path) => sources.get(path)?.text),
    );
    // A value may have more than its type says.
    const refine = (shape: Shape): Shape => this.refine({ ...shape, sureness: 'optional' });
    const shapes = new TypedShapes(types.rows, refine, ({ file, offset }) => {
      const found = files.at(file);
      return found && { source: found.source(), offset };
    });
    return { types, shapes };
  });

  #read(file: SiteFile, tree: ModuleTree): void {
    this.trees.set(file, tree);
    const { text } = file.source();
    this.choosesTemplates ||= /templateName/i.test(text);
    const sendsMail = /\btemplate\b/.test(text) && /mail/i.test(text);
    for (const node of tree.nodes) {
      if (sendsMail) for (const key of keysOf(node)) this.mailKeys.add(key);
      const target = node.type === 'AssignmentExpression' && node.left.type === 'MemberExpression' && node.left;
      // What a class sets on itself is in its type.
      if (target && target.object.type !== 'ThisExpression')
        this.addedProperties.add(addedKey(tree.nameOf(target.object), propertyNameOf(target)));
      if (node.type !== 'CallExpression') continue;
      const method = propertyNameOf(node.callee);
      this.processesForms ||= method === 'process';
      if (method === 'assign') for (const key of node.arguments.flatMap(keysOf)) this.addedProperties.add(key);
      if (method !== 'setProperty') continue;
      const name = stringOf(tree.valueOf(node.arguments[0]));
      if (name === undefined || name.includes('$')) this.namesItsProperties = false;
      else this.addedProperties.add(addedKey('page', name));
    }
  }
}
