import type { Node, NodeAPI, NodeDef } from 'node-red';
import { Exporter } from '../plant/export/exporter';
import { type Publication, readHomeAssistantStatus } from '../plant/export/home-assistant';
import { type ExportSettings, readExportSettings } from '../plant/export/settings';
import { receiveReading } from '../plant/incoming/received-reading';
import { asError } from '../common/errors';
import { now, Timer } from '../common/time';
import { settingsOf } from './bus-node';
import { located } from './inputs';
import { answer, type Message } from './messages';
import { placeOf } from './reading-input';
import { refuseToRun, whenFlowIsUp } from './startup';
import { StatusLine, troubleStatus } from './status';

/** Thousands of discoveries at once would block Node-RED. */
const DISCOVERIES_AT_ONCE = 100;
const DISCOVERY_PAUSE = 10;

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

  const sendGradually = gradualSender(node);

  node.on('input', (msg: Message, send, done) => {
    const status = settings.format === 'home-assistant' && readHomeAssistantStatus(msg.payload);
    if (status === 'online') sendGradually(exporter.homeAssistant.announceAgain());
    if (status) return done();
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
      done(located(failure, placeOf(node)));
    }
  });
}

/** A new series of publications replaces what is left of the previous one. */
function gradualSender(node: Node): (publications: Iterator<Publication>) => void {
  let remaining: Iterator<Publication>;
  const timer = new Timer(() => {
    for (let count = 0; count < DISCOVERIES_AT_ONCE; count++) {
      const next = remaining.next();
      if (next.done) return;
      node.send({ ...next.value });
    }
    timer.set(now() + DISCOVERY_PAUSE);
  });
  node.on('close', () => timer.clear());
  return (publications) => {
    remaining = publications;
    timer.set(now());
  };
}
