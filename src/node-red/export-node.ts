import type { Node, NodeAPI, NodeDef } from 'node-red';
import { Exporter } from '../plant/export/exporter';
import { type ExportSettings, readExportSettings } from '../plant/export/settings';
import { receiveReading } from '../plant/incoming/received-reading';
import { asError } from '../common/errors';
import { settingsOf } from './bus-node';
import { located } from './inputs';
import { answer, type Message } from './messages';
import { refuseToRun, whenFlowIsUp } from './startup';
import { StatusLine, troubleStatus } from './status';

export function registerExportNode(RED: NodeAPI): void {
  RED.nodes.registerType('wq-export', function (this: Node, config: NodeDef) {
    RED.nodes.createNode(this, config);
    try {
      runExport(this, readExportSettings(settingsOf(config)));
    } catch (failure) {
      refuseToRun(this, failure);
    }
  });
}

function runExport(node: Node, settings: ExportSettings): void {
  const exporter = new Exporter(settings, (text) => node.warn(text));
  const line = new StatusLine(node, false);
  whenFlowIsUp(node, () => line.text || line.show({ fill: 'grey', shape: 'ring', text: 'waiting for a reading' }));

  node.on('input', (msg: Message, send, done) => {
    try {
      const exported = exporter.export(receiveReading(msg));
      if ('line' in exported) send(answer(msg, { payload: exported.line }));
      if ('publications' in exported) send([exported.publications.map((publication) => ({ ...publication }))]);
      if ('skipped' in exported) line.show({ fill: 'yellow', shape: 'ring', text: `not sent: ${exported.skipped}` });
      // The same words each time: at a centre, a status for each reading would flood the editor.
      else line.show({ fill: 'green', shape: 'dot', text: 'exporting' });
      done();
    } catch (failure) {
      line.show(troubleStatus(asError(failure)));
      done(located(failure, node.name ? JSON.stringify(node.name) : node.type));
    }
  });
}
