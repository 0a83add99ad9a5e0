// A spreadsheet that is set to semicolons takes no notice of a comma file's quotes, and starts a cell after these too.
const BEFORE_FORMULA = /(^|[;\t\r\n])(?=(?:['"]|[^\S\t\r\n]){0,1000}[-=+@＝＋－＠])/g;

/** A text for a cell of a CSV file, with an apostrophe wherever a spreadsheet would begin a formula. */
export const withoutFormulas = (text: string): string => text.replace(BEFORE_FORMULA, "$1'");
