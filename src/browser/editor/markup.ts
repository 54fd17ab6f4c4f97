// Runs in the build, so that each node's .html contains an ordinary Node-RED template. A row's texts are put in when the
// form opens, since they may follow the model.
import { inputId, listOf, type NamedSetting, type NodeDeclaration } from './declaration';

/** Text that the forms share is in the locale file of the bus. */
function words(key: string, tag = 'span'): string {
  return `<${tag} data-i18n="node-red-contrib-water-quality/wq-bus:${key}"></${tag}>`;
}

function button(className: string, icon: string, key: string): string {
  return `<button type="button" class="red-ui-button ${className}"><i class="fa fa-${icon}"></i> ${words(key)}</button>`;
}

function control(id: string, { kind }: NamedSetting): string {
  const input = (attributes = ''): string => `<input type="text" id="${id}"${attributes && ` ${attributes}`}>`;
  const unit = '<span class="wq-unit"></span>';
  switch (kind) {
    case 'bus':
      return input('style="width: 100%"');
    case 'text':
      return input();
    case 'choice':
      return `<select id="${id}"></select>`;
    case 'boolean':
      return `<label class="wq-check"><input type="checkbox" id="${id}"> <span></span></label>`;
    case 'number':
      return input('class="wq-number"') + unit;
    case 'source':
      return `${input('style="width: 100%"')}<input type="hidden" id="${id}Type">${unit}`;
    default:
      return `<input type="hidden" id="${id}">`;
  }
}

const FIND = button('wq-find', 'search', 'find.start');
const FINDER = '<div class="wq-panel wq-finder" hidden></div>';

/** What stands beside a setting, beneath it, and after its row. */
const EXTRAS: Partial<Record<string, { beside?: string; beneath?: string; after?: string }>> = {
  path: { beside: button('wq-refresh', 'refresh', 'ports.refresh'), beneath: '<div class="wq-ports"></div>' },
};

const PROBE_ADDRESS: (typeof EXTRAS)[string] & object = {
  beside: FIND + button('wq-change', 'pencil', 'move.short'),
  after: `${FINDER}<div class="wq-own-address"></div>`,
};

function row(node: NodeDeclaration, setting: NamedSetting): string {
  const {
    beside = '',
    beneath = '',
    after = '',
  } = node.isSensor && setting.name === 'address' ? PROBE_ADDRESS : (EXTRAS[setting.name] ?? {});
  const id = inputId(node, setting.name);
  const hint = '<div class="wq-hint wq-about"></div>';
  // A number is short enough to leave room for its hint.
  const [hintBeside, hintBeneath] = setting.kind === 'number' && !beside ? [hint, ''] : ['', hint];
  return `<div class="form-row wq-row" data-setting="${setting.name}">
<label for="${id}"><i class="fa fa-fw fa-${setting.icon}"></i> <span></span></label>
<div class="wq-control">${control(id, setting)}${beside}${hintBeside}</div>
<div class="wq-hint wq-problem" role="alert" hidden></div>${hintBeneath}${beneath}
</div>${after}`;
}

function actions({ isConfig, isSensor }: NodeDeclaration): string {
  const alone = (content: string): string =>
    `<div class="form-row wq-row"><div class="wq-control">${content}</div></div>`;
  if (isConfig) return alone(FIND) + FINDER;
  if (!isSensor) return '';
  return `${alone(button('wq-test', 'play', 'test.start'))}<div class="wq-panel wq-result" aria-live="polite" hidden></div>`;
}

export function formMarkup(type: string, node: NodeDeclaration): string {
  const rows = (areRare: boolean): string =>
    listOf(node.settings)
      .filter(({ isRare = false }) => isRare === areRare)
      .map((setting) => row(node, setting))
      .join('\n');
  const rare = rows(true) && `<details>${words('form.more', 'summary')}\n${rows(true)}\n</details>`;
  return `<div class="wq-form" data-type="${type}">\n${rows(false)}\n${actions(node)}\n${rare}\n</div>`;
}
