export { CalibrationLog as Logbook } from './calibration-log';
