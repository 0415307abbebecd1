/** Classes of schedulers, distributions, sweeps, plans and messages. */
import assert from 'node:assert/strict';
import { program } from '../setting.ts';
import { code, inPanel, lights, open, outcomeRows, scenario } from './scenario.ts';
import { eventually, isGone, shows } from './workbench.ts';

const text = () => code.editor.locator('.view-line');
const count = (selector: string, expected: number) =>
  eventually(async () => assert.equal(await inPanel(selector).count(), expected));

scenario('the birthday problem gets its hint as one types', async () => {
  await open(program('birthday'));
  await code.configure({ 'pomlin.limits.timeout': 1000 });
  await code.command('View: Focus First Editor Group');
  await code.press('Control+End');
  await code.page.keyboard.type('show P(clash);');
  await shows(text(), /P\(clash\);? ?≈ 0\.5073/);
  await code.clickLens('Outcomes');
  await shows(inPanel('.variable .row'), /^true ≈ 0\.5073/m);
  await code.configure({});
});

scenario('the status bar picks the class of schedulers', async () => {
  const item = code.page.locator('[id="pomlin.pomlin.pomlin.schedulers"]');
  const pick = async (name: string) => {
    await item.click();
    await code.page.locator('.quick-input-list .label-name').getByText(name, { exact: true }).click();
    await shows(item, new RegExp(`^Schedulers: ${name}$`));
  };
  await open(program('guess'));
  await code.configure({ 'pomlin.fair': true });
  await shows(item, /^Schedulers: fair$/);
  await pick('oblivious');
  await shows(text(), /coin\);? ?∈ \[1\/3, 2\/3\]/);
  await pick('all');
  await shows(text(), /coin\);? ?∈ \[0, 1\]/);
  await code.configure({});
});

scenario('the classes stand side by side, and an oblivious plan is stepped through', async () => {
  await open(program('guess'));
  await code.command('Pomlin: Compare Schedulers');
  await code.panel.locator('#measure').selectOption('P(guess = coin)');
  await shows(outcomeRows(), /^all 0 – 1 .*\nfair 0 – 1 .*\noblivious 1\/3 – 2\/3 .*\nuniform 1\/2 .*$/);
  await inPanel('#oblivious-max').click();
  await shows(inPanel('h1'), /2\/3/);
  await inPanel('.plan').waitFor();
  await isGone(inPanel('.plan [aria-current]'));
  await inPanel('.walk').focus();
  await code.press('ArrowRight');
  await count('.plan [aria-current]', 1);
  await lights(/coin ~ flip/);
});

scenario('the lens of a constant sweeps it', async () => {
  await open(program('heads'));
  await code.clickLens('Sweep');
  await shows(inPanel('h2'), /^P\(heads = 0\)$/);
  await code.panel.locator('#values').fill('1..4');
  await code.press('Enter');
  await count('.plot circle', 4);
  const heights = await inPanel('.plot circle').evaluateAll((dots) =>
    dots.map((dot) => Number(dot.getAttribute('cy'))),
  );
  const falls = heights.slice(1).map((height, index) => height - heights[index]);
  assert.deepEqual(
    falls.map((fall) => Math.round((100 * fall) / falls[0])),
    [100, 50, 25],
  );
  await inPanel('summary').click();
  await shows(outcomeRows(), /^1 1\/2\n2 1\/4\n3 1\/8\n4 1\/16 \(0\.0625\)$/);
});

scenario('each variable has its distribution, and the ticks their curve', async () => {
  await open(program('heads'));
  await code.command('Pomlin: Show Distributions');
  await shows(inPanel('h2'), /^heads · mean 1\nDone by then · mean 3$/);
  await shows(inPanel('.variable .row'), /^0 1\/4\n1 1\/2\n2 1\/4$/);
  await inPanel('.done-by summary').click();
  await shows(inPanel('.done-by .row'), /2 1\/4\n3 3\/4\n4 1$/);
  await count('.done-by polyline', 1);
});

scenario('a long fraction is a click away, and bounds say that they are', async () => {
  await open('var all = true;\nfor i in 1..30 { var coin ~ flip(9/10); all := all and coin }\n');
  await code.clickLens('Outcomes');
  const figure = outcomeRows().filter({ hasText: 'true' }).locator('.figure');
  await shows(figure, /^≈ ?0\.0423\d*$/);
  await figure.getByRole('button').click();
  await shows(figure, new RegExp(`${9n ** 30n}/${10n ** 30n}$`));

  await code.configure({ 'pomlin.limits.maxStates': 50 });
  await open('var z = 2;\nwhile z != 0 { var c ~ flip(1/2); z := (z * z + c) % 1000000007 }\n');
  await shows(inPanel('.tag'), /bounds/);
  await code.configure({});
});

scenario('the witness of an endless loop has its caveat and its certificate', async () => {
  await open('var at = 5;\nwhile at > 0 { { at += 1 } [1/3] { at -= 1 } }\n');
  await code.command('Pomlin: Show Witness');
  await shows(inPanel('.witness > p'), /at keeps growing/);
  await inPanel('.proof summary').filter({ hasText: 'falls by 1/3' }).click();
  await shows(inPanel('.proof li'), /supermartingale/);
});

scenario('a trace through channels is a sequence chart', async () => {
  await open(program('relay'));
  await code.command('Pomlin: Show Witness');
  await count('.sequence .threads span', 3);
  await inPanel('#run').click();
  await count('.sequence .arrow', 3);
  await shows(
    inPanel('.sequence li'),
    /^sends 1 on link\[1\]\nreceives 1 from link\[1\]\n(.*\n){3}receives 3 from link\[0\]$/,
  );
  await inPanel('.sequence li').first().click();
  await shows(inPanel('.sequence li'), /^sends 1 on link\[1\] · unread$/);
  await lights(/send\(link\[1\]/);
  await inPanel('#messages').click();
  await isGone(inPanel('.sequence'));
});
