/** A terminal's codes for colour and emphasis, with those that `grep` and `tput` send beside them. */
// eslint-disable-next-line no-control-regex -- the escape character is what it looks for
export const COLOUR_CODES = /\u001b(?:\[[\d;:]*[mK]|\(B)/g;
