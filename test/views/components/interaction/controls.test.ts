import { describe, expect, it } from 'vitest';
import { configWith, siteWith } from '../../../support/site.js';
import { linksIn, submit, tagsIn } from './browsing.js';

/** A page whose form, once valid, answers with `data` as JSON. */
async function formWith(body: string, data: string, { beans = '', members = '', form = '', files = {} } = {}) {
  const site = await siteWith({
    'pages/Home.page': `<page-specification>${beans}</page-specification>`,
    'pages/Home.html': `<form jwcid="f@Form" success="listener:save" ${form}>${body}</form>`,
    'pages/Home.ts': `export default class { data = ${data}; item = null; ${members}
      save() { this.response.send(this.data); } }`,
    ...files,
  });
  const html = await site.text('/Home.html');
  expect(html).toContain('<form');
  const send = (fields = {}) => submit(site, html, fields);
  const saved = async (fields = {}) => JSON.parse((await send(fields)).body);
  const errors = async (fields = {}) =>
    [...(await send(fields)).body.matchAll(/role="alert">([^<]*)/g)].map(([, text]) => text);
  return { site, html, send, saved, errors };
}

const bean = (name: string, type: string, settings: Record<string, string> = {}) =>
  `<bean name="${name}" class="org.apache.tapestry.valid.${type}">${Object.entries(settings)
    .map(([key, value]) => `<set name="${key}" value="${value}"/>`)
    .join('')}</bean>`;

describe('validators', () => {
  it("take a Date as the day that it is in the site's zone", async () => {
    const { saved, errors } = await formWith(
      '<input jwcid="d@ValidField" value="ognl:data.d" validator="bean:d" displayName="Day"/>',
      '{}',
      {
        beans: bean('d', 'DateValidator', { minimum: 'opens' }),
        members: "opens = new Date('2030-06-10T10:30Z');",
        files: configWith('<time-zone>Pacific/Kiritimati</time-zone>'),
      },
    );
    expect(await errors({ d: '06/10/2030' })).toHaveLength(1);
    expect(await saved({ d: '06/11/2030' })).toEqual({ d: '2030-06-11' });
  });

  it('of 3.0 convert and check a ValidField', async () => {
    const beans = [
      bean('s', 'StringValidator', { required: 'true', requiredMessage: 'literal:Give {0}', minimumLength: '2' }),
      bean('n', 'NumberValidator', { maximum: '9.5', numberTooLargeMessage: 'literal:{0} ends at {1}' }),
      bean('i', 'IntValidator', { minimum: '0' }),
      bean('d', 'DateValidator', { minimum: 'literal:2030-01-01' }),
      bean('e', 'EmailValidator'),
      bean('p', 'PatternValidator', { patternString: 'literal:\\d\\d' }),
      bean('u', 'UrlValidator'),
    ].join('');
    const fields = [...'snidepu'].map(
      (id) =>
        `<input jwcid="${id}@ValidField" value="ognl:data.${id}" validator="bean:${id}" displayName="The ${id}"/>`,
    );
    const { saved, errors } = await formWith(fields.join(''), '{}', { beans });
    const good = { s: 'ab', n: '1.5', i: '0', d: '12/31/2030', e: 'a@example.com', p: 'x12y', u: 'https://a.example/' };
    expect(await saved(good)).toEqual({ ...good, n: 1.5, i: 0, d: '2030-12-31' });
    expect(await errors({ s: '', n: '10', i: '-1', d: '12/31/2029', e: 'a', p: '1x2', u: 'a b' })).toEqual([
      'Give The s',
      'The n ends at 9.5',
      'Enter 0 or more',
      expect.stringContaining('or a later date'),
      expect.stringContaining('email address'),
      'This value is not in the expected format',
      expect.stringContaining('web address'),
    ]);
  });

  it('come from $beans, from a class of the site, and from validator:', async () => {
    const { html, saved, errors } = await formWith(
      `<input jwcid="a@TextField" value="ognl:data.a" validators="validators:pattern=.+,$digits,$lucky"/>
      <input jwcid="b@ValidField" value="ognl:data.b" validator="validator:int,required,clientScriptingEnabled,minimum=3"/>`,
      '{}',
      {
        beans: `${bean('digits', 'Pattern', { pattern: 'literal:[0-9]+', message: 'literal:Digits' })}<bean name="lucky" class="Lucky"/>`,
        files: {
          'pages/Lucky.ts': `export default class { validate(value) { if (value === '13') return 'Unlucky'; } }`,
        },
      },
    );
    expect(tagsIn(html, 'input').map(({ required }) => required)).toEqual([undefined, undefined, 'required']);
    expect(await errors({ a: 'x', b: '2' })).toEqual(['Digits', 'Enter 3 or more']);
    expect(await errors({ a: '13', b: '3' })).toEqual(['Unlucky']);
    expect(await saved({ a: '12', b: '3' })).toEqual({ a: '12', b: 3 });
  });

  it('take a limit with more digits than a number holds', async () => {
    const { errors } = await formWith(
      `<input jwcid="a@TextField" value="ognl:data.a" validators="validators:max=100.12345623456345673456345635673456745"/>`,
      '{ a: 1 }',
    );
    expect(await errors({ a: '101' })).toEqual([expect.stringContaining('or less')]);
  });
});

