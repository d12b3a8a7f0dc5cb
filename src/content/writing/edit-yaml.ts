// The library prints a whole document in its own layout, so it is asked only for places and for the new values.
import type * as Yaml from 'yaml';
import { lazyPackage } from '../../lazy/lazy-package.js';
import { isPlainObject } from '../../java/values/guard.js';
import { normalizeWhitespace, writeYaml } from '../entries/data-formats.js';
import {
  edited,
  isSame,
  lineStartAt,
  nextLineAt,
  relisted,
  sharedEnds,
  valueAtKeys,
  type TextEdit,
} from './changes.js';

const yaml = lazyPackage<typeof Yaml>('yaml');

type Node = Yaml.ParsedNode;
type Fields = Record<string, unknown>;

const isEmpty = (value: object): boolean => Object.values(value).every((item) => item === undefined);

/** A value on one line, in the quotes that `old` has. */
function inline(value: unknown, old: Node | null | undefined, isInFlow: boolean): string {
  const quotes = yaml().isScalar(old) ? old.type : undefined;
  if (typeof value === 'string') {
    const isSimple = !/[\p{Cc}\u00a0\u2028\u2029]/u.test(value);
    if (!isSimple || quotes === 'QUOTE_DOUBLE') return JSON.stringify(value);
    if (quotes === 'QUOTE_SINGLE') return `'${value.replaceAll("'", "''")}'`;
    if (isInFlow && /[,[\]{}]/.test(value)) return JSON.stringify(value);
    // Under the name of a flag, words such as "yes" are quoted too.
    return writeYaml({ draft: value }).slice('draft: '.length, -1);
  }
  if (Array.isArray(value)) return `[${value.map((item) => inline(item ?? null, undefined, true)).join(', ')}]`;
  if (!isPlainObject(value)) return writeYaml(value).trimEnd();
  const pairs = Object.entries(value).filter(([, item]) => item !== undefined);
  return `{${pairs.map((pair) => pair.map((part) => inline(part, undefined, true)).join(': ')).join(', ')}}`;
}

class YamlEditor {
  readonly edits: TextEdit[] = [];

  constructor(
    private readonly text: string,
    private readonly keepsAliases: boolean,
  ) {}

  /** False if the node cannot be changed part by part. */
  changeParts(node: Node | null, before: unknown, after: unknown): boolean {
    if (yaml().isMap(node) && isPlainObject(before) && isPlainObject(after) && !isEmpty(after))
      return this.#changeMap(node, before, after);
    if (yaml().isSeq(node) && Array.isArray(before) && Array.isArray(after) && before.length * after.length > 0)
      return this.#changeList(node, before, after);
    return false;
  }

