/** That of every package. */
export const VERSION = '0.2.0';
