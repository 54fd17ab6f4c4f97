import { DuplicateNameDetector } from './duplicate-name';
import type { ReceivedReading } from './received-reading';

/** The former name of `DuplicateNameDetector`. */
export class Namesakes extends DuplicateNameDetector {
  areTakingTurns(reading: ReceivedReading): boolean {
    return this.isDuplicate(reading);
  }
}
