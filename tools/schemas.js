// Writes the XML Schemas for editors from the rules by which the server checks the same files, and describes the
// provided variables for `check` from their declarations.
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { TypeCompiler, isOwnDeclaration } from '../dist/check/variables/compiler.js';
import { TypeTable } from '../dist/check/variables/type-table.js';
import { FORM } from '../dist/forms/form-rules.js';
import { pageVocabulary } from '../dist/pages/page-rules.js';
import { configVocabulary } from '../dist/config/config-rules.js';

const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('"', '&quot;').replaceAll('<', '&lt;');

/** Lines, with those of the children indented. */
function tag(name, attributes = {}, ...children) {
  const start = [`xs:${name}`, ...Object.entries(attributes).map(([key, value]) => `${key}="${escaped(value)}"`)].join(
    ' ',
  );
  const inside = children.flat(Infinity).map((line) => `  ${line}`);
  return inside.length === 0 ? [`<${start}/>`] : [`<${start}>`, ...inside, `</xs:${name}>`];
}

const restricted = (...facets) => tag('simpleType', {}, tag('restriction', { base: 'xs:token' }, ...facets));

class Schema {
  /** An open element takes anything, and only global declarations can then tell an editor what it knows. */
  #globals = new Map();
  #valueTypes = new Map();

  /** `expands` is whether a value may be `${env.NAME}`. */
  constructor(expands) {
    this.expands = expands;
  }

  #typeOf({ pattern, words, required }) {
    if (pattern === undefined) return 'xs:string';
    const value = `(${pattern}${this.expands ? '|.*[$]\\{env\\..*' : ''})${required ? '' : '?'}`;
    if (!this.#valueTypes.has(value)) {
      const name = `value${this.#valueTypes.size + 1}`;
      // The words are there for completion; the pattern also takes them in any letter case.
      const listed = words ? restricted(words.map((word) => tag('enumeration', { value: word }))) : [];
      const lines = tag('simpleType', { name }, tag('union', {}, listed, restricted(tag('pattern', { value }))));
      this.#valueTypes.set(value, { name, lines });
    }
    return this.#valueTypes.get(value).name;
  }

  #contentOf({ text, attributes = {}, children = {}, open }) {
    const declared = Object.entries(attributes).map(([name, rule]) =>
      tag('attribute', { name, type: this.#typeOf(rule), ...(rule.required && { use: 'required' }) }),
    );
    const allAttributes = [declared, open ? tag('anyAttribute', { processContents: 'skip' }) : []];
    const elements = Object.entries(children).map(([name, rule]) => [name, this.#element(name, rule)]);
    if (text && !open && elements.length === 0) {
      return tag(
        'complexType',
        {},
        tag('simpleContent', {}, tag('extension', { base: this.#typeOf(text) }, allAttributes)),
      );
    }
    const any = tag('any', {
      processContents: open && elements.length > 0 && children === this.rootChildren ? 'lax' : 'skip',
    });
    if (open && children === this.rootChildren) for (const [name, lines] of elements) this.#globals.set(name, lines);
    const choices = open ? any : elements.map(([, lines]) => lines);
    const choice = choices.length > 0 ? tag('choice', { minOccurs: '0', maxOccurs: 'unbounded' }, choices) : [];
    return tag('complexType', { mixed: 'true' }, choice, allAttributes);
  }

  #element(name, rule) {
    return tag('element', { name }, this.#contentOf(rule));
  }

  write(rootName, rule) {
    this.rootChildren = rule.children;
    const root = this.#element(rootName, rule);
    const types = [...this.#valueTypes.values()].map(({ lines }) => lines);
    const lines = tag(
      'schema',
      { 'xmlns:xs': 'http://www.w3.org/2001/XMLSchema' },
      root,
      [...this.#globals.values()],
      types,
    );
    return ['<?xml version="1.0" encoding="UTF-8"?>', ...lines, ''].join('\n');
  }
}

function providedVariables() {
  const file = path.join(import.meta.dirname, '../dist/pipeline/provided-variables.d.ts');
  const compiler = TypeCompiler.for(import.meta.dirname);
  const program = compiler.program([file]);
  const checker = program.getTypeChecker();
  const module = checker.getSymbolAtLocation(program.getSourceFile(file));
  const table = new TypeTable(compiler.ts, program, ({ fileName }) => isOwnDeclaration(fileName));
  const members = table.membersOf(
    checker.getDeclaredTypeOfSymbol(checker.tryGetMemberInModuleExports('ProvidedValues', module)),
  );
  // The places are those of this build.
  return JSON.stringify({ rows: table.rows, members }, (key, value) => (key === 'at' ? undefined : value));
}

const schemas = {
  'variables.json': providedVariables(),
  'config.xsd': new Schema(true).write('jpublish', configVocabulary.rule),
  'page.xsd': new Schema(false).write('page', pageVocabulary.rule),
  'form.xsd': new Schema(false).write('form', FORM),
};
const folder = path.join(import.meta.dirname, '../schemas');
mkdirSync(folder, { recursive: true });
for (const [name, text] of Object.entries(schemas)) writeFileSync(path.join(folder, name), text);
