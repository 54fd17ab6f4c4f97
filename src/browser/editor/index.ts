// What the nodes' .html files use, as the global WaterQuality.
import { addAddressButton } from './address-panel';
import { defaultsOf } from './defaults';
import { EXTENSIONS } from './extensions';
import { ScanPanel } from './scan-panel';
import { Form } from './form';
import { nodeLabel, outputLabel, paletteLabel } from './labels';
import type { EditorNode } from './red';
import { TestReadPanel } from './test-read-panel';

function openForm(node: EditorNode): Form {
  const form = new Form(node);
  if (form.root.find('.wq-finder').length > 0) new ScanPanel(form);
  if (form.root.find('.wq-change').length > 0) addAddressButton(form);
  if (form.root.find('.wq-result').length > 0) new TestReadPanel(form);
  return form;
}

const api = {
  defaults: defaultsOf,
  paletteLabel(this: { type: string }): string {
    return paletteLabel(this.type);
  },
  label(this: EditorNode): string {
    return nodeLabel(this);
  },
  labelStyle(this: EditorNode): string {
    return this.name ? 'node_label_italic' : '';
  },
  outputLabels(this: EditorNode, index: number): string {
    return outputLabel(this.type, index);
  },
  openForm(this: EditorNode): void {
    openForm(this);
  },
  openFormWith(extension: keyof typeof EXTENSIONS) {
    return function (this: EditorNode): void {
      EXTENSIONS[extension](openForm(this));
    };
  },
  saveForm(this: EditorNode): void {
    Form.of(this)?.save();
  },
  closeForm(this: EditorNode): void {
    Form.of(this)?.close();
  },
};

// Each node's .html loads this script, since any of them may come first.
if (!('WaterQuality' in window)) {
  Object.assign(window, { WaterQuality: api });
  const { src } = document.currentScript as HTMLScriptElement;
  $('<link rel="stylesheet">').attr('href', new URL('editor.css', src).href).appendTo(document.head);
}
