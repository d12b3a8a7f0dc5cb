import { describe, expect, it } from 'vitest';
import { siteWith } from '../../../support/site.js';
import { submit, tagsIn } from './browsing.js';

/** A page whose form, once valid, answers with `data` as JSON. */
async function formWith(body: string, data: string, members = '', files = {}) {
  const site = await siteWith({
    'pages/Home.html': `<form jwcid="f@Form" success="listener:save">${body}</form>`,
    'pages/Home.ts': `export default class { data = ${data}; item = null; ${members}
      save() { this.response.send(this.data); } }`,
    ...files,
  });
  const html = await site.text('/Home.html');
  expect(html).toContain('<form');
  const send = (fields = {}) => submit(site, html, fields);
  return { site, html, send, saved: async (fields = {}) => JSON.parse((await send(fields)).body) };
}

describe('a form', () => {
  it('writes every kind of field back', async () => {
    const { html, saved } = await formWith(
      `<input jwcid="name@TextField" value="ognl:data.name"/><input jwcid="age@TextField" value="ognl:data.age"/>
      <textarea jwcid="note@TextArea" value="ognl:data.note"/><input jwcid="ok@Checkbox" value="ognl:data.ok"/>
      <input jwcid="off@TextField" value="ognl:data.off" disabled="true"/>
      <select jwcid="size@PropertySelection" value="ognl:data.size" model="Small=s,Large=l"/>
      <p jwcid="pay@RadioGroup" selected="ognl:data.pay"><input jwcid="@Radio" value="ognl:10"/><input jwcid="@Radio" value="ognl:20"/></p>
      <input jwcid="@Hidden" value="ognl:data.id"/>
      <input jwcid="a@Submit" tag="A" selected="ognl:data.button"/><input jwcid="b@Submit" tag="B" selected="ognl:data.button"/>`,
      `{ name: '"<', age: 1, note: '</textarea>', ok: true, off: 'kept', size: 'l', pay: 10, id: this.constructor.n = (this.constructor.n ?? 0) + 1, button: null }`,
    );
    expect(html).toContain('<input type="text" name="name" value="&quot;&lt;" id="name"');
    expect(html).toContain('>&lt;/textarea&gt;</textarea>');
    expect(html).toContain('<option value="l" selected="selected">Large</option>');
    const sent = { name: 'Ann', age: '41', note: 'a\r\nb', off: 'x', size: 's', pay: '1', b: '' };
    expect(await saved(sent)).toEqual({
      name: 'Ann',
      age: 41,
      note: 'a\nb',
      ok: false,
      off: 'kept',
      size: 's',
      pay: 20,
      id: 1,
      button: 'B',
    });
  });

  it('answers 422 with what was typed, but no password, and writes no invalid value', async () => {
    const { send } = await formWith(
      `<label jwcid="@FieldLabel" field="component:mail"/>
      <input jwcid="mail@TextField" value="ognl:data.mail" displayName="Mail" validators="validators:required,email"/>
      <input jwcid="word@TextField" value="ognl:data.word" hidden="true" displayName="Word" validators="validators:minLength=9[{1} needs {0}]"/>
      [<b jwcid="@Insert" value="ognl:data.mail"/>]`,
      `{ mail: 'old', word: 'stored' }`,
    );
    const { status, body } = await send({ mail: '<b>', word: 'hush' });
    expect(status).toBe(422);
    expect(body).toContain('<label for="mail">Mail</label>');
    expect(tagsIn(body, 'input').find(({ name }) => name === 'mail')).toMatchObject({
      value: '<b>',
      'aria-invalid': 'true',
      'aria-describedby': 'mail-error',
    });
    expect(body).toMatch(/id="mail-error"[^>]*>Enter an email.*Word needs 9.*\[old\]/s);
    expect(body).not.toMatch(/hush|stored/);
  });

  it.each([
    ['translator:number', 'min=2', '2.5', 2.5],
    ['translator:number', 'min=2', '1', undefined],
    ['translator:number', '', 'x', undefined],
    ['translator:number,pattern=$#,##0.00', '', '$1,200.50', 1200.5],
    ['translator:date', 'minDate=2020-01-01', '2024-02-29', '2024-02-29'],
    ['translator:date,pattern=dd/MM/yyyy', '', '1/2/2024', '2024-02-01'],
    ['translator:date,pattern=dd/MM/yyyy', '', '02/13/2024', undefined],
    ['translator:string', 'pattern=\\d{1,3}[a-z],required', '12a', '12a'],
    ['translator:string', 'pattern=\\d{1,3}[a-z],required', '12', undefined],
    ['translator:string', 'email', '', null],
  ])('with %s and "%s" reads "%s" as %s', async (translator, validators, v, expected) => {
    const field = `<input jwcid="v@TextField" value="ognl:data.v" translator="${translator}" validators="validators:${validators}"/>`;
    const { status, body } = await (await formWith(field, '{ v: null }')).send({ v });
    expect(status === 422 ? undefined : JSON.parse(body).v).toBe(expected);
  });

  it('refuses a choice that was not offered', async () => {
    const { send } = await formWith(
      '<select jwcid="s@PropertySelection" value="ognl:data.s" model="a,b"/>',
      '{ s: null }',
    );
    expect((await send({ s: 'c' })).status).toBe(422);
  });

  it('keeps the outcome of If and the items of For, without giving objects away', async () => {
    const { site, html, saved } = await formWith(
      `<p jwcid="@If" condition="ognl:request.method == 'GET'"><input jwcid="x@TextField" value="ognl:data.x"/></p>
      <p jwcid="@Else"><input jwcid="y@TextField" value="ognl:data.x"/></p>
      <p jwcid="@For" source="ognl:rows" value="ognl:item"><input jwcid="n@TextField" value="ognl:item.n"/></p>`,
      `{ x: '', rows: [{ n: 1, pin: 'private' }, { n: 2 }] }`,
      `get rows() { return this.request.method === 'GET' ? this.data.rows : this.data.rows.toReversed(); }`,
    );
    expect(Buffer.from(tagsIn(html, 'input')[0].value.split('.')[1], 'base64url').toString()).not.toContain('private');
    expect(await saved({ x: 'X', n: '10', n_0: '20' })).toEqual({
      x: 'X',
      rows: [{ n: 10, pin: 'private' }, { n: 20 }],
    });
    expect((await submit(site, html, { _state: '1.W10.x' })).status).toBe(400);
  });

  it('gives StaleLink, and writes nothing, when it no longer fits', async () => {
    const { site, send } = await formWith(
      `<input jwcid="x@TextField" value="ognl:x"/>
      <p jwcid="@If" volatile="true" condition="ognl:request.method == 'GET'"><input jwcid="y@TextField" value="ognl:x"/></p>`,
      '{}',
      `get x() { return ''; } set x(value) { this.session.setAttribute('x', value); }`,
      { 'pages/StaleLink.html': 'Too late' },
    );
    const reply = await send({ x: 'a', y: 'b' });
    expect([reply.status, reply.body, site.cookies.size]).toEqual([400, 'Too late', 0]);
  });

  it("runs a button's listener in place, and its action after the fields", async () => {
    const { saved } = await formWith(
      `<input jwcid="go@Submit" listener="listener:note" action="listener:note" parameters="ognl:5"/><input jwcid="x@TextField" value="ognl:data.x"/>`,
      `{ x: 'old', seen: [] }`,
      'note(n) { this.data.seen.push(this.data.x + n); }',
    );
    expect((await saved({ go: '', x: 'new' })).seen).toEqual(['old5', 'new5']);
  });

  it('shows the errors that a listener records', async () => {
    const site = await siteWith({
      'pages/Home.page':
        '<page-specification><bean name="delegate" class="org.apache.tapestry.valid.ValidationDelegate"/></page-specification>',
      'pages/Home.html':
        '<form jwcid="@Form" delegate="bean:delegate" listener="listener:save"><input jwcid="x@TextField" value="ognl:x"/></form>',
      'pages/Home.ts': `export default class { x = ''; save() { this.beans.delegate.record('x', 'Taken'); } }`,
    });
    const reply = await submit(site, await site.text('/Home.html'), { x: 'a' });
    expect([reply.status, reply.body]).toEqual([422, expect.stringContaining('>Taken<')]);
  });
});
