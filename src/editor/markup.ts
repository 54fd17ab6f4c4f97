// Runs in the build, so that each node's .html holds an ordinary Node-RED template.
import { inputId, settingKey, sharedKey } from './names';
import { isSensor, type NodeType, type Setting, settingsOf } from './settings';

function words(key: string, tag = 'span', className?: string): string {
  return `<${tag}${className ? ` class="${className}"` : ''} data-i18n="${key}"></${tag}>`;
}

function button(className: string, icon: string, key: string): string {
  return `<button type="button" class="red-ui-button ${className}"><i class="fa fa-${icon}"></i> ${words(sharedKey(key))}</button>`;
}

function control(type: NodeType, setting: Setting): string {
  const id = inputId(type, setting.name);
  const input = (attributes: string): string => `<input type="text" id="${id}" ${attributes}>`;
  switch (setting.kind) {
    case 'bus':
      return input('style="width: 100%"');
    case 'text':
      return input(setting.placeholder ? `data-i18n="[placeholder]${settingKey(type, setting, 'placeholder')}"` : '');
    case 'choice':
      return `<select id="${id}"></select>`;
    case 'boolean':
      return `<label class="wq-check"><input type="checkbox" id="${id}"> ${words(settingKey(type, setting, 'check'))}</label>`;
    case 'number':
    case 'source': {
      const placeholder = `placeholder="${String(setting.fallback ?? '')}"`;
      const unit = setting.rule.unit ? `<span class="wq-unit">${setting.rule.unit}</span>` : '';
      return setting.kind === 'number'
        ? input(`class="wq-number" ${placeholder}`) + unit
        : `${input(`style="width: 100%" ${placeholder}`)}<input type="hidden" id="${id}Type">${unit}`;
    }
  }
}

const FIND = button('wq-find', 'search', 'find.start');
const FINDER = '<div class="wq-panel wq-finder" hidden></div>';

/** What stands beside a setting, beneath it, and after its row. */
const EXTRAS: Partial<Record<string, { beside?: string; beneath?: string; after?: string }>> = {
  address: { beside: FIND, after: FINDER },
  path: { beside: button('wq-refresh', 'refresh', 'ports.refresh'), beneath: '<div class="wq-ports"></div>' },
  transport: { beneath: '<div class="wq-hint wq-transport-hint"></div>' },
  interval: { beneath: '<div class="wq-hint wq-membrane" hidden></div>' },
};

function row(type: NodeType, setting: Setting): string {
  const { beside = '', beneath = '', after = '' } = EXTRAS[setting.name] ?? {};
  const hint = setting.hasHint ? words(settingKey(type, setting, 'hint'), 'div', 'wq-hint') : '';
  // A number is short enough to leave room for its hint.
  const [hintBeside, hintBeneath] = setting.kind === 'number' ? [hint, ''] : ['', hint];
  return `<div class="form-row wq-row" data-setting="${setting.name}">
  <label for="${inputId(type, setting.name)}"><i class="fa fa-fw fa-${setting.icon}"></i> ${words(settingKey(type, setting, 'label'))}</label>
  <div class="wq-control">${control(type, setting)}${beside}${hintBeside}</div>
  <div class="wq-hint wq-problem" role="alert" hidden></div>${hintBeneath}${beneath}
</div>${after}`;
}

function actions(type: NodeType): string {
  const alone = (content: string): string =>
    `<div class="form-row wq-row"><div class="wq-control">${content}</div></div>`;
  if (type === 'wq-bus') return alone(FIND) + FINDER;
  if (!isSensor(type)) return '';
  return `${alone(button('wq-test', 'play', 'test.start'))}<div class="wq-panel wq-result" aria-live="polite" hidden></div>`;
}

export function formMarkup(type: NodeType): string {
  const rows = (areRare: boolean): string =>
    settingsOf(type)
      .filter(({ isRare = false }) => isRare === areRare)
      .map((setting) => row(type, setting))
      .join('\n');
  const rare = rows(true) && `<details>${words(sharedKey('form.more'), 'summary')}\n${rows(true)}\n</details>`;
  return `<div class="wq-form" data-type="${type}">\n${rows(false)}\n${actions(type)}\n${rare}\n</div>`;
}
