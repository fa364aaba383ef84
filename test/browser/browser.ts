// Chromium at a site's console, with an eye on what an operator must never meet: errors and barriers.
import assert from 'node:assert/strict';
import axe from 'axe-core';
import { type Browser, type BrowserContextOptions, chromium, type Locator, type Page } from 'playwright-core';
import { requireProgram } from '../support/system-packages.ts';

export const DESK = { width: 1360, height: 860 };
export const PHONE = { width: 375, height: 740 };

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export function launchBrowser(): Promise<Browser> {
  return chromium.launch({ executablePath: requireProgram('chromium'), args: FLAGS });
}

export class Visitor {
  /** What the browser's console has complained of. */
  readonly errors: string[] = [];

  private constructor(readonly page: Page) {
    page.on('pageerror', (error) => this.errors.push(String(error.stack)));
    page.on('console', (message) => {
      if (['error', 'warning'].includes(message.type()))
        this.errors.push(`${message.text()} ${message.location().url}`);
    });
  }

  /** With cookies of its own. */
  static async arrive(browser: Browser, url: string, options: BrowserContextOptions = {}): Promise<Visitor> {
    const { origin } = new URL(url);
    const context = await browser.newContext({ baseURL: origin, viewport: DESK, reducedMotion: 'reduce', ...options });
    context.setDefaultTimeout(45_000);
    const visitor = new Visitor(await context.newPage());
    context.on('request', (request) => {
      if (new URL(request.url()).origin !== origin) visitor.errors.push(`It asked for ${request.url()}`);
    });
    await visitor.page.goto(url);
    return visitor;
  }

  static async signIn(browser: Browser, link: string, options?: BrowserContextOptions): Promise<Visitor> {
    const visitor = await Visitor.arrive(browser, link, options);
    await visitor.sees('Live');
    return visitor;
  }

  get dialog(): Locator {
    return this.page.getByRole('dialog');
  }

  get output(): Locator {
    return this.page.getByRole('region', { name: 'Output', exact: true });
  }

  link(name: string | RegExp): Locator {
    return this.page.getByRole('link', { name, exact: true });
  }

  button(name: string | RegExp, within: Page | Locator = this.page): Locator {
    return within.getByRole('button', { name, exact: true });
  }

  async sees(text: string | RegExp, within: Page | Locator = this.page): Promise<void> {
    await within.getByText(text).filter({ visible: true }).first().waitFor();
  }

  /** Confirms the open dialog, and waits until it has gone. */
  async confirm(verb: string): Promise<void> {
    await this.button(verb, this.dialog).click();
    await this.dialog.waitFor({ state: 'detached' });
  }

  /** The next confirmed change at this path is made, and its answer never comes. */
  async losesAnswerTo(path: string): Promise<void> {
    let isLost = false;
    await this.page.route(`**/${path}`, async (route) => {
      if (isLost || !route.request().postData()?.includes('"confirm"')) return route.fallback();
      isLost = true;
      await route.fetch();
      await route.abort();
    });
  }

  /** Goes to a view as a link would, without loading the console again. */
  async visit(path: string): Promise<void> {
    await this.page.evaluate(`history.pushState(null, '', ${JSON.stringify(path)})`);
  }

  async assertAccessible(rules?: string[]): Promise<void> {
    if (!(await this.page.evaluate(() => 'axe' in globalThis))) await this.page.evaluate(axe.source);
    const options = { resultTypes: ['violations'], ...(rules && { runOnly: rules }) };
    const violations = await this.page.evaluate<axe.Result[]>(
      `axe.run(${JSON.stringify(options)}).then(({ violations }) => violations)`,
    );
    const found = violations.flatMap(({ id, nodes }) =>
      nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
    );
    assert.deepEqual(found, [], `${this.page.url()}\n${found.join('\n')}`);
  }

  /** `expected` is for the refusals that a test has provoked, which Chromium logs. */
  async leave(expected?: RegExp): Promise<void> {
    const unexpected = this.errors.filter((error) => !expected?.test(error));
    await this.page.context().close();
    assert.deepEqual(unexpected, []);
  }
}
