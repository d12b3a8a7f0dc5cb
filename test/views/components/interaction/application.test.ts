import { expect, test } from 'vitest';
import { browserPage } from '../../../support/browser.js';
import { configWith, siteWith } from '../../../support/site.js';

/** A seed swap: members sign in, and offer seeds with a file of notes. */
const SEED_SWAP = {
  ...configWith('<setting key="visit-class" value="Visit"/>'),
  'Visit.ts': `export default class {
    member = null;
    offers = [];
    get summary() { return this.member + ' offers ' + (this.offers.join('; ') || 'nothing'); }
  }`,
  'pages/Login.html': `<form jwcid="@Form" success="listener:enter" clientValidationEnabled="true">
    <label jwcid="@FieldLabel" field="component:name"/>
    <input jwcid="name@TextField" value="ognl:name" displayName="Name" validators="validators:required"/>
    <a jwcid="@LinkSubmit">Sign in</a>
  </form>`,
  'pages/Login.ts': `export default class {
    name = '';
    enter() { this.visit.member = this.name; return 'Offer'; }
  }`,
  'pages/Offer.page': `<page-specification>
    <bean name="marks" class="Marks"/>
    <bean name="packets" class="IntValidator"><set name="required" value="true"/><set name="maximum" value="20"/></bean>
  </page-specification>`,
  'pages/Offer.html': `<html><body jwcid="@Body">
    <span jwcid="@Script" script="title.script" member="ognl:visit.member"/>
    <h1><span jwcid="@Insert" value="ognl:visit.summary"/></h1>
    <form jwcid="@Form" success="listener:offer" delegate="bean:marks">
      <label jwcid="@FieldLabel" field="component:packets"/>
      <input jwcid="packets@ValidField" value="ognl:packets" validator="bean:packets" displayName="Packets"/>
      <label jwcid="@FieldLabel" field="component:picked"/>
      <input jwcid="picked@DatePicker" value="ognl:picked" displayName="Picked"/>
      <label jwcid="@FieldLabel" field="component:notes"/>
      <input jwcid="notes@Upload" file="ognl:notes" displayName="Notes" validators="validators:required"/>
      <a jwcid="@LinkSubmit" listener="listener:leave">Sign out</a>
      <input jwcid="@Submit" label="Offer"/>
    </form>
  </body></html>`,
  'pages/Offer.ts': `import { text } from 'node:stream/consumers';
  export default class {
    packets = null; picked = null; notes = null;
    pageValidate() { if (this.visit.member === null) return 'Login'; }
    leave() { this.visit.member = null; return 'Offer'; }
    async offer() {
      this.visit.offers.push([this.packets, this.picked, this.notes.getFileName(), await text(this.notes.getStream())].join(', '));
      return 'Offer';
    }
  }`,
  'pages/Marks.ts': `import { ValidationDelegate } from 'pagewright';
  export default class extends ValidationDelegate {
    writeAttributes(writer) { if (this.isInError()) writer.attribute('class', 'wrong'); }
    writeLabelPrefix(field, writer) { if (this.isInError(field)) writer.begin('mark'); }
    writeLabelSuffix(field, writer) { if (this.isInError(field)) writer.end(); }
  }`,
  'pages/title.script': '<script><initialization>document.title = "Seeds of ${member}";</initialization></script>',
};

test('a member passes the guard, corrects a form and uploads a file', async (context) => {
  const [site, page] = await Promise.all([siteWith(SEED_SWAP), browserPage(context)]);
  const member = 'Zoë "</script>';
  const press = (name: string) => page.getByRole('button', { name }).click();
  const attach = () =>
    page
      .getByLabel('Notes')
      .setInputFiles({ name: 'beans.txt', mimeType: 'text/plain', buffer: Buffer.from('Sow in May') });

  await page.goto(`${site.origin}/Offer.html`);
  expect(page.url()).toBe(`${site.origin}/Login.html`);
  await press('Sign in');
  expect(await page.locator('#name:invalid:focus').count()).toBe(1);
  expect(await page.getByRole('alert').count()).toBe(0);
  await page.getByLabel('Name').fill(member);
  await press('Sign in');
  await page.waitForURL('**/Offer.html');
  expect(await page.title()).toBe(`Seeds of ${member}`);

  await page.getByLabel('Packets').fill('21');
  await page.getByLabel('Picked').fill('2030-09-01');
  await attach();
  await press('Offer');
  expect(await page.getByRole('alert').allTextContents()).toEqual(['Enter 20 or less', 'Attach the file again']);
  expect(await page.locator('mark').textContent()).toBe('Packets');
  expect(await page.locator('.wrong').inputValue()).toBe('21');

  await attach();
  await page.getByLabel('Packets').fill('3');
  await page.getByLabel('Packets').press('Enter');
  await page.getByRole('heading', { name: 'beans.txt' }).waitFor();
  expect(await page.locator('h1').textContent()).toBe(`${member} offers 3, 2030-09-01, beans.txt, Sow in May`);

  await press('Sign out');
  await page.waitForURL('**/Login.html');
});
