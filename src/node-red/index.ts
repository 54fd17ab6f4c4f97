// What the nodes' entry points need. The build makes one file of it, which loads in half the time of its modules.
export { registerAlarmNode } from './alarm/alarm-node';
export { registerBusNode } from './bus-node';
export { registerQuantitiesRoute } from './editor-api/quantities';
export { registerControlNode } from './control/control-node';
export { registerEditorRoutes } from './editor-api/routes';
export { registerEventLog } from './event-station';
export { registerEventRoute } from './page-api/event-route';
export { registerExportNode } from './export-node';
export { registerPageRoutes } from './page-api/routes';
export { registerRelayNode } from './relay/relay-node';
export { registerPlcNode } from './plc-node';
export { registerSensorNode } from './sensor/sensor-node';
export { registerToolNode } from './tool-node';
// The benchmark puts its lines in memory here.
export { TcpTransport } from '../line/transports/tcp';