describe('controls', () => {
  it('tell which button was pressed, and keep Enter from pressing a LinkSubmit', async () => {
    const { html, saved } = await formWith(
      `<a jwcid="l@LinkSubmit" tag="L" selected="ognl:data.by">Go</a><a jwcid="x@LinkSubmit" disabled="true" tag="X" selected="ognl:data.by">No</a>
      <input jwcid="i@ImageSubmit" image="/go.gif" tag="I" selected="ognl:data.by" point="ognl:data.at"/>
      <button jwcid="b@Button">Wave</button>`,
      '{}',
    );
    expect(html).toMatch(/<input type="submit" name="i"\/><\/div><button type="submit" name="l"[^>]*>Go<\/button>No/);
    expect(html).toContain('<button type="button" name="b" id="b">Wave</button>');
    expect(await saved({ l: '' })).toEqual({ by: 'L' });
    expect(await saved({ x: '' })).toEqual({});
    expect(await saved({ 'i.x': '3', 'i.y': '4' })).toEqual({ by: 'I', at: { x: 3, y: 4 } });
  });

  it('edit a list by its keys, and write options, a date and a 3.0 checkbox', async () => {
    const { html, saved, errors } = await formWith(
      `<p jwcid="@ListEdit" source="ognl:{'a','b'}" value="ognl:key" listener="listener:find"><input jwcid="n@TextField" value="ognl:item.n"/></p>
      <select jwcid="s@Select" multiple="true" validators="validators:required"><option jwcid="@Option" selected="ognl:data.x" label="X"/><option jwcid="@Option" selected="ognl:data.y">Y</option></select>
      <input jwcid="d@DatePicker" value="ognl:data.d" translator="translator:date,lenient=false,pattern=dd MMM yyyy"/>
      <input jwcid="c@Checkbox" value="on" selected="ognl:data.c"/>`,
      `{ a: { n: 1 }, b: { n: 2 }, x: true, y: false, d: new Date(2030, 0, 2, 12), c: true }`,
      { members: 'key = null; find() { this.item = this.data[this.key]; }' },
    );
    expect(html).toContain('<option value="0" selected="selected">X</option><option value="1">Y</option>');
    expect(html).toContain('<input type="date" name="d" value="2030-01-02"');
    const sent = { n: '5', n_0: '6', d: '2031-03-04' };
    const expected = { a: { n: 5 }, b: { n: 6 }, x: false, y: true, d: '2031-03-04', c: false };
    expect(await saved({ ...sent, s: '1' })).toEqual(expected);
    expect(await errors({ ...sent, s: '9' })).toEqual(['This field is required']);
  });

  it('take an upload of the accepted kind and size', async () => {
    const { site, html } = await formWith(
      `<input jwcid="u@Upload" file="ognl:data.file" accept=".txt" validators="validators:required,max=5"/>`,
      '{}',
    );
    expect(tagsIn(html, 'form')[0].enctype).toBe('multipart/form-data');
    const send = async (name: string, content: string) => {
      const body = new FormData();
      body.set('_state', tagsIn(html, 'input')[0].value);
      body.set('u', new File([content], name, { type: 'text/plain' }));
      return (await fetch(`${site.origin}/Home.html`, { method: 'POST', body })).text();
    };
    expect(JSON.parse(await send('a.txt', 'abc'))).toEqual({ file: { name: 'a.txt', type: 'text/plain', size: 3 } });
    expect(await send('a.exe', 'abc')).toContain('must be of this type');
    expect(await send('a.txt', 'abcdef')).toContain('too large');
    expect(await send('', '')).toMatch(/role="alert">(This field is required|Choose a file)/);
  });

  it("call an ActionLink's listener with the state of its turn in a loop", async () => {
    const site = await siteWith({
      'pages/Home.html': `<form jwcid="f@Form"><p jwcid="@Foreach" source="ognl:items" value="ognl:item"><a jwcid="@ActionLink" listener="listener:drop">[<b jwcid="@Insert" value="ognl:item"/>]</a></p></form>`,
      'pages/Home.ts': `export default class { items = ['a', 'b', 'c']; item = null;
        drop() { this.items.splice(this.items.indexOf(this.item), 1); } }`,
    });
    const after = await site.text(linksIn(await site.text('/Home.html'))[1]);
    expect(after.match(/\[\w\]/g)).toEqual(['[a]', '[c]']);
    expect(tagsIn(after, 'form')[0].id).toBe('f');
  });
});

