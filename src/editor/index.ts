// What the nodes' .html files use, as the global WaterQuality.
import { defaultsOf } from './defaults';
import { Finder } from './finder';
import { Form } from './form';
import { addMembraneHint, addTransportHint } from './hints';
import { nodeLabel, outputLabel, paletteLabel } from './labels';
import { addPortList } from './port-list';
import type { EditorNode } from './red';
import { isSensor, type NodeType } from './settings';
import { Tester } from './tester';

const api = {
  defaults: defaultsOf,
  paletteLabel(this: { type: NodeType }): string {
    return paletteLabel(this.type);
  },
  label(this: EditorNode): string {
    return nodeLabel(this);
  },
  labelStyle(this: EditorNode): string {
    return this.name ? 'node_label_italic' : '';
  },
  outputLabels(this: EditorNode, index: number): string {
    return outputLabel(this.type as NodeType, index);
  },
  openForm(this: EditorNode): void {
    const form = new Form(this);
    if (form.type === 'wq-bus') {
      addTransportHint(form);
      addPortList(form);
    }
    if (form.type === 'wq-jumo-oxygen') addMembraneHint(form);
    if (form.type !== 'wq-bus-tool') new Finder(form);
    if (isSensor(form.type)) new Tester(form);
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
