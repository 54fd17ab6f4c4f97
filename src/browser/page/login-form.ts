import { asProblem } from './api';
import { type Content, h } from './dom';
import type { Host } from './host';
import { button, notice, textField } from './parts';
import type { PageContext } from './screen';

/** Logs in with Node-RED's own users. */
export class LoginForm {
  private type?: string;
  private username = '';
  private password = '';
  private refusal = '';
  private isBusy = false;

  constructor(
    private readonly page: PageContext,
    private readonly host: Host,
    private readonly done: () => void,
  ) {
    void page.api
      .loginType()
      .catch(() => 'credentials')
      .then((type) => {
        this.type = type ?? 'other';
        page.update();
      });
  }

  view(mayLeave: boolean): Content {
    if (this.type === undefined) return undefined;
    const onsubmit = (event: Event): void => {
      event.preventDefault();
      void this.submit();
    };
    return h(
      'form.card.login',
      { onsubmit },
      h('h2', { tabindex: -1 }, 'Log in'),
      this.type === 'credentials' && !this.host.isSidebar ? this.fields() : this.byEditor(),
      mayLeave && button('Continue without logging in', this.done),
    );
  }

  private fields(): Content {
    const name = { autocomplete: 'username', autocapitalize: 'none', required: true };
    const secret = { type: 'password', autocomplete: 'current-password', required: true };
    return [
      h('p', {}, 'Use your Node-RED name and password.'),
      textField('Username', this.username, (text) => (this.username = text), name),
      textField('Password', this.password, (text) => (this.password = text), secret),
      this.refusal && h('div', { role: 'alert' }, notice('bad', ['Not logged in', this.refusal])),
      h('button.primary', { disabled: this.isBusy }, 'Log in'),
    ];
  }

  private byEditor(): Content {
    if (this.host.isSidebar) return h('p', {}, 'Log in to the editor as a user who may read wq-bus.');
    const link = h('a.button.primary', { href: this.host.root.href, target: '_blank' }, 'Open the editor');
    return [h('p', {}, 'Log in to Node-RED’s editor in this browser, and then come back to this page.'), link];
  }

  private async submit(): Promise<void> {
    [this.isBusy, this.refusal] = [true, ''];
    this.page.update();
    try {
      await this.page.api.logIn(this.username.trim(), this.password);
      await this.page.api.get('lines').catch((error: unknown) => {
        if (asProblem(error).code === 'LOGIN')
          this.refusal = 'This user may not see the probes. That needs the permission wq-bus.read.';
      });
      if (!this.refusal) this.done();
    } catch (error) {
      const { code, message, reason } = asProblem(error);
      // Node-RED explains any other refusal itself, such as too many attempts.
      const refused = reason === 'server_error' ? `${message}.` : 'The name or the password is wrong.';
      this.refusal = code === 'LOGIN' ? refused : 'Node-RED did not answer. Try again.';
    }
    [this.isBusy, this.password] = [false, ''];
    this.page.update();
  }
}
