import type { NodeAPI } from 'node-red';
import type { NewEvent } from '../plant/events/event';
import { EventLog, type FoundEvents } from '../plant/events/event-log';
import type { EventQuery } from '../plant/events/event-query';
import { onEvent } from '../plant/events/record-event';
import { busFolders, folderForNode } from './store-location';

let stationLog: EventLog | undefined;

export function findEvents(query: EventQuery): Promise<FoundEvents> {
  return stationLog?.find(query) ?? Promise.resolve({ events: [], hasMore: false });
}

function restartEvent(state: string, text: string): NewEvent {
  return { kind: 'restart', source: 'node-red', name: 'Node-RED', state, text };
}

function startEvent(lastState: string | undefined): NewEvent {
  return lastState === undefined || lastState === 'stopped'
    ? restartEvent('started', 'Node-RED started.')
    : restartEvent('recovered', 'Node-RED started after an unplanned stop, such as a power cut or a crash.');
}

/** Keeps the station's event log for as long as the process runs. */
export function registerEventLog(RED: NodeAPI): void {
  const warn = (text: string): void => RED.log.warn(`[water-quality] ${text}`);
  const log = (stationLog = new EventLog(warn));
  const startedAt = performance.now();
  let isUp = false;
  let isInUse = false;
  let isOpen = false;

  // A Node-RED that has the package but uses none of its nodes gets no folder.
  const chooseFolder = (): void => {
    if (!isUp || !(isInUse || busFolders.size > 0)) return;
    const defaultFolder = folderForNode(RED, 'water-quality', warn).directory;
    void log.useFolder(folderForNode(RED, undefined, warn), [defaultFolder, ...busFolders.values()]);
    if (isOpen) return;
    isOpen = true;
    log.add(startEvent(log.lastStored('restart')?.state), Date.now() - (performance.now() - startedAt));
    process.once('exit', (code) => {
      log.add(
        code === 0 ? restartEvent('stopped', 'Node-RED was stopped.') : restartEvent('crashed', 'Node-RED crashed.'),
      );
      log.close();
    });
  };

  RED.events.on('flows:started', () => {
    isUp = true;
    chooseFolder();
  });
  onEvent((event) => {
    log.add(event);
    isInUse = true;
    if (!isOpen) chooseFolder();
  });
}
