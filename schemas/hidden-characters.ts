/** Characters that a reader cannot see, or that reorder or break up what they do see. Tabs and line feeds stay. */
export const HIDDEN = /((?![\t\n])[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}])/u;
/** The same, less the joiners and selectors that ordinary words and emoji are spelt with. */
export const HIDDEN_IN_PROSE = new RegExp(`(?!\\u200c|\\u200d|\\ufe0e|\\ufe0f)${HIDDEN.source}`, "u");