  #changeMap(map: Yaml.YAMLMap.Parsed, before: Fields, after: Fields): boolean {
    const nameOf = ({ key }: Yaml.Pair<Node>): string => String(yaml().isScalar(key) ? key.value?.toString() : key);
    const pairs = new Map(map.items.map((pair) => [nameOf(pair), pair]));
    const isChanged = (name: string): boolean => !isSame(valueAtKeys(before, [name]), valueAtKeys(after, [name]));
    const added = Object.entries(after).filter(([name]) => !pairs.has(name) && isChanged(name));
    const changed = [...pairs].filter(([name]) => isChanged(name));
    const removed = changed.filter(([name]) => valueAtKeys(after, [name]) === undefined);
    if (map.flow ? added.length + removed.length > 0 : removed.some(([, { key }]) => !this.#startsLine(key.range[0])))
      return false;
    if (changed.some(([, { value }]) => !value)) return false;
    const column = this.#columnAt(map.range[0]);
    for (const [name, { key, value }] of changed) {
      if (valueAtKeys(after, [name]) === undefined) this.#removeLines(key.range[0], value!);
      else this.#change(value!, this.text.indexOf(':', key.range[1]) + 1, column, before[name], after[name], map.flow);
    }
    const last = map.items.at(-1)!;
    if (added.length > 0) this.#addLines(this.#lineAfter(last.value ?? last.key), column, Object.fromEntries(added));
    return true;
  }

  #changeList(list: Yaml.YAMLSeq.Parsed, before: unknown[], after: unknown[]): boolean {
    const { items, flow, srcToken } = list;
    if (flow && before.length !== after.length) {
      const texts = after.map((value) => {
        const kept = items[before.findIndex((old) => isSame(old, value))];
        return kept ? this.text.slice(kept.range[0], kept.range[1]) : inline(value, items[0], true);
      });
      const ranges = items.map(({ range }) => range);
      this.edits.push([list.range[0], list.range[1], relisted(this.text, list.range, ranges, texts)]);
      return true;
    }
    const tokens = srcToken?.type === 'block-seq' ? srcToken.items : [];
    const dashes = tokens.flatMap(({ start }) => start.find(({ type }) => type === 'seq-item-ind')?.offset ?? []);
    if (!flow && !this.#startsLine(dashes[0]!)) return false;
    const column = this.#columnAt(dashes[0] ?? 0);
    const [head, tail] = sharedEnds(before, after);
    const paired = Math.min(before.length, after.length) - tail;
    for (let index = head; index < paired; index++)
      this.#change(items[index]!, (dashes[index] ?? 0) + 1, column, before[index], after[index], flow);
    for (let index = paired; index < before.length - tail; index++) this.#removeLines(dashes[index]!, items[index]!);
    const place = paired > 0 ? this.#lineAfter(items[paired - 1]!) : lineStartAt(this.text, dashes[0] ?? 0);
    for (const value of after.slice(paired, after.length - tail)) {
      const isQuotable = typeof value === 'string' && !value.includes('\n');
      if (isQuotable) this.edits.push([place, place, `${' '.repeat(column)}- ${inline(value, items[0], false)}\n`]);
      else this.#addLines(place, column, [value]);
    }
    return true;
  }

  /** `from` is just after the colon or dash that leads to the node, and `column` is that line's indentation. */
  #change(node: Node, from: number, column: number, before: unknown, after: unknown, isInFlow = false): void {
    if (this.keepsAliases && yaml().isAlias(node)) return;
    if (isSame(before, after) || this.changeParts(node, before, after)) return;
    const [start] = node.range;
    const end = start + this.text.slice(start, this.#endOf(node)).trimEnd().length;
    const isFlow = yaml().isCollection(node) && node.flow === true;
    const isBlock = yaml().isScalar(node) ? /^BLOCK/.test(node.type ?? '') : yaml().isCollection(node) && !isFlow;
    const isLong = typeof after === 'string' ? after.includes('\n') : Array.isArray(after) || isPlainObject(after);
    const hasComment = this.text.slice(end, nextLineAt(this.text, end)).trim() !== '';
    if (isLong && !isInFlow && !isFlow && !hasComment) {
      const lines = writeYaml({ key: after }).slice('key:'.length, -1);
      this.edits.push([from, end, lines.replace(/\n(?=.)/g, `\n${' '.repeat(column)}`)]);
    } else if (isBlock || start === end) {
      this.edits.push([from, start === end ? from : end, ` ${inline(after, node, isInFlow)}`]);
    } else {
      this.edits.push([start, end, inline(after, node, isInFlow)]);
    }
  }

  /** A block's own range takes in the comments after it. */
  #endOf(node: Node): number {
    if (!yaml().isCollection(node) || node.flow) return node.range[1];
    const last = node.items.at(-1) as Node | Yaml.Pair<Node, Node | null>;
    return this.#endOf(yaml().isPair(last) ? (last.value ?? last.key) : last);
  }

  #lineAfter(node: Node): number {
    return nextLineAt(this.text, this.#endOf(node));
  }

  #removeLines(start: number, last: Node): void {
    this.edits.push([lineStartAt(this.text, start), this.#lineAfter(last), '']);
  }

  #addLines(place: number, column: number, value: object): void {
    this.edits.push([place, place, writeYaml(value).replace(/^(?=.)/gm, ' '.repeat(column))]);
  }

  #columnAt(offset: number): number {
    return offset - lineStartAt(this.text, offset);
  }

  #startsLine(offset: number): boolean {
    return this.text.slice(lineStartAt(this.text, offset), offset).trim() === '';
  }
}

/** `text` holds `before` and ends with a line break. Only what differs is written anew. */
export function editYaml(text: string, before: unknown, after: unknown): string {
  const options = { keepSourceTokens: true, uniqueKeys: false };
  const { contents } = yaml().parseDocument(normalizeWhitespace(text), options);
  // An alias may follow its anchor's change, so it is replaced only when nothing else differs.
  for (const keepsAliases of [true, false]) {
    const editor = new YamlEditor(text, keepsAliases);
    if (editor.changeParts(contents, before, after) && editor.edits.length > 0) return edited(text, editor.edits);
  }
  const [start, end] = contents?.range ?? [text.length, text.length];
  return edited(text, [[start, nextLineAt(text, end), writeYaml(after)]]);
}
