export { describeEvidence as restsOn } from '../../probes/devices/origin';