describe('loops in a form', () => {
  it('edit a list through a ListEditMap', async () => {
    const { saved } = await formWith(
      `<p jwcid="@ListEdit" source="ognl:beans.dogs.keys" value="ognl:beans.dogs.key">
        <input jwcid="name@TextField" value="ognl:beans.dogs.value.name"/>
        <input jwcid="gone@Checkbox" value="ognl:beans.dogs.deleted"/></p>
      <b jwcid="@InvokeListener" listener="listener:collect"/>`,
      '{}',
      {
        beans: '<bean name="dogs" class="org.apache.tapestry.form.ListEditMap"/>',
        members: `pageBeginRender() { this.beans.dogs.add(7, { name: 'Mia' }); this.beans.dogs.add(9, { name: 'Bo' }); }
          collect() {
            const { dogs } = this.beans;
            this.data = [dogs.values, dogs.deletedKeys, dogs.allValues.length];
            dogs.purgeDeletedKeys();
            this.data.push(dogs.keys);
          }`,
      },
    );
    expect(await saved({ name: 'Mia', gone: 'on', name_0: 'Rex' })).toEqual([[{ name: 'Rex' }], [7], 2, [9]]);
  });

  it('match items by a key that a static method gives', async () => {
    const { saved } = await formWith(
      `<p jwcid="@For" source="ognl:data" value="ognl:item" keyExpression="@Keys@of(#this)">
        <input jwcid="name@TextField" value="ognl:item.name"/></p>`,
      '[{ id: 1, name: "Mia", seen: Math.random() }]',
      { files: { 'pages/Keys.ts': 'export const of = (dog) => dog.id;' } },
    );
    expect(await saved({ name: 'Bo' })).toMatchObject([{ id: 1, name: 'Bo' }]);
  });
});

describe('a form', () => {
  it('with focus="true" starts in its first enabled field', async () => {
    const fields = ['disabled="true"', '', ''].map(
      (more, n) => `<input jwcid="t${n}@TextField" value="ognl:data.a" ${more}/>`,
    );
    const focused = async (form) =>
      tagsIn((await formWith(fields.join(''), '{ a: "" }', { form })).html, 'input').filter((tag) => tag.autofocus);
    expect(await focused('focus="true"')).toMatchObject([{ name: 't1' }]);
    expect(await focused('')).toEqual([]);
  });

  it("gives a Select's choices to a validator of the site's own", async () => {
    const options = '<option jwcid="@Option" selected="ognl:data.a"/><option jwcid="@Option" selected="ognl:data.b"/>';
    const { errors } = await formWith(
      `<select jwcid="s@Select" validators="ognl:rule">${options}</select>`,
      '{ a: false, b: false }',
      {
        members: `rule = { validate: (chosen) => chosen.includes('1') && 'Sold out' };`,
      },
    );
    expect(await errors({ s: '1' })).toEqual(['Sold out']);
  });

  it("shows a date's day in the site's zone, and messages with a default or an error", async () => {
    const body = `<input jwcid="@DatePicker" value="ognl:data.day"/>
      [<span jwcid="@Insert" value="ognl:messages.getMessage('none', 'else')"/>|<span jwcid="@Insert" value="ognl:messages.format('failed', problem)"/>]`;
    const { html } = await formWith(body, '{ day: new Date("2030-03-04T20:00Z") }', {
      members: 'problem = new Error("no ink");',
      files: {
        'config.xml': '<jpublish><time-zone>Asia/Tokyo</time-zone></jpublish>',
        'pages/Home.properties': 'failed=Failed: {0}',
      },
    });
    expect(html).toContain('value="2030-03-05"');
    expect(html).toContain('[else|Failed: no ink]');
  });

  it('saves a double click once', async () => {
    const { saved } = await formWith('', '{ id: Math.random() }', { form: 'once="true"' });
    const [first, second] = await Promise.all([saved(), saved()]);
    expect(second).toEqual(first);
  });

  it("says which file is past the site's limit, and which must be attached again", async () => {
    const { site, html } = await formWith(
      '<input jwcid="a@Upload" file="ognl:item"/><input jwcid="b@Upload" file="ognl:item"/>',
      '{}',
      {
        files: { 'config.xml': '<jpublish><limits upload-bytes="2048"/></jpublish>' },
      },
    );
    const send = (sizes) => {
      const data = new FormData();
      for (const { name, value } of tagsIn(html, 'input').filter(({ type }) => type === 'hidden'))
        data.set(name, value);
      for (const [name, size] of Object.entries(sizes)) data.set(name, new File(['x'.repeat(size)], 'a.txt'));
      return site.post('/Home.html', data);
    };
    const { status, body } = await send({ a: 1, b: 3000 });
    expect(status).toBe(413);
    expect(body).toMatch(/Attach the file again.*the limit is 2 kB/s);
    expect((await send({ stray: 3000 })).status).toBe(413);
  });
});
