export { FLAG_MESSAGES as FLAG_WORDS } from './messages';
