import { CompletionItemKind, type CompletionItem } from 'vscode-languageserver';
import type { SiteAnalysis } from '../check/check-site.js';
import type { Member, Members, Shape, Shapes } from '../check/shapes/shape.js';
import { positionOf, type Place, type Source } from '../errors/source.js';
import { spellingsOf } from '../java/values/members.js';
import { atName, codeBlock, wordAt, type AtCursor } from './cursor.js';
import { namesFor } from './names.js';

/** What follows the dot of a reference, or its `$`. */
const IN_REFERENCE = /(\$!?\{?|\$[^\n]*[\w)\]]\.)$/;

/** A minified file is one long line, of which only the end matters. */
const lineBefore = (text: string, offset: number): string =>
  text.slice(Math.max(offset - 500, text.lastIndexOf('\n', offset - 1) + 1), offset);

function nameOfShape({ kind, label, items }: Shape, isNested: boolean): string {
  return kind === 'list' && items && !isNested ? `list of ${nameOfType(items(), true)}` : (label ?? kind);
}

function nameOfType(shapes: Shapes, isNested = false): string {
  const names = shapes.filter(({ kind }) => kind !== 'absent').map((shape) => nameOfShape(shape, isNested));
  return [...new Set(names)].join(' | ') || 'unknown';
}

const signatureOf = (name: string, { isMethod, shapes }: Member): string =>
  `${name}${isMethod ? '(…)' : ''}: ${nameOfType(shapes())}`;

function choicesOf(members: Members, kind: CompletionItemKind): CompletionItem[] {
  const choices = [...members].flatMap(([label, member]): CompletionItem[] => {
    const own = { label, kind, detail: signatureOf(label, member), documentation: member.description };
    if (!member.isMethod) return [own];
    // A getter is also read as a property. Properties come first, since templates mostly print them.
    const property = /^get[A-Z]/.test(label) && spellingsOf(label.slice(3)).flipped;
    const method = { ...own, kind: CompletionItemKind.Method, sortText: `z${label}` };
    return property && !members.has(property) ? [{ ...own, label: property }, method] : [method];
  });
  return choices.filter(({ label }) => /^[a-z_][\w-]*$/i.test(label));
}

/** The text with the reference that is being typed made whole, so that `#if(${event.` parses and has a last step. */
export function withReferenceFinished(text: string, offset: number): string {
  const { start, end, word } = wordAt(text, offset);
  const before = lineBefore(text, start);
  if (!IN_REFERENCE.test(before)) return text;
  const [after = ''] = text.slice(end).split('\n', 1);
  const open: string[] = [];
  // Brackets before the first directive or reference are text.
  for (const [bracket] of before.slice(before.search(/[#$]/)).matchAll(/(?<=[\w}] ?)\(|(?<=\$!?)\{|[)}]/g)) {
    if (bracket === open.at(-1)) open.pop();
    else if ('({'.includes(bracket)) open.push(bracket === '(' ? ')' : '}');
  }
  const missing = open.reverse().filter((bracket) => !after.includes(bracket));
  return text.slice(0, end) + (word ? '' : 'x') + missing.join('') + text.slice(end);
}

/** A variable, a member or a macro. Undefined in any other place, and in a file that is no template. */
export function inTemplate({ site, scopeAt }: SiteAnalysis, source: Source, offset: number): AtCursor | undefined {
  const { text } = source;
  // An editor's cursor may be on the sign that starts a name.
  const sign = /^(\$!?\{?|#[@{]?)(?=[a-z_])/i.exec(text.slice(offset, offset + 4))?.[0] ?? '';
  const isAtNameEnd =
    /[\w.$-]/.test(text.charAt(offset - 1)) && IN_REFERENCE.test(lineBefore(text, wordAt(text, offset).start));
  const { start, end, word } = wordAt(text, isAtNameEnd ? offset : offset + sign.length);
  const before = lineBefore(text, start);
  const isMacro = /#[@{]?$/.test(before);
  if (!site || !(isMacro || IN_REFERENCE.test(before))) return undefined;
  const scope = scopeAt(source.name, positionOf({ source, offset: start }));
  if (!scope) return undefined;
  if (isMacro) return atName(site, text, { kind: 'macro', start, end });

  const { variables, members, named } = scope;
  const isMember = before.endsWith('.');
  const definitions = (): Place[] => {
    const place = named?.definedAt?.();
    if (place) return [place];
    return named && !isMember ? namesFor(site, { kind: 'repository', start, end }).find(word) : [];
  };
  return {
    start,
    end,
    choices: () =>
      isMember
        ? choicesOf(members ?? new Map(), CompletionItemKind.Property)
        : choicesOf(variables, CompletionItemKind.Variable),
    definitions,
    description() {
      if (!named) return undefined;
      const signature = codeBlock(signatureOf(isMember ? word : `$${word}`, named));
      const from = definitions().map((place) => `From \`${place.source.name}\``);
      return [signature, named.description, ...from].filter(Boolean).join('\n\n');
    },
  };
}
