import { labelOf } from '../../../common/quantities';
import type { QuantityCapabilities } from '../../../probes/calibration/capabilities';
import type { Review, TankPreview } from '../../../probes/calibration/snapshot';
import { type Content, h } from '../dom';
import { formatAmount } from '../format';
import { messageFor, WARNING_MESSAGES } from '../messages';
import { notice } from '../parts';
import { changeView } from './result-view';
import { heading } from './steps';

const WRITES_EACH_POINT = 'The probe stores each buffer itself. Leave it in this buffer until the point is saved.';

/** The effect on the water's value says more to a technician than a gain does. */
function tankSentence({ quantity, unit, before, after }: TankPreview, isEstimate: boolean): Content {
  const amount = (value: number): Content => h('strong', {}, formatAmount(value, unit));
  const sentence = [
    'The tank read ',
    amount(before),
    `. It would now read ${isEstimate ? 'about ' : ''}`,
    amount(after),
  ];
  return h('div.preview', {}, h('p.faint', {}, labelOf(quantity)), h('p', {}, sentence, '.'));
}

/** What a calibration will change, before anything is written. */
export function reviewView(review: Review, calibration: QuantityCapabilities): Content {
  const { method, tank, warnings, more } = review;
  const isOwnProcedure = method === 'buffers';
  return [
    heading(more ? 'Review this point' : 'Review the calibration'),
    tank && tankSentence(tank, isOwnProcedure),
    warnings.map((warning) => h('div', { role: 'alert' }, notice('warning', messageFor(WARNING_MESSAGES, warning)))),
    changeView(review, calibration),
    h('p.faint', {}, isOwnProcedure ? WRITES_EACH_POINT : 'Nothing has been changed yet.'),
  ];
}
