export interface Case {
  id: string;
  template: string;
  context: Record<string, unknown>;
  files?: Record<string, string>;
  output?: string;
}

const CONTEXT = { s: 'Rex Dog', e: '', n: 7, d: 2.5, t: true, f: false, l: ['a', 'b', 'c'], m: { k: 'v', n: 3 } };
const FILES = { 'a.vm': '[$s$!x]\n', 'b.vm': '#set($y = $n)\r\n#if($x)b#break#end.' };
const words = (text: string) => text.split(/\s+/);
const NAMES = words('s e n d t f l m x y i p no');
const PATHS = words(`m.k m.no m.size() m.get("k") m['n'] m.keySet() m.values() m.containsKey($s) m.entrySet() l[0] l[-1]
  l.size() l.get(1) l.isEmpty() l.empty l.contains("a") l.indexOf('c') l.subList(1,2) s.length() s.toUpperCase()
  s.substring(1,3) s.replace("e","$n") s.replaceAll('[aeo]','_') s.indexOf("D") s.charAt(0) s.startsWith($e) s.trim()
  s.equals($x) s.compareTo("R") s.matches('R.*') s.no s.no() no.k n.toString() n.doubleValue() d.intValue()
  foreach.count foreach.index foreach.hasNext foreach.first foreach.last foreach.parent.index velocityCount`);
const LITERALS = words(`0 1 2 -3 10 2.0 0.5 true false "" "a" 'b' '$s' "7" [] [1..3] [2..0] {}`);
const OPERATORS = words('+ - * / % == != < <= > >= && || and or eq ne lt gt');
const SPACES = ['', '', ' ', '  ', '\t', '\n', '\r\n', ' \n', '\n  ', '\r\n\t', '\n\n'];
const TEXTS = [
  ...words(`<p> </p> word. café, "q" it's (a) [b] {c} 100% a@b.c $5 $9.99 #1 &#160; C:\\dir\\a \\n a\\\\b`),
  ...words(`$("#id").hide(); $.ajax({}); $(this) href="#top" href="#" url(#a) /^a$/ #fff; #123; $el.find('a');`),
  ...['a { color: #c0ffee }', '#main > p {', 'US$ 5', 'no. # 5', '## note\n', '## $s #if\r\n', '#* $s\n *#'],
  ...['#** doc *#', '#[[ $s #end ]]#', '\\#if ', '\\#end ', '\\#nothing ', '$\\!s '],
];

/** Makes templates at random, the same ones for the same seed. */
class TemplateGenerator {
  #state: number;
  #macros: string[] = [];

  constructor(seed: number) {
    this.#state = Math.imul(seed, 0x9e3779b1);
  }

  template(): string {
    let text = '';
    for (const name of ['one', 'two'].slice(0, this.#below(3))) {
      const body = this.#body(1) + this.#pick(['', '$!bodyContent']);
      text += `#macro(${name} $p)${body}${this.#directive('end')}${this.#pick(SPACES)}`;
      this.#macros.push(name);
    }
    return `${text}${this.#body(2)}\n`;
  }

  #below(limit: number): number {
    this.#state = (Math.imul(this.#state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.#state / 2 ** 32) * limit);
  }

  #pick<T>(choices: T[]): T {
    return choices[this.#below(choices.length)] as T;
  }

  #oneOf(...makers: (() => string)[]): string {
    return this.#pick(makers)();
  }

  #reference(): string {
    const path = this.#pick(this.#pick([NAMES, PATHS]));
    return this.#pick([`$${path}`, `$${path}`, `$!${path}`, `\${${path}}`, `$!{${path}}`]);
  }

  #term(): string {
    return this.#oneOf(
      () => this.#reference(),
      () => `$${this.#pick(NAMES)}`,
      () => this.#pick(LITERALS),
      () => this.#pick(LITERALS),
      () => this.#pick([`"<$s $!x \${n}>"`, '"#if($x)a#{else}b#end"', '[$n, "a", $no]', '{"a": $n}']),
    );
  }

  #expression(depth: number): string {
    if (depth === 0) return this.#term();
    const operation = () => `${this.#expression(depth - 1)} ${this.#pick(OPERATORS)} ${this.#expression(depth - 1)}`;
    return this.#oneOf(
      () => this.#term(),
      () => this.#term(),
      () => `${this.#pick(['!', 'not '])}${this.#reference()}`,
      () => `(${operation()})`,
      operation,
    );
  }

  #directive(name: string, header?: string): string {
    const braced = this.#below(5) === 0;
    const spelling = braced ? `#{${name}}` : `#${name}`;
    if (header === undefined) return braced ? spelling : spelling + this.#pick([' ', '\n', '\r\n', ' \n']);
    const padding = this.#pick(['', '', ' ']);
    return `${spelling}${this.#pick(['', '', ' '])}(${padding}${header}${padding})`;
  }

  #body(depth: number): string {
    const parts = Array.from({ length: 1 + this.#below(4) }, () =>
      depth > 0 && this.#below(3) === 0 ? this.#block(depth - 1) : this.#statement(),
    );
    return parts.map((part) => this.#pick(SPACES) + part).join('') + this.#pick(SPACES);
  }

  #statement(): string {
    return this.#oneOf(
      () => this.#pick(TEXTS),
      () => this.#pick(TEXTS),
      () => this.#reference(),
      () => this.#pick(['', '\\', '\\\\', '\\\\\\']) + this.#reference(),
      () => this.#directive('set', `$${this.#pick(words('x y i p m.k'))} = ${this.#expression(0)}`),
      () => this.#directive('set', `$x = ${this.#expression(2)}`) + '$x ',
      () => `#${this.#pick([...this.#macros, 'unknown'])}(${this.#argument()})`,
      () =>
        this.#oneOf(
          () => this.#directive(this.#pick(['parse', 'include']), `"${this.#pick(Object.keys(FILES))}"`),
          () => this.#directive('evaluate', this.#pick([`'$s #if($t)y#end'`, `'#set($y = 1)'`])),
          () => `#if(${this.#term()})${this.#directive(this.#pick(['break', 'stop']))}#{end}`,
        ),
    );
  }

  /** Only what keeps its value, since 1.7 evaluates an argument at each use. */
  #argument(): string {
    return this.#pick([...LITERALS, ...words('$s $n $l $no $s.length() "<$s>"')]);
  }

  #block(depth: number): string {
    const body = () => this.#body(depth);
    const opening = this.#oneOf(
      () => this.#directive('if', this.#expression(2)) + body(),
      () => this.#directive('if', this.#expression(1)) + body() + this.#directive('else') + body(),
      () => this.#directive('if', this.#term()) + body() + this.#directive('elseif', this.#expression(1)) + body(),
      () => this.#directive('foreach', `$i in ${this.#pick(words('$l $m $no $s [1..2] [] [$n,$no]'))}`) + body(),
      () => this.#directive('foreach', `$${this.#pick(['i', 'x', 'p'])} in $l`) + body(),
      () => this.#directive('define', '$block') + body(),
      () => (this.#macros.length > 0 ? `#@${this.#pick(this.#macros)}(${this.#argument()})` : '#if($t)') + body(),
    );
    return opening + this.#directive('end') + (opening.includes('$block') && depth > 0 ? '$block ' : '');
  }
}

export function generatedCase(seed: number): Case {
  const template = new TemplateGenerator(seed).template();
  const files = template.includes('.vm"') ? FILES : undefined;
  return { id: `generated-${seed}`, template, context: structuredClone(CONTEXT), files };
}
